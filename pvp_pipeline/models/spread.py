"""Shrink picks by how far the games show that they differ, with room for one that stands apart.

    reading ~ N(effect, noise),  effect ~ N(0, spread^2), or N(0, spread^2 + far^2) for an outlier
    spread = 0 with some chance, and else log(spread / typical) / 0.7 ~ t with 3 degrees of freedom

The spread is averaged over, not fitted, so that a small sample cannot claim to know it. A pick's
reading is its estimate with its own prior taken away and the others' kept, as in expectation
propagation (Minka 2001). Each pick then gets the normal prior that shrinks it as this model does,
so the fits stay ridge regressions.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import linalg
from scipy.special import ndtr, softmax

from pvp_pipeline.balance.significance import FALSE_ALARM_RATE
from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups

# Judgements, in log odds, where 0.04 is a point. Most real rosters have a spread within a factor of
# two of 2.3 points. One pick in a hundred is an outlier, by about twenty.
_TYPICAL_SPREAD, _LOG_RANGE = 0.09, 0.7
_OUTLIER_CHANCE, _OUTLIER_SPREAD = 0.01, 0.8
# A pick begins to count as far out at five points, and does so fully at seven and a half.
_FAR_OUT = 0.2, 0.3
# Ten different picks a side. Where teams differ by more, as decks do, an outlier is scaled down, or
# the outliers in each deck would add up to differences that no games could rein in.
_MOST_PICKS_APART = 10
# One or two pairings are no roster to compare a pick with, so they are taken almost as they fell.
_LEAST_PAIRINGS, _WIDE_SPREAD = 3, 2.0
# From under the noise of millions of games, to a roster whose best never loses to its worst.
_SPREADS = np.append(0, np.geomspace(0.002, 4, 64))
_NEGLIGIBLE = 1e-6
# A change of 5% in a prior variance barely moves an estimate.
_MOST_ROUNDS, _SETTLED = 12, 0.05
_ROWS_SAMPLED = 20_000


@dataclass(frozen=True)
class SpreadPrior:
    """What is expected before any game: the median of the spread, the chance that, outliers aside,
    the effects do not differ at all, and the further spread of an outlier."""

    typical: float
    alike_chance: float = 0.0
    far: float = _OUTLIER_SPREAD

    @classmethod
    def of_strengths(cls, compositions: Compositions, games: Matchups) -> Self:
        """The more picks that two sides differ by, the less of a game each one decides."""
        some = games.take(slice(None, None, 1 + len(games) // _ROWS_SAMPLED))
        if len(some.played().pairs()[0]) < _LEAST_PAIRINGS:
            return cls(_WIDE_SPREAD)
        difference = compositions.counts[some.a] - compositions.counts[some.b]
        squares = some.games @ difference.multiply(difference).sum(axis=1)
        picks_apart = max(squares / max(2 * some.games.sum(), 1), 1)
        crowding = max(picks_apart / _MOST_PICKS_APART, 1)
        return cls(_TYPICAL_SPREAD / picks_apart**0.5, far=_OUTLIER_SPREAD / crowding**0.5)


@dataclass(frozen=True)
class Belief:
    """The posterior of some effects, given their readings: a mixture of normals.

    `chance` is that of each spread. `outlier` is by spread and effect. `kept` is the share of a
    reading that is kept: by spread, by whether the effect is an outlier, and by effect.
    """

    reading: Array
    noise: Array
    spreads: Array
    chance: Array
    outlier: Array
    kept: Array

    @classmethod
    def of(cls, reading: Array, noise: Array, expected: SpreadPrior) -> Self:
        chance = (1 + (np.log(_SPREADS[1:] / expected.typical) / _LOG_RANGE) ** 2 / 3) ** -2
        chance = np.append(
            expected.alike_chance, (1 - expected.alike_chance) * chance / chance.sum()
        )
        variance = _SPREADS[:, None, None] ** 2 + np.array([[0], [expected.far**2]])

        def log_density(variance: Array) -> Array:
            total = variance + noise
            by_kind = np.log([[1 - _OUTLIER_CHANCE], [_OUTLIER_CHANCE]])
            return by_kind - (np.log(total) + reading**2 / total) / 2

        evidence = [np.logaddexp(*log_density(each)).sum() for each in variance]
        chance = softmax(np.log(chance + 1e-300) + evidence)
        likely = chance > _NEGLIGIBLE
        variance = variance[likely]
        outlier = softmax(log_density(variance), axis=1)[:, 1]
        return cls(
            reading,
            noise,
            _SPREADS[likely],
            chance[likely] / chance[likely].sum(),
            np.maximum(outlier, _chance_broken(reading, noise, variance[:, 0])),
            variance / (variance + noise),
        )

    @property
    def weight(self) -> Array:
        """Of each normal in the mixture, shaped like `kept`."""
        return self.chance[:, None, None] * np.stack([1 - self.outlier, self.outlier], axis=1)

    @property
    def mean_kept(self) -> Array:
        return (self.weight * self.kept).sum(axis=(0, 1))

    def prior_variance(self, noise: Array) -> Array:
        """For each effect, that of the normal prior which keeps as much of a reading this noisy."""
        lost = (self.weight * (1 - self.kept)).sum(axis=(0, 1))
        return np.minimum(noise * self.mean_kept / lost, _SPREADS[-1] ** 2)

    @property
    def mixture_variance(self) -> Array:
        """What not knowing how far to shrink each effect adds to its variance."""
        return (self.weight * (self.kept - self.mean_kept) ** 2).sum(axis=(0, 1)) * self.reading**2

    @property
    def spread(self) -> float:
        return float(np.sqrt(self.chance @ self.spreads**2))

    def departures(self, errors: Array, rng: np.random.Generator) -> Array:
        """What to add to draws of the effects' normal `errors`, one a row, so that each has a
        spread and outliers of its own."""
        evenly = (rng.permutation(len(errors)) + 0.5) / len(errors)
        spread = np.searchsorted(np.cumsum(self.chance), evenly)
        is_outlier = rng.random(errors.shape) < self.outlier[spread]
        kept, usual = (
            np.where(is_outlier, self.kept[spread, 1], self.kept[spread, 0]),
            self.mean_kept,
        )
        return (kept - usual) * self.reading + (np.sqrt(kept / usual) - 1) * errors


def _chance_broken(reading: Array, noise: Array, spread_variance: Array) -> Array:
    """The least chance of being an outlier, by spread and effect.

    A pick that is far out and passes the test for candidates will be called broken, so it must not
    be shrunk as if it were not. The chance rises as its p-value falls. The spread at most doubles
    the variance in that test, so a pick that is far beyond doubt always keeps its size.
    """
    error = np.sqrt(noise + np.minimum(spread_variance, noise))
    p_value = 2 * len(reading) * ndtr(-np.abs(reading) / error)
    far_out = np.interp(np.abs(reading), _FAR_OUT, (0, 1))
    return far_out * np.maximum(1 - p_value / FALSE_ALARM_RATE, 0)


def unshrunk(value: Array, variance: Array, prior_variance: Array) -> tuple[Array, Array]:
    """What the games said of each weight before its own prior pulled it toward zero: the reading
    and its noise."""
    kept = np.maximum(1 - variance / prior_variance, _NEGLIGIBLE)
    return value / kept, variance / kept


@dataclass(frozen=True)
class Likelihood:
    """What the games say of some weights, as a normal curve that takes any prior. `information` is
    a matrix, or its diagonal alone."""

    information: Array
    score: Array

    @classmethod
    def at(cls, weights: Array, information: Array, prior: Array) -> Self:
        """From the most probable weights under `prior`."""
        held = information @ weights if information.ndim == 2 else information * weights
        return cls(information, held + weights / prior)

    def posterior(self, prior: Array) -> tuple[Array, Array]:
        """The weights and their covariance under these prior variances."""
        if self.information.ndim == 1:
            variance = 1 / (self.information + 1 / prior)
            return variance * self.score, variance
        precision = self.information + np.diag(1 / prior)
        # Skill comes in any units, so the matrix is scaled before it is inverted.
        scales = np.sqrt(np.outer(*[np.diag(precision)] * 2))
        covariance = linalg.inv(precision / scales) / scales
        return covariance @ self.score, covariance

    def readings(self, prior: Array, columns: Array | slice) -> tuple[Array, Array]:
        """Those weights as `unshrunk` gives them."""
        weights, covariance = self.posterior(prior)
        variance = np.diag(covariance) if covariance.ndim == 2 else covariance
        return unshrunk(weights[columns], variance[columns], prior[columns])

    def learnt_prior(
        self,
        prior: Array,
        columns: Array | slice,
        expected: SpreadPrior,
        sampling_share: Array | float = 1.0,
    ) -> Array:
        """`prior`, with the variances of those columns learnt.

        `sampling_share` is the share of each reading's noise that another sample would draw afresh.
        The rest widens an interval, but is no reason to shrink.
        """
        prior = prior.copy()
        for round_ in range(_MOST_ROUNDS):
            reading, noise = self.readings(prior, columns)
            belief = Belief.of(reading, sampling_share * noise, expected)
            step = np.log(belief.prior_variance(noise) / prior[columns])
            # Picks that go together would all take the credit at once, and then all give it up.
            prior[columns] *= np.exp(step if round_ < 2 else 0.7 * step)
            if np.abs(step).max(initial=0) < _SETTLED:
                break
        return prior
