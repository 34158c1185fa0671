"""`pvp analyze`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pvp_pipeline.cli.columns import with_column_options
from pvp_pipeline.cli.console import progress, show_findings
from pvp_pipeline.cli.options import CalendarOption, GameOption, HomeOption
from pvp_pipeline.errors import PvpError


@with_column_options
def analyze(
    files: Annotated[list[Path], Argument(help="CSV, TSV, Parquet, JSON Lines or Excel files.")],
    game: GameOption,
    columns: dict[str, object],
    calendar: CalendarOption = None,
    replace: Annotated[
        bool, Option("--replace", help="Drop the game's earlier files of the same name.")
    ] = False,
    add: Annotated[bool, Option("--add", help="A changed file holds only new games.")] = False,
    home: HomeOption = None,
) -> None:
    """Add your files to a game and bring its reports up to date.

    Files with the columns side_a,side_b,result or side_a,side_b,wins_a,wins_b or winner,loser
    need no options. Options are saved with the game for the next file.
    """
    if replace and add:
        raise PvpError("Give --replace or --add, not both.")
    with progress():
        from pvp_pipeline.runs.launcher import Launcher
        from pvp_pipeline.sources.calendar import read_calendar
        from pvp_pipeline.sources.files.holdings import add_files
        from pvp_pipeline.store.game import Game
        from pvp_pipeline.store.home import Home

        folder = Home.open(home)
        folder.settings()  # a fault there should stop the run before any file is added
        updated = add_files(
            Game.named(folder, game),
            game,
            files,
            columns,
            read_calendar(calendar) if calendar else None,
            "replace" if replace else "add" if add else "ask",
        )
        Launcher(folder).update_and_publish([updated])
    show_findings([updated])
