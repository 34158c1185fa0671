"""Results go to standard output; progress, warnings and errors to standard error."""

import io
import json
import logging
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pvp_pipeline.store.game import Game

_MOST_SHOWN = 4


def use_utf8() -> None:
    """Files and pipes get UTF-8 whatever the locale. A terminal keeps its own encoding, and is
    shown an escape for what that lacks."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def printable(text: str) -> str:
    """Users' names must not steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def show(text: str = "") -> None:
    print(printable(text))


def show_error(text: str) -> None:
    print(f"Error: {printable(text)}", file=sys.stderr)


def show_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    for row in (header, *rows):
        show("  ".join(cell.ljust(w) for cell, w in zip(row, widths, strict=True)).rstrip())


class _Progress(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        text = printable(record.getMessage())
        print(f"Warning: {text}" if record.levelno > logging.INFO else text, file=sys.stderr)


@contextmanager
def progress() -> Iterator[None]:
    """Print the package's log lines, above a progress bar where there is a terminal."""
    from rich import get_console, reconfigure

    from pvp_pipeline.cli.bar import Bar

    # The shared console, so that a network's own bar stacks under this one.
    reconfigure(stderr=True)
    console, logger = get_console(), logging.getLogger("pvp_pipeline")
    bar = Bar(console)
    handlers = _Progress(), bar
    for handler in handlers:
        logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        with bar.display if console.is_terminal else nullcontext():
            yield
    finally:
        for handler in handlers:
            logger.removeHandler(handler)


def show_findings(games: Sequence["Game"]) -> None:
    """The headline of each game's latest reports, and where they are."""
    from pvp_pipeline.report.headline import headline
    from pvp_pipeline.sources.staging import LEFT_OUT_FILE
    from pvp_pipeline.store.partition import Partition

    for game in games:
        partitions = [p for p in Partition.of_game(game) if p.release is not None]
        if len(partitions) > _MOST_SHOWN:
            show(f"\n{game.config.name}: the latest {_MOST_SHOWN} of {len(partitions)} patches")
        for partition in partitions[-_MOST_SHOWN:]:
            report = json.loads((partition.report_folder / "report.json").read_bytes())
            kind = "synthetic games" if report["synthetic"] else "games"
            show(f"\n{report['game']}, patch {report['patch']}: {report['games']:,} {kind}")
            # An earlier release's report lacks some of what the headline is made from.
            outdated = [f"This report is out of date. Run `pvp refresh {game.key}`."]
            for line in outdated if partition.outstanding()[0] else headline(report):
                show(f"  {line}")
            if report["left_out"]:
                reasons = "; ".join(f"{reason} ({n:,})" for reason, n in report["left_out"].items())
                show(f"  Rows left out: {reasons}.")
            show(f"  Report: {partition.report_folder / 'index.html'}")
        for batch in game.batches[-_MOST_SHOWN:]:
            for notice in batch.staged.notices:
                show(f"Note: {notice}")
            if LEFT_OUT_FILE in batch.staged.files:
                show(f"Rows left out are listed in {game.staged_folder(batch) / LEFT_OUT_FILE}")
    if games:
        show(f"\nAll reports: {games[0].home.reports / 'index.html'}")
