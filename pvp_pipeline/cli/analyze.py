"""`pvp analyze`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Context, Option

from pvp_pipeline.cli.console import progress, show_findings
from pvp_pipeline.cli.options import GameOption, HomeOption
from pvp_pipeline.errors import PvpError

Text = str | None


def _column(text: str, metavar: str = "COL") -> Any:
    return Option(metavar=metavar, help=text)


def analyze(
    context: Context,
    files: Annotated[list[Path], Argument(help="CSV, TSV, Parquet, JSON Lines or Excel files.")],
    game: GameOption,
    side_a: Annotated[Text, _column("Side A's picks; comma-separated columns.", "COLS")] = None,
    side_b: Annotated[Text, _column("Side B's picks.", "COLS")] = None,
    result: Annotated[Text, _column("Side A's result, the winner's name, or a score.")] = None,
    a_wins: Annotated[Text, _column("The result that means side A won.", "VALUE")] = None,
    b_wins: Annotated[Text, _column("The result that means side B won.", "VALUE")] = None,
    draw: Annotated[Text, _column("The result that means a draw.", "VALUE")] = None,
    wins_a: Annotated[Text, _column("Count table: games side A won.")] = None,
    wins_b: Annotated[Text, _column("Count table: games side B won.")] = None,
    draws: Annotated[Text, _column("Count table: games drawn.")] = None,
    record: Annotated[Text, _column("Count table: a record such as 71 - 40 - 1.")] = None,
    games: Annotated[Text, _column("Count table: games played.")] = None,
    win_rate: Annotated[Text, _column("Count table: side A's win rate, with --games.")] = None,
    both_directions: Annotated[
        Text, _column("Whether A-vs-B and B-vs-A rows are the same games.", "same|separate")
    ] = None,
    team: Annotated[Text, _column("One row per player: their team, with --match-id.")] = None,
    pick: Annotated[Text, _column("One row per player: their pick.")] = None,
    skill: Annotated[Text, _column("One row per player: their rating before the game.")] = None,
    patch_column: Annotated[Text, _column("The patch.")] = None,
    patch: Annotated[Text, _column("One patch for all of these files.", "PATCH")] = None,
    date: Annotated[Text, _column("When the game was played.")] = None,
    date_format: Annotated[Text, _column("Such as %d/%m/%Y.", "FORMAT")] = None,
    period: Annotated[
        Text, _column("Patches by date: day, week, month, quarter or year.", "UNIT")
    ] = None,
    calendar: Annotated[
        Path | None, _column("Patches by date: a CSV of patch,release_date.", "FILE")
    ] = None,
    context_: Annotated[
        Text, Option("--context", metavar="COLS", help="What both sides share: map, mode.")
    ] = None,
    match_id: Annotated[Text, _column("Rows with one id are one game.")] = None,
    group: Annotated[Text, _column("Games that are not independent, such as a series.")] = None,
    skill_a: Annotated[Text, _column("Side A's player rating before the game.")] = None,
    skill_b: Annotated[Text, _column("Side B's player rating before the game.")] = None,
    separator: Annotated[
        Text, _column("Between a team's picks: + by default, or none.", "S")
    ] = None,
    encoding: Annotated[Text, _column("The text encoding, such as cp1251.", "NAME")] = None,
    decimal: Annotated[Text, _column("The decimal mark.", ".|,")] = None,
    sheet: Annotated[Text, _column("The workbook's sheet.", "NAME")] = None,
    case_sensitive: Annotated[
        bool, Option("--case-sensitive", help="Names that differ in case are different.")
    ] = False,
    neutral_sides: Annotated[
        bool, Option("--neutral-sides", help="The order of the sides means nothing.")
    ] = False,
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
        from pvp_pipeline.game_config import Columns
        from pvp_pipeline.runs.launcher import Launcher
        from pvp_pipeline.sources.calendar import read_calendar
        from pvp_pipeline.sources.files.holdings import add_files
        from pvp_pipeline.store.game import Game
        from pvp_pipeline.store.home import Home

        given = context.params | {"context": context_}
        options = {o: given[o] for o in Columns.model_fields if given[o] not in (None, False)}
        folder = Home.open(home)
        folder.settings()  # a fault there should stop the run before any file is added
        updated = add_files(
            Game.named(folder, game),
            game,
            files,
            options,
            read_calendar(calendar) if calendar else None,
            "replace" if replace else "add" if add else "ask",
        )
        Launcher(folder).update_and_publish([updated])
    show_findings([updated])
