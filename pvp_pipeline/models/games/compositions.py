"""Compositions as numbers: which elements each holds, and in which context."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from pvp_pipeline.models.games.blocks import blocks, crossed

Array = NDArray[Any]

# Joins picks, and context values, in stored keys. Input is cleaned of it, so no name holds it.
JOINER = "\x1f"
EMPTY = -1
# Caps time and memory: matrices of pairs are dense.
MOST_PAIRED_ELEMENTS = 600
# In larger teams, a product with the table is faster than looking each pair up in it.
_MOST_SLOTS_TO_PAIR = 16
# Two of SplitMix64's odd constants. Multiplying carries bits up, and the shifts bring them down.
_MIXERS = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xBF58476D1CE4E5B9)


def team_name(picks: list[str]) -> str:
    """`Ahri+Jinx`. Within a team, a pick whose own name holds a plus sign is quoted."""
    if len(picks) == 1:
        return picks[0]
    return "+".join(f'"{pick}"' if "+" in pick else pick for pick in picks)


def find(sorted_keys: Array, keys: Array) -> Array:
    """The position of each key in `sorted_keys`, or -1."""
    if not len(sorted_keys):
        return np.full(len(keys), -1)
    position = np.minimum(np.searchsorted(sorted_keys, keys), len(sorted_keys) - 1)
    return np.where(sorted_keys[position] == keys, position, -1)


def count_matrix(columns: Array, width: int) -> sparse.csr_array:
    """How often each row of `columns` names each column. Values out of range are passed over."""
    known = (columns >= 0) & (columns < width)
    starts = np.concatenate([[0], np.cumsum(known.sum(axis=1))]).astype(np.int32)
    return sparse.csr_array(
        (np.ones(starts[-1]), columns[known].astype(np.int32), starts), (len(columns), width)
    )


@dataclass(frozen=True)
class Vocabulary:
    """The names behind element and context numbers. It comes from the data."""

    elements: tuple[str, ...]
    contexts: tuple[str, ...] = ("",)

    @cached_property
    def context_parts(self) -> Array:
        """Per context, one number per context column. A last row of -1 serves unknown contexts."""
        split = [context.split(JOINER) if context else [] for context in self.contexts]
        parts = np.full((len(split) + 1, max(map(len, split), default=0)), EMPTY)
        numbers: dict[tuple[int, str], int] = {}
        for row, values in enumerate(split):
            for column, value in enumerate(values):
                parts[row, column] = numbers.setdefault((column, value), len(numbers))
        return parts

    def context_name(self, context: int) -> str:
        return self.contexts[context].replace(JOINER, " / ")


@dataclass(frozen=True)
class Compositions:
    """Teams in contexts.

    `members` has a row per composition of ascending element numbers, padded with `EMPTY`.
    An element or context outside the vocabulary has the number one past its end. `played` is how
    many sides took each, where that is known.
    """

    vocabulary: Vocabulary
    members: Array
    context: Array
    played: Array | None = None

    def __len__(self) -> int:
        return len(self.members)

    @property
    def has_teams(self) -> bool:
        return self.members.shape[1] > 1

    @cached_property
    def counts(self) -> sparse.csr_array:
        """Compositions by elements: how many times each is picked."""
        counts = count_matrix(self.members, len(self.vocabulary.elements))
        counts.sum_duplicates()  # or scipy would do it later, in place, under `vectors`
        return counts

    @property
    def sides(self) -> Array:
        return np.ones(len(self)) if self.played is None else self.played.astype(float)

    @cached_property
    def paired(self) -> Array:
        """The elements in most teams. Pairs of the rest are too thinly played to measure."""
        teams = self.counts.sum(axis=0)
        return np.sort(np.argsort(-teams, kind="stable")[:MOST_PAIRED_ELEMENTS])

    @cached_property
    def co_picks(self) -> Array:
        """For each two `paired` elements, how many sides held both."""
        together = crossed(self.counts_of(self.paired), self.sides)
        return together - np.diag(np.diag(together))

    def pair_totals(self, table: Array) -> Array:
        """Each team's sum of a symmetric table over its pairs of picks. The table has a row for
        each element, and a last one of zeros for any other."""
        totals = np.zeros(len(self), table.dtype)
        if self.members.shape[1] <= _MOST_SLOTS_TO_PAIR:
            return sum((table[a, b] for a, b in combinations(self.members.T, 2)), totals)
        used = np.flatnonzero(table.any(axis=1))
        counts, table = self.counts_of(used), table[np.ix_(used, used)]
        for rows in blocks(len(self), len(used)):
            some = counts[rows]
            totals[rows] = (some.multiply(some @ table).sum(axis=1) - some @ table.diagonal()) / 2
        return totals

    def counts_of(self, elements: Array) -> sparse.csr_array:
        """`counts` for some elements, given in ascending order."""
        return self.counts if len(elements) == self.counts.shape[1] else self.counts[:, elements]

    @cached_property
    def vectors(self) -> sparse.csr_array:
        """The paper's encoding: element counts, then one indicator per context value."""
        parts, counts = self.vocabulary.context_parts, self.counts
        if not parts.size:  # then the indices need no copy
            ones = counts.data.astype(np.float32)
            return sparse.csr_array((ones, counts.indices, counts.indptr), counts.shape)
        contexts = count_matrix(parts[self.context], int(parts.max(initial=EMPTY)) + 1)
        return sparse.hstack([counts, contexts], format="csr", dtype=np.float32)

    def keys(self, *, with_context: bool = True) -> Array:
        """A 63-bit hash that identifies a composition whatever the padding."""
        state = np.ones(len(self), np.uint64)
        for column in [*self.members.T, *([self.context] if with_context else [])]:
            mixed = (state + column.astype(np.uint64)) * _MIXERS[0]
            mixed = (mixed ^ (mixed >> np.uint64(29))) * _MIXERS[1]
            state = np.where(column == EMPTY, state, mixed ^ (mixed >> np.uint64(32)))
        return (state >> np.uint64(1)).astype(np.int64)

    def take(self, rows: Array | slice) -> Self:
        return replace(self, members=self.members[rows], context=self.context[rows], played=None)

    def in_vocabulary(self, other: Vocabulary) -> "Compositions":
        """The same compositions, numbered as a model trained on other games numbers them."""
        elements = _renumbering(self.vocabulary.elements, other.elements)
        last = len(other.elements) + 1
        members = np.sort(np.append(elements, last)[self.members], axis=1)
        contexts = _renumbering(self.vocabulary.contexts, other.contexts)
        members = np.where(members == last, EMPTY, members).astype(np.int32)
        return Compositions(other, members, contexts[self.context])

    def picks(self, row: int) -> list[str]:
        return [self.vocabulary.elements[e] for e in self.members[row] if e != EMPTY]

    def name(self, row: int) -> str:
        return team_name(self.picks(row))


def _renumbering(names: tuple[str, ...], into: tuple[str, ...]) -> Array:
    number = {name: index for index, name in enumerate(into)}
    return np.array([number.get(name, len(into)) for name in names], np.int64)
