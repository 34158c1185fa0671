"""Each pick's strength in each slice of the games, such as a bracket or a map.

    raw[s] = overall + (H_s + I / 4)^-1 g_s
    pooled[s] = raw[s] - (1 - kept) * v_s / (v_s + v_rest) * (raw[s] - rest)

The first is one Newton step on the slice's own games, with gradient g and curvature H. The second
shares strength: `rest` is the pick's precision-weighted mean in the other slices, v are variances,
and `kept` is from adaptive shrinkage of all such differences (Stephens 2017). So a slice follows
the others unless its own games clearly say otherwise.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from pvp_pipeline.balance.change import weighted_median
from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.games.pools import against_average
from pvp_pipeline.models.rating.confounders import SIDE, Confounder, expected_value
from pvp_pipeline.models.shrinkage import shrink

# In squared log odds: so wide that it only fixes the average, which games cannot.
_VAGUE = 4.0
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
    """`apart` is each raw strength less the pick's in the other slices, with its `apart_error`."""

    value: Array
    variance: Array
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
    kept, doubt, seen = np.zeros(apart.shape), np.zeros(apart.shape), raw.games > 0
    shrinkage = shrink(apart[seen], noise[seen])
    kept[seen], doubt[seen] = shrinkage.kept, shrinkage.doubt
    kept = np.maximum(kept, _LEAST_DIFFERENCE / (_LEAST_DIFFERENCE + noise))
    own = raw.variance / noise
    variance = raw.variance * (1 - (1 - kept) * own) + doubt * (own * apart) ** 2
    return Pooled(raw.value - (1 - kept) * own * apart, variance, apart, np.sqrt(noise))
