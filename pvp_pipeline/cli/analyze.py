"""`pvp analyze`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pvp_pipeline.cli.asking import with_answers
from pvp_pipeline.cli.columns import with_column_options
from pvp_pipeline.cli.console import progress, show_findings
from pvp_pipeline.cli.opening import OpenOption, open_report
from pvp_pipeline.cli.options import CalendarOption, GameOption, HomeOption
from pvp_pipeline.errors import PvpError


@with_column_options
def analyze(
    files: Annotated[
        list[Path], Argument(help="CSV, TSV, JSON, Parquet, Excel, SQLite or DuckDB files.")
    ],
    game: GameOption,
    columns: dict[str, object],
    calendar: CalendarOption = None,
    replace: Annotated[
        bool, Option("--replace", help="Drop the game's earlier files of the same name.")
    ] = False,
    add: Annotated[bool, Option("--add", help="A changed file holds only new games.")] = False,
    open_: OpenOption = False,
    home: HomeOption = None,
) -> None:
    """Add your files to a game and bring its reports up to date.

    Most files need no options: the layout is worked out, and you are asked where it is in doubt.
    `pvp inspect` shows the reading first. Options are saved with the game for the next file.
    """
    if replace and add:
        raise PvpError("Give --replace or --add, not both.")
    with progress():
        from pvp_pipeline.runs.launcher import Launcher
        from pvp_pipeline.sources.calendar import read_calendar
        from pvp_pipeline.sources.files.holdings import OnChange, add_files
        from pvp_pipeline.store.game import Game
        from pvp_pipeline.store.home import Home

        folder = Home.open(home)
        folder.settings()  # a fault there should stop the run before any file is added
        held = Game.named(folder, game)
        dates = read_calendar(calendar) if calendar else None
    on_change: OnChange = "replace" if replace else "add" if add else "ask"
    updated = with_answers(
        lambda chosen: add_files(held, game, files, columns, dates, on_change, chosen)
    )
    with progress():
        Launcher(folder).update_and_publish([updated])
    show_findings([updated])
    if open_:
        open_report([updated])
