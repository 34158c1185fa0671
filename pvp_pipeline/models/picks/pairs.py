"""What the games say of each two picks, and how surely.

    edge = trend + kept * reading,  reading = (the pair's mean residual - trend) / (1 - h)

The residuals are from strengths that are not shrunk, or what was shrunk away would pass for pairs.
Those strengths have absorbed a share h of each pair, its leverage. With one pick a side, h is the
pair's weight times its effective resistance in the graph of pairs (Spielman and Srivastava 2011),
and the edge is what is left. In teams, 1 - h is the product of each pick's share of games without
the other, and the edge is the whole of it, so that sums of edges hold for any draft.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.special import expit, logit

from pvp_pipeline.models.games.blocks import crossed, stacked
from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.picks.smoothing import NOISE, Smoothed
from pvp_pipeline.models.rating.logistic import fit_logistic
from pvp_pipeline.models.rating.terms import SYNERGY
from pvp_pipeline.models.shrinkage import averaged

# In squared log odds: it frees any pick with tens of games, and holds one with two or three.
_FREE_STRENGTH = 0.25
# Judgements, in log odds: pairs in a team differ by under a point, and single matchups by a few.
_TYPICAL_IN_TEAMS, _TYPICAL_ALONE = 0.02, 0.08
# Past this leverage the pair's games are all that its two strengths rest on, and cannot test them.
MOST_LEVERAGE = 0.9


@dataclass(frozen=True)
class PairSums:
    """For each two `paired` elements: summed residuals, their variance, what that would be without
    groups, and games. `left` is 1 - h."""

    total: Array
    variance: Array
    information: Array
    games: Array
    left: Array


@dataclass(frozen=True)
class PairEdges:
    """Picks by picks, in win value: `trend` and each pair's `own` part, with their variances.

    `kept` is the share of the pair's reading that is in `own`, and `noise` the reading's variance.
    """

    trend: Array
    trend_variance: Array
    own: Array
    own_variance: Array
    kept: Array
    noise: Array

    @property
    def edge(self) -> Array:
        return self.trend + self.own

    @property
    def error(self) -> Array:
        return np.sqrt(self.own_variance + (1 - self.kept) ** 2 * self.trend_variance)


def with_own_strengths(compositions: Compositions, rows: Matchups, expected: Array) -> Array:
    """The expected win values, once each element's strength is refitted with little shrinkage."""
    counts, before = compositions.counts, logit(np.clip(expected, 1e-3, 1 - 1e-3))
    design = stacked(len(rows), lambda some: (counts[rows.a[some]] - counts[rows.b[some]]).copy())
    more = fit_logistic(design, rows, np.full(design.shape[1], _FREE_STRENGTH), before)
    return expit(before + design @ more)


def pair_sums(kind: str, compositions: Compositions, rows: Matchups, expected: Array) -> PairSums:
    present = compositions.counts_of(compositions.paired).astype(np.int8)
    present.sum_duplicates()
    present.data[:] = 1

    def summed(values: Array, sign: int, some: Array | slice = slice(None)) -> Array:
        a, b, weight = rows.a[some], rows.b[some], values[some].astype(float)
        if kind == SYNERGY:
            return crossed(present, weight, a, a) + sign * crossed(present, weight, b, b)
        one_way = crossed(present, weight, a, b)
        return one_way + sign * one_way.T

    residual = rows.score - rows.games * expected
    games, total = summed(rows.games, 1), summed(residual, -1)
    variance = information = summed(rows.games * expected * (1 - expected), 1)
    if rows.group is not None:
        grouped, edge = np.zeros_like(variance), total / np.maximum(games, 1)
        for group in np.unique(rows.group):
            some = np.flatnonzero(rows.group == group)
            grouped += (summed(residual, -1, some) - edge * summed(rows.games, 1, some)) ** 2
        variance = np.maximum(variance, grouped)
    if compositions.has_teams:
        played = rows.appearances(len(compositions)).astype(float) @ present
        apart = 1 - games / (played + 1 / (NOISE * _FREE_STRENGTH))
        return PairSums(total, variance, information, games, apart * apart.T)
    return PairSums(total, variance, information, games, 1 - _leverage(games))


def _leverage(games: Array) -> Array:
    games = games - np.diag(np.diag(games))
    inverse = linalg.pinvh(np.diag(games.sum(axis=1)) - games)
    return games * (np.diag(inverse)[:, None] + np.diag(inverse) - 2 * inverse)


def pair_edges(sums: PairSums, smoothed: Smoothed, sign: int, *, teams: bool) -> PairEdges:
    """Unlike a prediction's, these assume no spread among pairs that the games do not show."""
    pair = np.triu_indices(len(sums.games), 1)
    left = np.maximum(sums.left[pair], 1 - MOST_LEVERAGE)
    # In an even game. A pair that never met has a reading of nothing, with next to no weight.
    games = sums.information[pair] / NOISE * left if teams else sums.games[pair]
    rest = (sums.total - smoothed.trend * sums.games)[pair] / (games + 1e-6)
    noise = (sums.variance[pair] * left + NOISE * 1e-6) / (games + 1e-6) ** 2
    typical = _TYPICAL_IN_TEAMS if teams else _TYPICAL_ALONE
    kept, variance = averaged(rest / NOISE, noise / NOISE**2, typical)

    def square(values: Array, sign: int = 1) -> Array:
        matrix = np.zeros(sums.games.shape)
        matrix[pair] = values
        return matrix + sign * matrix.T

    own = square(kept * rest, sign), square(variance * NOISE**2)
    return PairEdges(smoothed.trend, smoothed.trend_variance, *own, square(kept), square(noise))
