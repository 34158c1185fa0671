"""Top-B Balance: how many compositions no other beats against every opponent.

    a dominates b  when  W(a, c) > W(b, c) for every category leader c
    B = the number of leaders that no leader dominates

Algorithm 2 of Lin et al. (2024), with W from their equation 13.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit


def category_leaders(log_rating: NDArray, categories: NDArray) -> NDArray:
    """The best composition of each category present; the first, where several tie."""
    best = np.full(categories.max() + 1, -np.inf)
    np.maximum.at(best, categories, log_rating)
    tied = np.flatnonzero(log_rating == best[categories])
    return tied[np.unique(categories[tied], return_index=True)[1]]


def win_matrix(log_rating: NDArray, categories: NDArray, table: NDArray) -> NDArray:
    """The paper's win value of each composition against each, unclipped."""
    return expit(log_rating[:, None] - log_rating) + table[np.ix_(categories, categories)]


def undominated(log_rating: NDArray, categories: NDArray, table: NDArray) -> NDArray:
    """The places of the compositions that Top-B counts."""
    leaders = category_leaders(log_rating, categories)
    win = win_matrix(log_rating[leaders], categories[leaders], table)
    dominates = (win[:, None, :] > win[None, :, :]).all(axis=2)
    return leaders[~dominates.any(axis=0)]


def top_b(log_rating: NDArray, categories: NDArray, table: NDArray) -> int:
    return len(undominated(log_rating, categories, table))
