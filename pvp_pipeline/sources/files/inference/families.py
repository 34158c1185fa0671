"""An axis's pairs, gathered by what they hold: five picks a side, or their five players."""

from collections import defaultdict
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

from pvp_pipeline.sources.files.inference import words
from pvp_pipeline.sources.files.inference.axes import Axis, Pair, Words
from pvp_pipeline.sources.files.inference.sample import NEARLY_ALL, Column, overlap, share

_PEOPLE = words.PLAYER | words.SEAT | words.TEAM | words.LABEL
_MEASURES = words.SCORE | words.WON | words.LOST | words.RESULT | {"date", "time", "rank", "tier"}
_CONTAINERS = words.MATCH | {"data", "info"}
# Below this, values say too little to overrule names.
FEW_ROWS = 30


class Likeness(IntEnum):
    """How much a family looks like the picks."""

    NONE = 0
    PEOPLE = 1
    UNLABELLED = 2
    PARTS = 3
    ROLES = 4
    IDS = 5
    NAMED = 6


@dataclass(frozen=True)
class Family:
    """`label` is what the pairs' names share, without numbers and roles."""

    label: frozenset[str]
    pairs: list[Pair]

    def side(self, side: int) -> list[Column]:
        return [pair.b if side else pair.a for pair in self.pairs]

    def names(self, side: int) -> tuple[str, ...]:
        return tuple(column.name for column in self.side(side))

    @property
    def columns(self) -> list[Column]:
        return self.side(0) + self.side(1)

    @cached_property
    def teams(self) -> list[tuple[list[str], list[str]]]:
        """Each row's names on side A and on side B."""
        a, b = (
            [sorted(n for cell in row for n in cell) for row in zip(*cells, strict=True)]
            for cells in ([column.items for column in self.side(side)] for side in (0, 1))
        )
        return list(zip(a, b, strict=True))

    @property
    def mirrors(self) -> float:
        """How often both sides have a name in common, as picks can and people cannot."""
        return share(bool(set(a) & set(b)) for a, b in self.teams if a and b)

    @property
    def is_text(self) -> bool:
        return all(column.is_text for column in self.columns)

    @property
    def roles(self) -> tuple[str, ...]:
        found = tuple(" ".join(w for w in pair.stem if w in words.ROLE) for pair in self.pairs)
        return found if len(found) > 1 and all(found) else ()

    @property
    def slots(self) -> list[Words]:
        return [tuple(w for w in pair.stem if _is_slot(w)) for pair in self.pairs]

    @cached_property
    def likeness(self) -> Likeness:
        rest = self.label - _PEOPLE - words.PICK - words.PART - {"type"}
        personal = self.label & words.PLAYER or self.label >= {"name"}
        is_team = len(self.pairs) > 1 or self.pairs[0].a.is_list
        are_ids = all(column.share(r"[\d\x1f+, ]+") >= NEARLY_ALL for column in self.columns)
        varied = len({name for column in self.columns for name in column.vocabulary}) > 1
        if self.label & (words.BAN | _MEASURES) or not (self.is_text or are_ids) or not varied:
            return Likeness.NONE
        if self.label & words.PICK and not rest:
            return Likeness.NAMED if self.is_text else Likeness.IDS
        if self.label & words.PART and not rest:
            return Likeness.PARTS
        few = len(self.teams) < FEW_ROWS
        if (rest and not self.is_text) or not (few or overlap(self.side(0), self.side(1)) >= 0.3):
            return Likeness.NONE
        if is_team and not rest and not personal:
            return Likeness.ROLES if self.roles or self.is_text else Likeness.UNLABELLED
        return Likeness.UNLABELLED if rest else Likeness.PEOPLE

    def repeats(self, other: "Family") -> bool:
        """Whether it adds nothing to another: the same picks in draft order, or their ids."""
        rows = list(zip(self.teams, other.teams, strict=True))
        within = share(set(x[s]) <= set(y[s]) for x, y in rows for s in (0, 1) if x[s])
        return within >= NEARLY_ALL or (
            len(self.pairs) == len(other.pairs) and same_things(self.columns, other.columns)
        )

    def may_be_players_of(self, picks: "Family") -> bool:
        seats_fit = len(self.pairs) == 1 or sorted(self.slots) == sorted(picks.slots)
        named = self.is_text or self.label & (words.PLAYER | words.TEAM | {"p", "id"})
        many = len({name for column in self.columns for name in column.counts}) > 2
        return bool(
            self.label <= _PEOPLE
            and seats_fit
            and named
            and (many or len(self.teams) < FEW_ROWS)
            and self.mirrors < 0.02
            and not (self.is_text and overlap(self.columns, picks.columns) > 0.5)
        )


def families_of(axis: Axis) -> list[Family]:
    gathered = defaultdict(list)
    for pair in axis.pairs:
        label = frozenset(word for word in pair.stem if not _is_slot(word)) - _CONTAINERS
        gathered[label, pair.a.is_text, pair.a.is_list].append(pair)
    return [Family(label, pairs) for (label, *_), pairs in gathered.items()]


def same_things(ours: list[Column], theirs: list[Column]) -> bool:
    """Whether values go one to one, as names do with ids."""
    pairs = {
        p for x, y in zip(ours, theirs, strict=True) for p in zip(x.values, y.values, strict=True)
    }
    return len(pairs) == len({x for x, _ in pairs}) == len({y for _, y in pairs})


def _is_slot(word: str) -> bool:
    return word.isdigit() or word in words.ROLE or word in ("a", "b", "c", "d", "e")
