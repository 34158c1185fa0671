"""Each element against the average pick: shrunk, to show, and on its own evidence, to test.

An element's interval is the one that it would have as an outlier, stretched to hold the shrunk
value. The posterior's own is narrower, but misses the very picks that stand apart: on samples of
real Hearthstone it held 70 to 90% of the truths.

The fit gives each element a normal prior, where `spread.py` has a mixture. What the mixture adds to
one element's error moves the other weights too, as far as the games tie them to it.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.games.pools import centred
from pvp_pipeline.models.players.adjustment import Adjustment
from pvp_pipeline.models.rating.linear_fit import LinearFit
from pvp_pipeline.models.rating.model import NO_EVIDENCE, Estimates
from pvp_pipeline.models.rating.posterior import Posterior, posterior
from pvp_pipeline.models.spread import Belief, SpreadPrior, unshrunk


@dataclass(frozen=True)
class Strengths:
    """The weights of an elements-only fit, under normal priors of variance `prior`.

    `independent` is their posterior if games are independent, and `posterior` allows for groups.
    The average is over the `picks` of each `pool` of elements. `sampling_share` is as in
    `Likelihood.learnt_prior`.
    """

    weights: Array
    prior: Array
    independent: Posterior
    posterior: Posterior
    expected: SpreadPrior
    pool: Array
    picks: Array
    sampling_share: Array | float = 1.0

    @classmethod
    def of(
        cls,
        fit: LinearFit,
        grouped: Posterior,
        compositions: Compositions,
        games: Matchups,
        pool: Array,
    ) -> Self:
        """As played. `grouped` is the fit's posterior."""
        elements, independent = slice(len(fit.confounders), None), grouped
        if games.group is not None:
            independent = posterior(fit, replace(games, group=None))[0]
        return cls(
            fit.weights[elements],
            fit.dispersion * fit.prior_variance[elements],
            independent,
            grouped,
            SpreadPrior.of_strengths(compositions, games),
            pool,
            games.appearances(len(compositions)) @ compositions.counts + 1e-9,
        )

    def with_players(self, fit: LinearFit, players: Adjustment, widening: float) -> Self:
        """From a fit to the player model's rows, with that model's covariance."""
        elements = slice(len(fit.confounders), None)
        covariance = players.covariance[elements, elements]
        return replace(
            self,
            weights=fit.weights[elements],
            prior=fit.prior_variance[elements],
            independent=replace(self.posterior, covariance=covariance),
            posterior=replace(self.posterior, covariance=widening * covariance),
            sampling_share=players.sampling_share,
        )

    def widening_by_groups(self) -> float:
        """How far a user's groups raise the variances. The player model does not see them."""
        alone = replace(self, posterior=self.independent)
        return float(np.median(self.readings().error / alone.readings().error) ** 2)

    @cached_property
    def belief(self) -> Belief:
        reading, noise = self._unshrunk
        return Belief.of(reading, self.sampling_share * noise, self.expected)

    @cached_property
    def _unshrunk(self) -> tuple[Array, Array]:
        return unshrunk(self.weights, self.independent.own_variance, self.prior)

    def shrunk(self) -> Estimates:
        value, variance = (
            self._centred(self.weights),
            self._against_average(self.with_mixture(self.posterior))[0],
        )
        middle, wide_error = self._under(self.expected.far**2 + self.belief.spread**2)
        return Estimates(value, np.sqrt(variance), self.pool, middle - value, wide_error)

    def readings(self) -> Estimates:
        return Estimates(*self._under(NO_EVIDENCE**2), self.pool)

    def with_mixture(self, posterior: Posterior) -> Posterior:
        """Any fit's posterior, with the doubt about how far to shrink each element."""
        return posterior.with_shifts(self.belief.mixture_variance)

    def noise(self, posterior: Posterior, draws: int, rng: np.random.Generator) -> Array:
        """Draws from a fit's posterior, less its weights."""
        noise = posterior.noise(draws, rng)
        departures = self.belief.departures(noise[:, : len(self.weights)], rng)
        return noise + posterior.moved(departures)

    def _under(self, prior: float) -> tuple[Array, Array]:
        """Each element against the average, and its error, if it alone had this prior variance."""
        own = self.independent.own_variance
        variance, shared = self._against_average(self.independent)
        # Its weight and that weight's variance grow by `freed` times themselves, and its distance
        # from the average by `gain` times the weight.
        freed = 1 / (1 / self._unshrunk[1] + 1 / prior) / own - 1
        gain = freed * shared / own
        grouped, grouped_shared = self._against_average(self.posterior)
        by_groups = grouped - variance + 2 * gain * (grouped_shared - shared)
        by_groups += gain**2 * (self.posterior.own_variance - own)
        variance = variance + gain * shared + np.maximum(by_groups, 0)
        # One that met no other is its own average, yet nothing is known of it.
        variance[np.bincount(self.pool)[self.pool] == 1] = prior
        return self._centred(self.weights) + gain * self.weights, np.sqrt(variance)

    def _centred(self, values: Array) -> Array:
        return centred(values, self.pool, self.picks)

    def _against_average(self, posterior: Posterior) -> tuple[Array, Array]:
        """The variance of each weight less the average, and its covariance with that weight."""
        with_average = posterior.times(self.picks / np.bincount(self.pool, self.picks)[self.pool])
        shared = posterior.own_variance - with_average
        return np.maximum(shared - self._centred(with_average), 1e-12), shared
