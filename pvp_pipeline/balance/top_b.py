"""Top-B Balance: how many compositions no other beats against every opponent.

    a dominates b  when  W(a, c) > W(b, c) for every category leader c
    B = the number of leaders that no leader dominates

Algorithm 2 of Lin et al. (2024), with W from their equation 13.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

UNDOMINATED = -1


def category_leaders(log_rating: NDArray, categories: NDArray) -> NDArray:
    """The best composition of each category present; the first, where several tie."""
    best = np.full(categories.max() + 1, -np.inf)
    np.maximum.at(best, categories, log_rating)
    tied = np.flatnonzero(log_rating == best[categories])
    return tied[np.unique(categories[tied], return_index=True)[1]]


def win_matrix(log_rating: NDArray, categories: NDArray, table: NDArray) -> NDArray:
    """The paper's win value of each composition against each, unclipped."""
    return expit(log_rating[:, None] - log_rating) + table[np.ix_(categories, categories)]


def _dominates(
    leaders: NDArray, log_rating: NDArray, categories: NDArray, table: NDArray
) -> NDArray:
    win = win_matrix(log_rating[leaders], categories[leaders], table)
    return np.asarray((win[:, None, :] > win[None, :, :]).all(axis=2))


def top_b(log_rating: NDArray, categories: NDArray, table: NDArray) -> int:
    leaders = category_leaders(log_rating, categories)
    return int((~_dominates(leaders, log_rating, categories, table).any(axis=0)).sum())


def dominated_by(log_rating: NDArray, categories: NDArray, table: NDArray) -> NDArray:
    """For each composition, one that dominates it, or `UNDOMINATED`.

    That is its category's leader; for a leader, the best-rated undominated leader above it.
    """
    leaders = category_leaders(log_rating, categories)
    dominates = _dominates(leaders, log_rating, categories, table)
    beaten = np.asarray(dominates.any(axis=0))
    strength = np.where(dominates & ~beaten[:, None], log_rating[leaders][:, None], -np.inf)
    result = leaders[np.searchsorted(categories[leaders], categories)]
    result[leaders] = np.where(beaten, leaders[strength.argmax(axis=0)], UNDOMINATED)
    return result
