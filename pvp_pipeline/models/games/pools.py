"""Pools: sets of compositions whose ratings can be compared with each other."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pvp_pipeline.models.games.compositions import EMPTY, Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups


def element_groups(compositions: Compositions, matchups: Matchups) -> Array:
    """Number the elements so that two share a number when a chain of games links them."""
    members, size = compositions.members, len(compositions.vocabulary.elements)
    links = sparse.csr_array((size, size), dtype=bool)
    ends = [(members[matchups.a, 0], members[matchups.b, 0])]
    ends += [(members[:, 0], np.where(m == EMPTY, members[:, 0], m)) for m in members.T[1:]]
    for first, second in ends:
        links += sparse.csr_array((np.ones(len(first), bool), (first, second)), (size, size))
    return connected_components(links, directed=False)[1]


def find_pools(compositions: Compositions, matchups: Matchups) -> Array:
    """Each composition's pool: one context, and one group of elements that meet.

    Pool 0 has the most games.
    """
    group = element_groups(compositions, matchups)[compositions.members[:, 0]]
    codes = compositions.context.astype(np.int64) * (int(group.max(initial=0)) + 1) + group
    distinct, pool = np.unique(codes, return_inverse=True)
    games = np.bincount(pool[matchups.a], matchups.games, len(distinct))
    return np.argsort(np.argsort(-games, kind="stable"))[pool]


def centred(values: Array, pool: Array, weight: Array) -> Array:
    """Subtract each pool's weighted mean."""
    return values - (np.bincount(pool, weight * values) / np.bincount(pool, weight))[pool]


def against_average(values: Array, covariance: Array, weight: Array) -> tuple[Array, Array]:
    """Each value less the weighted mean of all, and the variance of that."""
    share = (weight + 1e-9) / (weight + 1e-9).sum()
    variance = np.diag(covariance) - 2 * covariance @ share + share @ covariance @ share
    return values - share @ values, np.maximum(variance, 1e-12)
