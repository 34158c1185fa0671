"""`pvp import`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pvp_pipeline.cli.console import progress
from pvp_pipeline.cli.options import HomeOption
from pvp_pipeline.cli.outcome import conclude


def import_(
    source: Annotated[
        str,
        Argument(
            metavar="SOURCE", help="aoestats, hsreplay, lol, brawl_stars or brawl_stars_pairs."
        ),
    ],
    files: Annotated[list[Path], Argument(help="Files saved from the source, or their folder.")],
    patch: Annotated[
        str | None,
        Option("--patch", metavar="PATCH", help="hsreplay, brawl_stars: the files' patch."),
    ] = None,
    calendar: Annotated[
        Path | None,
        Option(metavar="FILE", help="hsreplay, brawl_stars: a CSV of patch,release_date."),
    ] = None,
    archetypes: Annotated[
        Path | None, Option(metavar="FILE", help="hsreplay: the archetype list, for names.")
    ] = None,
    replace: Annotated[
        bool, Option("--replace", help="hsreplay: use it even if the patch holds a newer one.")
    ] = False,
    player: Annotated[
        str | None, Option(metavar="TAG", help="brawl_stars: whose battle log this is.")
    ] = None,
    game: Annotated[
        str | None, Option(metavar="NAME", help="Another game than the source's own.")
    ] = None,
    home: HomeOption = None,
) -> None:
    """Add files saved from a built-in source, with no network, and bring reports up to date."""
    with progress():
        from pvp_pipeline.runs.launcher import Launcher
        from pvp_pipeline.sources.base import Flags
        from pvp_pipeline.sources.importing import import_files
        from pvp_pipeline.store.home import Home

        folder = Home.open(home)
        folder.settings()  # a fault there should stop the run before any file is added
        flags = Flags(patch, calendar, archetypes, player, replace or None)
        updated = import_files(folder, source, files, flags, game)
        Launcher(folder).update_and_publish([updated])
    conclude([updated])
