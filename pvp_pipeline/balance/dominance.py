"""Which compositions are clearly outdone against every opponent. The rest are viable.

    a clearly dominates b  when  W(a, c) - W(b, c) > 1.96 * its error  for every category leader c

This is Top-B's comparison with a margin for error, and with no error the two agree. Ratings are
posterior means, which already allow for the luck of being the best or worst of many.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from pvp_pipeline.balance.pool_ratings import PoolRatings
from pvp_pipeline.balance.significance import Z95
from pvp_pipeline.balance.top_b import category_leaders

UNDOMINATED = -1
# In a pool this small, every composition is tried against every other.
_MOST_ALL_PAIRS = 200
# Caps the pairs that are compared at once.
_PAIRS = 500_000
# Log ratings this close differ by rounding, such as a network's float32, not by strength.
_TIED = 1e-6


def dominated_by(
    ratings: PoolRatings, categories: NDArray, table: NDArray, cell_error: NDArray
) -> NDArray:
    """For each composition, one that clearly dominates it, or `UNDOMINATED`.

    That is its category's leader if it can be, and else the best rated.
    """
    value = ratings.value
    leaders = category_leaders(value, categories)
    result = np.full(len(value), UNDOMINATED)
    # Within a category the ratings alone decide, which settles most of a large pool in one pass.
    order = np.argsort(categories.astype(np.int16), kind="stable")
    groups = np.split(order, np.searchsorted(categories[order], categories[leaders[1:]]))
    for leader, members in zip(leaders, groups, strict=True):
        if len(members) > 1:
            error = ratings.difference_error(members, leader[None])[:, 0]
            result[members[value[leader] - value[members] > Z95 * error + _TIED]] = leader

    rivals, left = _rivals(ratings, categories, leaders), np.flatnonzero(result == UNDOMINATED)
    for rows in np.array_split(left, len(left) * len(rivals) // _PAIRS + 1):
        error = ratings.difference_error(rows, rivals)
        clear = value[rivals] - value[rows, None] > Z95 * error + _TIED
        row, rival = np.nonzero(clear | (categories[rows, None] != categories[rivals]))
        a, b, error = rivals[rival], rows[row], error[row, rival]
        for opponent in leaders:
            if not len(a):
                break
            edge, doubt = table[:, categories[opponent]], cell_error[:, categories[opponent]]
            ours, theirs = categories[a], categories[b]
            win_a, win_b = expit(value[a] - value[opponent]), expit(value[b] - value[opponent])
            middle = (win_a + win_b) / 2
            variance = (middle * (1 - middle) * error) ** 2 + doubt[ours] ** 2 + doubt[theirs] ** 2
            ahead = win_a - win_b + edge[ours] - edge[theirs] > Z95 * np.sqrt(variance)
            kept = ahead | (ours == theirs)
            a, b, error = a[kept], b[kept], error[kept]
        beaten, first = np.unique(b, return_index=True)
        result[beaten] = a[first]
    return result


def _rivals(ratings: PoolRatings, categories: NDArray, leaders: NDArray) -> NDArray:
    """Those that may dominate, best first. A large pool has each category's best and surest."""
    rivals = np.arange(len(categories))
    if len(rivals) > _MOST_ALL_PAIRS:
        surest = category_leaders(ratings.value - Z95 * ratings.error, categories)
        rivals = np.union1d(leaders, surest)
    return rivals[np.argsort(-ratings.value[rivals], kind="stable")]
