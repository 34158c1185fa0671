"""The rating model: a log strength for any composition, seen or not.

    log R(c) = features(c) @ weights + network(c)
    P(a beats b) = R(a) / (R(a) + R(b)) = expit(log R(a) - log R(b))

Bradley and Terry (1952); equations 1 and 2 of Lin et al. (2024).
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pvp_pipeline.balance.significance import Z95
from pvp_pipeline.models.games.blocks import blocks, stacked
from pvp_pipeline.models.games.compositions import Array, Compositions, Vocabulary
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.neural.network import Network
from pvp_pipeline.models.rating.confounders import Confounder, expected_value
from pvp_pipeline.models.rating.terms import Term

# A shorter unbeaten run is within chance, even for one pick tested alone.
LEAST_GAMES_TO_TEST = 6
# In log odds: the error of a pick that the games say nothing of.
NO_EVIDENCE = 10.0


@dataclass(frozen=True)
class RatingModel:
    """Linear terms plus an optional network, with the vocabulary they are numbered by."""

    vocabulary: Vocabulary
    terms: tuple[Term, ...]
    weights: Array
    network: Network | None = None

    def features(self, compositions: Compositions) -> sparse.csr_array:
        def block(rows: slice) -> sparse.csr_array:
            some = compositions.take(rows)
            return sparse.hstack([term.features(some) for term in self.terms], format="csr")

        return stacked(len(compositions), block)

    def log_rating(self, compositions: Compositions) -> Array:
        parts = (compositions.take(rows) for rows in blocks(len(compositions)))
        linear = np.concatenate([self.features(some) @ self.weights for some in parts])
        if self.network is None:
            return linear
        return linear + self.network(compositions.vectors)[:, 0]


@dataclass(frozen=True)
class Estimates:
    """Log strengths and their standard errors, comparable within a pool.

    A shrunk value's 95% interval is centred `interval_shift` above it, and its width comes from
    `interval_error`.
    """

    value: Array
    error: Array
    pool: Array
    interval_shift: Array | float = 0.0
    interval_error: Array | None = None

    @property
    def low(self) -> Array:
        return np.minimum(self.value + self.interval_shift - self._margin, self.value)

    @property
    def high(self) -> Array:
        return np.maximum(self.value + self.interval_shift + self._margin, self.value)

    @property
    def _margin(self) -> Array:
        return Z95 * (self.error if self.interval_error is None else self.interval_error)

    def extended(self, which: Array, value: Array, error: Array) -> "Estimates":
        """Figures that each add something to one of these, such as a pick's strength on a map.

        `which` says to which one, and `error` is that of the sum. They get the same kind of
        interval.
        """
        interval_shift = np.broadcast_to(self.interval_shift, self.value.shape)[which]
        added = np.maximum(error**2 - self.error[which] ** 2, 0)
        interval_error = np.sqrt((self._margin[which] / Z95) ** 2 + added)
        return Estimates(value, error, self.pool[which], interval_shift, interval_error)


@dataclass(frozen=True)
class Rating:
    """A fitted model, and what it says about the compositions and elements it was fitted on.

    Compositions average zero in each pool; elements average zero over their picks.
    Both are shrunk. `weight_noise` holds draws from the posterior less the weights, one a row.
    `held_out_log_loss` is for a fifth of the games, predicted by a fit to the rest; None where
    there were too few. `as_played` has the elements with no allowance for players, where one was
    made. `spread` is the variance of the elements, outliers aside. The `readings` are each
    element on its own evidence; models of releases before 0.4.0 have none. `widening` is how far a
    user's groups raise the player model's variances.
    """

    model: RatingModel
    compositions: Estimates
    elements: Estimates
    confounders: tuple[Confounder, ...]
    weight_noise: Array
    held_out_log_loss: float | None
    as_played: Estimates | None = None
    spread: float | None = None
    readings: Estimates | None = None
    as_played_readings: Estimates | None = None
    widening: float = 1.0

    def expected(self, matchups: Matchups, log_rating: Array | None = None) -> Array:
        """Side A's win value as the games were played: with its side and its player."""
        value = self.compositions.value if log_rating is None else log_rating
        return expected_value(matchups, value[matchups.a] - value[matchups.b], self.confounders)
