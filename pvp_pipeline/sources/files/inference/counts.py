"""Columns that count games, in a table of matchups."""

from pvp_pipeline.sources.files.inference import words
from pvp_pipeline.sources.files.inference.axes import Axis
from pvp_pipeline.sources.files.inference.candidate import Options
from pvp_pipeline.sources.files.inference.sample import NEARLY_ALL, Column, Sample

_FILLER = words.GAMES | words.LABEL | words.PICK | words.TEAM | words.SEAT | words.PLAYER
_RECORD = r"\d+\s*[-:/\u2013]\s*\d+"


def count_options(sample: Sample, axis: Axis) -> Options | None:
    for column in sample.named:
        named = {"record", "wl", "wld"} & set(column.words) or {"w", "l"} <= set(column.words)
        three_parts = column.share(rf"(?!\d{{4}}-){_RECORD}\s*-\s*\d{{1,3}}") >= NEARLY_ALL
        if (named and column.share(f"{_RECORD}.*") >= NEARLY_ALL) or (
            three_parts and not {"date", "day", "patch", "version"} & set(column.words)
        ):
            return {"record": column.name}
    wins, losses = (_count(sample, axis, kind, 0) for kind in (words.WON, words.LOST))
    losses = _count(sample, axis, words.WON, 1) or losses
    draws, games = _count(sample, axis, words.DRAWS, 0), games_column(sample)
    rest = {"draws": draws.name} if draws else {}
    if wins and losses and (_exceeds_one(wins) or _exceeds_one(losses)):
        return {"wins_a": wins.name, "wins_b": losses.name} | rest
    if wins and games and _at_most(wins, games) and _exceeds_one(wins):
        return {"wins_a": wins.name, "games": games.name} | rest
    if games and (rate := rate_column(sample, axis)):
        return {"games": games.name, "win_rate": rate.name}
    return None


def games_column(sample: Sample) -> Column | None:
    """A bare `game` or `match_number` is a label, not a count."""
    telling = {"games", "matches", "total", "n", "count", "sample", "played"}
    found = [
        column
        for column in sample.named
        if set(column.words) <= words.GAMES | {"of"} and telling & set(column.words)
        if column.is_numeric and _exceeds_one(column)
    ]
    return found[0] if len(found) == 1 else None


def rate_column(sample: Sample, axis: Axis) -> Column | None:
    for column in sample.named:
        name = set(column.words) - _FILLER - axis.aliases(0)
        is_rate = name & words.RATE and name & (words.WON | {"winrate", "wr"})
        if is_rate and name <= words.RATE | words.WON and column.is_numeric:
            return None if axis.side_of(column.words) == 1 else column
    return None


def _count(sample: Sample, axis: Axis, kind: frozenset[str], side: int) -> Column | None:
    for column in sample.named:
        name = set(column.words) - _FILLER - axis.aliases(side)
        ours = (axis.side_of(column.words) or 0) == side
        if name and name <= kind - {"winner", "loser"} and ours and column.is_numeric:
            return column
    return None


def _exceeds_one(column: Column) -> bool:
    return bool(column.counts.keys() - {"0", "1", "0.5", "-1"})


def _at_most(part: Column, whole: Column) -> bool:
    rows = zip(part.numbers, whole.numbers, strict=True)
    return all(x <= y for x, y in rows if x is not None and y is not None)
