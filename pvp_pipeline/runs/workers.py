"""Processes on this machine that run jobs beside the command's own."""

import multiprocessing
import os
import threading
from concurrent.futures import ProcessPoolExecutor

from pvp_pipeline.collector import spare_the_collector


def worker_pool(workers: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _begin)


def _begin() -> None:
    """A worker whose command was killed would otherwise wait for work for ever."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    spare_the_collector()
    threading.Thread(target=watch, daemon=True).start()
