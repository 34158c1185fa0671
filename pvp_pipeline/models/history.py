"""Each pick's strength now, given its readings in this patch and the ones before.

    strength[t] = strength[t - 1] + step,  reading[t] ~ N(strength[t], noise[t])
    step ~ N(0, drift^2) mostly, N(0, move^2) with chance p, and N(0, 0.8^2) now and then

A Gaussian-sum filter (Alspach and Sorenson 1972): each course that a pick may have taken is one
Kalman filter, and the likeliest are kept. So history is trusted until a reading contradicts it. The
first spread, drift, move and p are averaged over a grid by how well they explain all the picks.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import logsumexp, ndtr, softmax

from pvp_pipeline.models.games.compositions import Array

# In log odds, where 0.04 is a point: the spread of picks, their drift and their moves; and the
# share of picks that a patch moves.
_GRID = np.array(
    list(product((0.05, 0.1, 0.2, 0.4), (0.01, 0.03), (0.06, 0.12, 0.25), (0.03, 0.1, 0.3, 0.9)))
)
# However quiet a game has been, a pick may be broken or gutted, and that must get through.
_BREAK, _BREAK_CHANCE = 0.8, 0.01
# The chances of a move and of a break for a pick in a patch's list of changes. Its direction is not
# used, since whether it took is the question.
_LISTED_CHANCES = 0.7, 0.1
# Caps on time. Further courses and grid points carry under a hundredth of the weight.
_COURSES, _MOST_PICKS_TO_LEARN, _LEAST_WEIGHT = 12, 300, 0.01
# Halving a range of 20 this often leaves far under a hundredth of a point.
_BISECTIONS, _FURTHEST = 20, 10.0


@dataclass(frozen=True)
class Borrowed:
    """`low` and `high` bound the middle 95% of a belief that need not be normal."""

    value: Array
    error: Array
    low: Array
    high: Array


def borrow(reading: Array, noise: Array, listed: Array) -> Borrowed:
    """Each is patches by picks, oldest first. Noise is infinite where a pick was not played."""
    known = np.argsort(-(1 / noise).sum(axis=0), kind="stable")[:_MOST_PICKS_TO_LEARN]
    log_weight, _, _ = _filtered(_GRID, reading[:, known], noise[:, known], listed[:, known])
    chance = softmax(logsumexp(log_weight, axis=2).sum(axis=1))
    kept = chance >= min(_LEAST_WEIGHT, chance.max())
    log_weight, mean, variance = _filtered(_GRID[kept], reading, noise, listed)
    weight = softmax(log_weight, axis=2) * (chance[kept] / chance[kept].sum())[:, None, None]
    value = (weight * mean).sum(axis=(0, 2))
    spread = (weight * (variance + (mean - value[:, None]) ** 2)).sum(axis=(0, 2))

    def quantile(share: float) -> Array:
        point = np.zeros(len(value))
        for halving in range(_BISECTIONS):
            below = (weight * ndtr((point[:, None] - mean) / np.sqrt(variance))).sum(axis=(0, 2))
            point += np.where(below < share, 1, -1) * _FURTHEST / 2 ** (halving + 1)
        return point

    return Borrowed(value, np.sqrt(spread), quantile(0.025), quantile(0.975))


def _filtered(
    grid: Array, reading: Array, noise: Array, listed: Array
) -> tuple[Array, Array, Array]:
    """By grid point, pick and course: its log likelihood, and the mean and variance it ends in."""
    first, drift, move, moving = (column[:, None] for column in grid.T)
    shape = (len(grid), reading.shape[1])
    log_weight = mean = variance = np.zeros((*shape, 1))
    for patch, (seen, doubt, changed) in enumerate(zip(reading, noise, listed, strict=True)):
        moves = np.where(changed, _LISTED_CHANCES[0], moving)
        breaks = np.where(changed, _LISTED_CHANCES[1], _BREAK_CHANCE)
        sizes = (drift, move, _BREAK) if patch else (first, first, _BREAK + first)

        def by_step(*values: Array | float) -> Array:
            return np.stack([np.broadcast_to(v, shape) for v in values], axis=-1)[:, :, None, :]

        chances = by_step(1 - moves - breaks, moves, breaks)
        log_weight = (log_weight[..., None] + np.log(chances)).reshape(*shape, -1)
        variance = (variance[..., None] + by_step(*sizes) ** 2).reshape(*shape, -1)
        mean = np.repeat(mean, len(sizes), axis=2)
        gain, surprise = variance / (variance + doubt[:, None]), seen[:, None] - mean
        log_weight = log_weight + (np.log1p(-gain) - surprise**2 * gain / variance) / 2
        mean, variance = mean + gain * surprise, variance * (1 - gain)
        likeliest = np.argsort(-log_weight, axis=2, kind="stable")[:, :, :_COURSES]
        total = logsumexp(log_weight, axis=2, keepdims=True)
        log_weight, mean, variance = (
            np.take_along_axis(each, likeliest, 2) for each in (log_weight, mean, variance)
        )
        log_weight += total - logsumexp(log_weight, axis=2, keepdims=True)
    return log_weight, mean, variance
