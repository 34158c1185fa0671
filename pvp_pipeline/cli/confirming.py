"""Ask before deleting what cannot be rebuilt."""

import sys
from typing import Annotated

from typer import Option

from pvp_pipeline.cli import asking
from pvp_pipeline.cli.console import printable
from pvp_pipeline.errors import PvpError

YesOption = Annotated[bool, Option("--yes", help="Delete without asking.")]


def confirm(consequence: str, *, yes: bool) -> None:
    if yes:
        return
    if not asking.at_terminal():
        raise PvpError(f"{consequence} To go ahead, add --yes.")
    print(f"{printable(consequence)} Go ahead? [y/N] ", end="", file=sys.stderr, flush=True)
    if sys.stdin.readline().strip().lower() not in ("y", "yes"):
        raise PvpError("Nothing was deleted.")
