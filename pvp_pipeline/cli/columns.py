"""The column options, declared once for every command that reads a user's files."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

from typer import Option

# Each field of `Columns`, which is too slow to import here: its placeholder, or None for a
# switch, and its help.
OPTIONS: dict[str, tuple[str | None, str]] = {
    "side_a": ("COLS", "Side A's picks; comma-separated columns."),
    "side_b": ("COLS", "Side B's picks."),
    "winner": ("COLS", "The winning side's picks, in place of sides and a result."),
    "loser": ("COLS", "The losing side's picks."),
    "signed_picks": ("FIRST:LAST", "A column per pick: 1 for side A, -1 for side B."),
    "chart": ("records|wins|rates", "A square matchup chart, and what its cells hold."),
    "export": ("NAME", "A known export, such as oracles-elixir. Found without being given."),
    "result": ("COL", "Side A's result, the winner's name, or a score."),
    "a_wins": ("VALUE", "The result that means side A won."),
    "b_wins": ("VALUE", "The result that means side B won."),
    "draw": ("VALUE", "The result that means a draw."),
    "score_a": ("COL", "Side A's score. The higher score wins."),
    "score_b": ("COL", "Side B's score."),
    "wins_a": ("COL", "Count table: games side A won."),
    "wins_b": ("COL", "Count table: games side B won."),
    "draws": ("COL", "Count table: games drawn."),
    "record": ("COL", "Count table: a record such as 71 - 40 - 1."),
    "games": ("COL", "Count table: games played. For a chart of rates, a number."),
    "win_rate": ("COL", "Count table: side A's win rate, with --games."),
    "both_directions": ("same|separate", "Whether A-vs-B and B-vs-A rows are the same games."),
    "team": ("COL", "One row per player or team: the team, with --match-id."),
    "pick": ("COLS", "One row per player or team: the picks."),
    "player": ("COL", "One row per player or team: who played."),
    "role": ("COL", "One row per player: their role."),
    "score": ("COL", "One row per player or team: their score, in place of --result."),
    "skill": ("COL", "One row per player: their rating before the game."),
    "patch_column": ("COL", "The patch."),
    "patch": ("PATCH", "One patch for all of these files."),
    "date": ("COL", "When the game was played."),
    "date_format": ("FORMAT", "Such as %d/%m/%Y."),
    "period": ("UNIT", "Patches by date: day, week, month, quarter or year."),
    "context": ("COLS", "What both sides share: map, mode."),
    "match_id": ("COLS", "Rows with one id are one game."),
    "group": ("COL", "Games that are not independent, such as a series."),
    "player_a": ("COLS", "Who played on side A: a column per pick, or one for the side."),
    "player_b": ("COLS", "Who played on side B."),
    "skill_a": ("COL", "Side A's player rating before the game."),
    "skill_b": ("COL", "Side B's player rating before the game."),
    "bracket": ("COL", "The match's rank band."),
    "roles": ("NAMES", "The roles of a side's picks, in order."),
    "bans_a": ("COLS", "Picks that side A banned."),
    "bans_b": ("COLS", "Picks that side B banned."),
    "bans": ("COLS", "Picks banned by either side."),
    "where": ("TEST", "Keep rows such as queue=420, pos!=Team or 'minutes>=5'. May repeat."),
    "rows": ("PATH", "The list in a nested record whose items are rows, such as info.seats."),
    "empty": ("VALUES", "What marks an empty seat, such as None, or blank."),
    "separator": ("S", "Between a team's picks: + by default, or none."),
    "encoding": ("NAME", "The text encoding, such as cp1251."),
    "decimal": (".|,", "The decimal mark."),
    "sheet": ("NAME", "The workbook's sheet."),
    "table": ("NAME", "The database's table."),
    "no_header": (None, "The first row is a game. Columns are called 1, 2, 3 and so on."),
    "case_sensitive": (None, "Names that differ in case are different."),
    "neutral_sides": (None, "The order of the sides means nothing."),
}
_REPEATABLE = {"where"}


def with_column_options(command: Callable[..., None]) -> Callable[..., None]:
    """Put the options in place of a command's parameter `columns`, which gets those given."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        values = {name: arguments.pop(name) for name in OPTIONS}
        given = {name: v for name, v in values.items() if v not in (None, False, [], ())}
        command(columns=given, **arguments)

    parameters = []
    for each in inspect.signature(command).parameters.values():
        own = each.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        parameters += [_parameter(name) for name in OPTIONS] if each.name == "columns" else [own]
    vars(run)["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


def _parameter(name: str) -> inspect.Parameter:
    metavar, text = OPTIONS[name]
    kind: Any = bool if metavar is None else list[str] | None if name in _REPEATABLE else str | None
    option = Option("--" + name.replace("_", "-"), metavar=metavar, help=text)
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=False if metavar is None else None,
        annotation=Annotated[kind, option],
    )
