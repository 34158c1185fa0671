"""Options that several commands share."""

import logging
from pathlib import Path
from typing import Annotated

from typer import Option

from pvp_pipeline.cli.console import progress
from pvp_pipeline.errors import PvpError


def _made_whole(given: Path | None) -> Path | None:
    """Before any command starts, finish a removal or rename that was killed."""
    from pvp_pipeline.store.home import Home, home_path

    if Home(home_path(given)).unfinished.exists():
        with progress():
            from pvp_pipeline.runs.departing import finish

            try:
                finish(Home.open(given))
            except PvpError as error:
                logging.getLogger(__name__).warning("%s", error)
    return given


HomeOption = Annotated[
    Path | None,
    Option(
        "--home",
        metavar="DIR",
        help="Folder for all state. Default: PVP_HOME, or ~/pvp-home.",
        callback=_made_whole,
    ),
]
GameOption = Annotated[str, Option("--game", metavar="NAME", help="The game's name.")]
PatchOption = Annotated[
    str | None, Option("--patch", metavar="PATCH", help="The patch. Default: the latest.")
]
CalendarOption = Annotated[
    Path | None,
    Option("--calendar", metavar="FILE", help="Patches by date: a CSV of patch,release_date."),
]
