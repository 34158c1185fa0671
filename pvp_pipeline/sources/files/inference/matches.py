"""Rows gathered into matches, in a table with a row for each player or each team."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from pvp_pipeline.sources.files.inference import extras, words
from pvp_pipeline.sources.files.inference.sample import NEARLY_ALL, Column, Sample, share
from pvp_pipeline.sources.files.inference.verdicts import FILLER, is_result, win_words
from pvp_pipeline.sources.files.layout import MANY_SIDES

SIDE = words.TEAM | {"color", "colour", "radiant", "blue", "home", "alliance"}
_PLACING = frozenset({"placement", "place", "placing", "finish", "standing"})
_PARTS = frozenset({"map", "round", "set"})
_MOST_TRIED = 4
_LARGEST_MATCH = 104


@dataclass(frozen=True)
class Matches:
    """A sample's row numbers, by the columns that identify a match."""

    sample: Sample
    key: tuple[Column, ...]
    rows: list[list[int]]

    def usually(self, column: Column, distinct: int) -> bool:
        found = (len({column.values[n] for n in rows}) for rows in self.rows)
        return share(count == distinct for count in found) >= NEARLY_ALL

    def named(self, kinds: frozenset[str], also: frozenset[str] = frozenset()) -> list[Column]:
        """Columns called one of `kinds`, with no word that changes the meaning."""
        allowed = kinds | also | words.LABEL | {"is"}
        names = {c: {w for w in own_words(c) if not w.isdigit()} for c in self.sample.named}
        return [c for c, n in names.items() if n & kinds and n <= allowed and c not in self.key]


def groupings(sample: Sample) -> Iterator[Matches]:
    named = extras.id_columns(sample)[:_MOST_TRIED]
    # Any other id must keep its rows together.
    unnamed = [c for c in sample.named if c not in named and _in_runs(c)][:_MOST_TRIED]
    parts = [*named, *(c for c in sample.named if _PARTS & set(c.words) and len(c.words) < 3)]
    for column in [*named, *unnamed]:
        scattered = not _in_runs(column) and column in named[:1] and _may_be_players(sample)
        whole = sample.with_whole_groups(column) if scattered else sample
        # A series' id needs the game's number or map beside it.
        for key in [(column,), *((column, other) for other in parts if other is not column)]:
            key = tuple(whole.columns[each.position] for each in key)
            rows = defaultdict(list)
            for number, value in enumerate(zip(*(each.values for each in key), strict=True)):
                rows[value].append(number)
            found = list(rows.values())[: None if sample.is_whole else -1]
            if share(2 <= len(each) <= _LARGEST_MATCH for each in found) >= NEARLY_ALL:
                yield Matches(whole, key, found)


def _in_runs(column: Column) -> bool:
    runs = 1 + sum(x != y for x, y in zip(column.values, column.values[1:], strict=False))
    return runs <= 1.1 * len(column.counts) and 1.8 * runs <= len(column.values)


def _may_be_players(sample: Sample) -> bool:
    """Spares a pass over a file whose rows plainly hold both sides."""
    return Matches(sample, (), []).named(words.PICK) != []


def many_sides(matches: Matches) -> str | None:
    if matches.key[0] not in extras.id_columns(matches.sample):
        return None
    placings = matches.named(_PLACING | {"rank"}, FILLER) if matches.named(words.PICK) else []
    teams = [c for c in matches.named(SIDE) if not any(map(str.isdigit, c.words))]
    has_sides = any(matches.usually(column, 2) for column in teams)
    for column in [] if has_sides else [*teams, *placings]:
        counts = (len({column.values[n] for n in rows}) for rows in matches.rows)
        if share(count > 2 for count in counts) > 0.5 and (
            column not in placings or column.counts["1"] >= len(matches.rows) / 2
        ):
            return f": its games have more than two values of {column.name!r}. {MANY_SIDES}"
    for column in [] if has_sides else filter(is_result, matches.sample.named):
        values = win_words(column) or []
        lone = ([values[n] for n in rows].count(1) == 1 and len(rows) > 2 for rows in matches.rows)
        if values and share(lone) >= NEARLY_ALL:
            return f": each game has one winner and several losers. {MANY_SIDES}"
    return None


def own_words(column: Column) -> tuple[str, ...]:
    """A nested field's last step, with the one before where that is just `id` or `name`."""
    steps = column.name.split(".")
    last = words.words_of(steps[-1])
    return words.words_of(" ".join(steps[-2:])) if set(last) <= words.LABEL else last
