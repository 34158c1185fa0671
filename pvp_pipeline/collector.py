"""Python's garbage collector, tuned for a process of ours. A library call leaves it alone."""

import atexit
import gc


def spare_the_collector() -> None:
    """By default it spends a fifth of start-up rescanning imported modules, and more at exit."""
    gc.set_threshold(100_000, 50)
    atexit.register(gc.freeze)
