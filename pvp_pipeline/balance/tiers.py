"""Tiers: a pool's compositions, cut where the games leave little doubt of who is on which side.

    wrong(cut) = sum over a above it and b below it of Phi(-(log R(a) - log R(b)) / its error)

That is how many of the pairs that a cut puts in order are expected to be the other way round. Of
the cuts with few, the one that explains most of the ratings' variance is made first. Our own rule.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from pvp_pipeline.balance.pool_ratings import PoolRatings

LETTERS = "SABCDE"
# Judgements. A cut may get a tenth of a pair wrong, within these shares of the pairs it parts: the
# first lets a long, dense list be cut once it is well known, and the second is a 95% test.
_MOST_WRONG, _ALWAYS_FEW, _NEVER_FEW = 0.1, 0.005, 0.025
# In log odds, one point: tiers whose means are closer than this are not worth telling apart.
_LEAST_STEP = 0.04
# A larger pool is cut by this many of its compositions, evenly spaced in rank. Its ratings have no
# gaps to cut at, so the 95% test is enough.
_MOST_COMPARED = 400


def tiers(ratings: PoolRatings, stands_out: NDArray) -> NDArray:
    """Each composition's tier, from 0, the strongest.

    `stands_out` is 1 or -1 for one that is above or below average on its own evidence, and else 0.
    A pool with any has two tiers at least, even where no cut is sure.
    """
    order = np.argsort(-ratings.value, kind="stable")
    order = order[np.linspace(0, len(order) - 1, min(len(order), _MOST_COMPARED)).astype(int)]
    value = ratings.value[order]
    error = np.maximum(ratings.difference_error(order, order), 1e-12)
    few = _ALWAYS_FEW if len(order) == len(ratings.value) else _NEVER_FEW
    ranking = _Ranking(value, np.triu(ndtr((value - value[:, None]) / error), 1), few)
    ends = [0, len(order)]
    while len(ends) <= len(LETTERS):
        gain, cut = max(ranking.best_cut(*tier) for tier in pairwise(ends))
        if not gain:
            break
        ends = sorted([*ends, cut])
    if len(ends) == 2 and (cut := ranking.surest_cut(stands_out[order])):
        ends.insert(1, cut)
    borders = [(value[end - 1] + value[end]) / 2 for end in ends[1:-1]]
    return np.searchsorted(-np.array(borders), -ratings.value)


@dataclass(frozen=True)
class _Ranking:
    """Log ratings, best first, and the chance that each is in truth behind each later one.
    A cut is the number of places above it."""

    value: NDArray
    behind: NDArray
    always_few: float

    def wrong(self, start: int, end: int) -> NDArray:
        """For each cut inside a tier."""
        behind = self.behind[start:end, start:end]
        return np.cumsum(behind.sum(axis=1) - behind.sum(axis=0))[:-1]

    def best_cut(self, start: int, end: int) -> tuple[float, int]:
        """The sum of squares that a tier's best sure cut explains, or 0, and that cut."""
        value = self.value[start:end]
        if len(value) < 2:
            return 0.0, start
        above, total = np.arange(1, len(value)), np.cumsum(value)[:-1]
        step = total / above - (value.sum() - total) / above[::-1]
        pairs = above * above[::-1]
        allowed = np.clip(_MOST_WRONG, self.always_few * pairs, _NEVER_FEW * pairs)
        sure = self.wrong(start, end) < allowed
        gain = np.where(sure & (step >= _LEAST_STEP), step**2 * pairs / len(value), 0)
        return float(gain.max()), start + 1 + int(gain.argmax())

    def surest_cut(self, stands_out: NDArray) -> int:
        """Of those that part one that stands out from the middle of the list; 0 for none."""
        size = len(self.value)
        cuts, (high, low) = np.arange(1, size), (np.flatnonzero(stands_out == s) for s in (1, -1))
        parts = (high.min(initial=size) < cuts) & (cuts <= size / 2)
        parts |= (size / 2 <= cuts) & (cuts <= low.max(initial=0))
        share = self.wrong(0, size) / (cuts * cuts[::-1])
        return int(cuts[parts][share[parts].argmin()]) if parts.any() else 0
