"""What the rating leaves unexplained, summed per pair: the counter table's training data.

    total(a, b) = sum over their games of (win value - expected win value)

Equation 7 of Lin et al. (2024), except that the expected value here includes side and skill.
"""

from dataclasses import dataclass

import numpy as np

from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.rating.model import Rating


@dataclass(frozen=True)
class Residuals:
    """Per unordered pair: games, and the sum of A's win value less its expected value."""

    a: Array
    b: Array
    games: Array
    total: Array

    def cells(self, categories: Array, size: int) -> tuple[Array, Array]:
        """Summed residuals (antisymmetric) and games (symmetric) between categories."""
        cell = categories[self.a].astype(np.int64) * size + categories[self.b]
        total, games = (
            np.bincount(cell, values, size * size).reshape(size, size)
            for values in (self.total, self.games)
        )
        return total - total.T, games + games.T

    def games_per_composition(self, size: int) -> Array:
        return np.bincount(self.a, self.games, size) + np.bincount(self.b, self.games, size)


class ResidualCounter:
    """Turns any recount of one set of rows (a fold, a resample) into residuals."""

    def __init__(self, matchups: Matchups, rating: Rating) -> None:
        self.matchups = matchups.without_mirrors()
        self.expected = rating.expected(self.matchups)
        self._a, self._b, self._place = self.matchups.pairs()
        self._sign = np.where(self.matchups.a < self.matchups.b, 1.0, -1.0)

    def __call__(self, part: Matchups | None = None) -> Residuals:
        part = self.matchups if part is None else part
        pairs = len(self._a)
        games = np.bincount(self._place, part.games, pairs)
        residual = self._sign * (part.score - part.games * self.expected)
        played = games > 0
        total = np.bincount(self._place, residual, pairs)
        return Residuals(self._a[played], self._b[played], games[played], total[played])
