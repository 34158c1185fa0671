"""Each pick's strength in each slice of the games, such as a bracket or a map.

    raw[s] = overall + (H_s + I / 4)^-1 g_s
    departure[s] = kept * v_s / (v_s + v_rest) * (raw[s] - rest)

The first is one Newton step on the slice's own games, with gradient g and curvature H. The second
is how far the slice stands from the pick's mean: `rest` is its precision-weighted mean in the other
slices, v are variances, and `kept` is from shrinking all such differences together. So a slice
follows the pick's overall strength unless its own games clearly say otherwise.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from pvp_pipeline.balance.change import weighted_median
from pvp_pipeline.balance.significance import Z95
from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.games.pools import against_average
from pvp_pipeline.models.rating.confounders import SIDE, Confounder, expected_value
from pvp_pipeline.models.rating.model import Estimates
from pvp_pipeline.models.shrinkage import averaged

# In squared log odds: so wide that it only fixes the average, which games cannot.
_VAGUE = 4.0
# A judgement, in log odds: where a pick differs by slice, it is by a point or two.
_TYPICAL_DIFFERENCE = 0.06
# Slices may always differ by about a point, or intervals would claim that they are identical.
_LEAST_DIFFERENCE = 0.04**2


@dataclass(frozen=True)
class Sliced:
    """Slices by picks: log strength against the slice's average pick, its variance, and games."""

    value: Array
    variance: Array
    games: Array

    @classmethod
    def stacked(cls, slices: list[tuple[Array, Array, Array]]) -> "Sliced":
        return cls(*map(np.stack, zip(*slices, strict=True)))


@dataclass(frozen=True)
class Pooled:
    """`value` is the pick's mean over its slices, not shrunk, plus its shrunk `departure`. `apart`
    is each raw strength less the pick's in the other slices, with its `apart_error`."""

    value: Array
    variance: Array
    departure: Array
    departure_variance: Array
    apart: Array
    apart_error: Array


def slice_strengths(
    compositions: Compositions, rows: Matchups, overall: Array, confounders: tuple[Confounder, ...]
) -> tuple[Array, Array, Array]:
    """One row of `Sliced`, from a slice's games."""
    rows, counts = rows.without_mirrors(), compositions.counts
    sides = counts[rows.a], counts[rows.b]
    design = sides[0] - sides[1]
    expected = expected_value(rows, design @ overall, confounders)
    # A map may have a side advantage of its own.
    if any(each.name == SIDE for each in confounders):
        design = sparse.hstack([design, np.ones((len(rows), 1))], format="csr")
    weight = sparse.diags_array(rows.games * expected * (1 - expected))
    residual, size = rows.score - rows.games * expected, len(overall)
    covariance = linalg.inv(
        (design.T @ (weight @ design)).toarray() + np.eye(design.shape[1]) / _VAGUE
    )
    step, games = covariance @ (design.T @ residual), rows.games @ (sides[0] + sides[1])
    value, variance = against_average(overall + step[:size], covariance[:size, :size], games)
    if rows.group is not None and len(rows):
        left = residual - weight @ (design @ step)
        by_group = sparse.csr_array((left, (rows.group, np.arange(len(rows)))))
        pulls = ((by_group @ design) @ covariance)[:, :size]
        variance = np.maximum(variance, against_average(value, pulls.T @ pulls, games)[1])
    return value, variance, games


def pooled(raw: Sliced) -> Pooled:
    precision = np.where(raw.games > 0, 1 / raw.variance, 0)
    rest_precision = np.maximum(precision.sum(axis=0) - precision, 1 / _VAGUE)
    rest = ((precision * raw.value).sum(axis=0) - precision * raw.value) / rest_precision
    noise = raw.variance + 1 / rest_precision
    apart = raw.value - rest
    # Where stronger picks are played more, every pick stands lower against the average.
    apart -= np.array(
        [weighted_median(*pair) for pair in zip(apart, (raw.games > 0) / noise, strict=True)]
    )[:, None]
    kept, unsure, seen = np.zeros(apart.shape), np.zeros(apart.shape), raw.games > 0
    kept[seen], unsure[seen] = averaged(apart[seen], noise[seen], _TYPICAL_DIFFERENCE)
    own, least = raw.variance / noise, 1 / (1 / _LEAST_DIFFERENCE + 1 / noise)
    departure, departure_variance = kept * own * apart, own**2 * np.maximum(unsure, least)
    return Pooled(
        raw.value - own * apart + departure,
        raw.variance * (1 - own) + departure_variance,
        departure,
        departure_variance,
        apart,
        np.sqrt(noise),
    )


def in_part(overall: Estimates, departure: Array, error: Array) -> tuple[Array, Array, Array]:
    """Parts by picks: the strength that is shown in a slice or role, and its interval's middle
    and margin. Like the overall interval, it need not be centred on the strength."""
    middle = (overall.low + overall.high) / 2 + departure
    margin = np.hypot((overall.high - overall.low) / 2, Z95 * error)
    return overall.value + departure, middle, margin
