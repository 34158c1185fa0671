"""Matchups as one weighted row for each pair of compositions, and batches of such rows.

    sum over a pair's games of (value - p)^2 = games * (mean value - p)^2 + a constant

So least squares on the rows has the gradient of least squares on the games. The networks are
antisymmetric, which lets both orders of a pair share a row and leaves no sides to swap.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.games.matchups import Matchups


@dataclass(frozen=True)
class Pairs:
    """`a` and `b` are places in `members`, so a composition is encoded once however often it plays.

    `value` is side A's mean win value, and `weight` the row's share of the games.
    """

    members: Array
    a: Array
    b: Array
    value: Array
    weight: Array

    @classmethod
    def of(cls, matchups: Matchups) -> Self:
        rows = matchups.played()
        lower, higher, place = rows.pairs()
        games = np.bincount(place, rows.games)
        lead = np.bincount(place, np.sign(rows.b - rows.a) * (rows.score - rows.games / 2))
        return cls._between(lower, higher, 0.5 + lead / games, games)

    @classmethod
    def _between(cls, a: Array, b: Array, value: Array, games: Array) -> Self:
        members, places = np.unique(np.concatenate([a, b]), return_inverse=True)
        return cls(members, places[: len(a)], places[len(a) :], value, games / games.sum())

    def __len__(self) -> int:
        return len(self.a)

    @property
    def shares(self) -> Array:
        """Each member's share of the sides played."""
        size = len(self.members)
        return (np.bincount(self.a, self.weight, size) + np.bincount(self.b, self.weight, size)) / 2

    def error(self, predicted: Array) -> float:
        return float(self.weight @ (self.value - predicted) ** 2)

    def batch(self, size: int, rng: np.random.Generator) -> Self:
        """Every row if they fit, or else rows drawn by their games and weighted by their draws."""
        if len(self) <= size:
            return self
        drawn = np.searchsorted(self._bounds, np.sort(rng.random(size)))
        rows, draws = np.unique(drawn, return_counts=True)
        a, b = self.members[self.a[rows]], self.members[self.b[rows]]
        return self._between(a, b, self.value[rows], draws)

    @cached_property
    def _bounds(self) -> Array:
        return np.cumsum(self.weight)[:-1]
