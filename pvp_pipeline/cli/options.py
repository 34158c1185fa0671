"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

HomeOption = Annotated[
    Path | None,
    Option("--home", metavar="DIR", help="Folder for all state. Default: PVP_HOME, or ~/pvp-home."),
]
GameOption = Annotated[str, Option("--game", metavar="NAME", help="The game's name.")]
PatchOption = Annotated[
    str | None, Option("--patch", metavar="PATCH", help="The patch. Default: the latest.")
]
CalendarOption = Annotated[
    Path | None,
    Option("--calendar", metavar="FILE", help="Patches by date: a CSV of patch,release_date."),
]
