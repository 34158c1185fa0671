"""Ask which reading of a file is right, where there is someone to ask."""

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from pvp_pipeline.cli.console import printable, progress
from pvp_pipeline.errors import PvpError

if TYPE_CHECKING:
    from pvp_pipeline.sources.files.settling import Settled, UnsureError

T = TypeVar("T")


def with_answers(work: Callable[[dict[str, "Settled"]], T]) -> T:
    """Run `work` until it is sure of every file. It gets the readings chosen, by file name."""
    chosen: dict[str, Settled] = {}
    while True:
        with progress():
            from pvp_pipeline.sources.files.settling import UnsureError

            try:
                return work(chosen)
            except UnsureError as error:
                if not at_terminal():
                    raise
                unsure = error
        chosen[unsure.origin] = _choice(unsure)


def at_terminal() -> bool:
    return bool(sys.stdin) and sys.stdin.isatty() and sys.stderr.isatty()


def _choice(unsure: "UnsureError") -> "Settled":
    from rich.console import Console
    from rich.prompt import Prompt

    print(printable(unsure.question), end="\n\n", file=sys.stderr)
    numbers = [str(number) for number in range(1, len(unsure.choices) + 1)]
    try:
        answer = Prompt.ask(
            "Which is right?", choices=[*numbers, "none"], console=Console(stderr=True)
        )
    except EOFError:
        answer = "none"
    if answer == "none":
        raise PvpError("Nothing was added. `pvp analyze --help` lists the column options.")
    return unsure.choices[int(answer) - 1]
