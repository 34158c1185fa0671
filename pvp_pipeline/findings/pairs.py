"""Pairs of elements that do more than their sum: synergies, and single matchups.

    edge = sum(value - p) / games,  error = sqrt(sum(p * (1 - p))) / games

The sums run over the games that hold the pair, and p is the expected win value: from single
elements for a synergy, from the whole rating for a counter. This is a score test (Rao 1948) that
takes p as known, with Holm's (1979) correction. Groups can only widen the error.

With one pick a side the rating has absorbed a share h of each pair's noise, its leverage, so the
variance is less by 1 - h. h is the pair's weight times its effective resistance in the graph of
pairs (Spielman and Srivastava 2011).
"""

import numpy as np
import pandas as pd
from scipy import linalg, sparse
from scipy.special import ndtri

from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, Z95, holm
from pvp_pipeline.findings.fitted import Fitted
from pvp_pipeline.models.counters.element_counters import paired_elements
from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.games.matchups import Matchups

# The usual rule of thumb for treating a mean as normal.
_LEAST_PAIR_GAMES = 30
# Past this leverage the pair's games are all that its two ratings rest on, and cannot test them.
_MOST_LEVERAGE = 0.9
# The chance of finding a matchup as lopsided as the report says could go unseen.
_POWER = 0.9
_PAIR_COLUMNS = ["kind", "element_a", "element_b", "edge", "margin", "games", "p_value"]


def pair_table(fitted: Fitted) -> tuple[pd.DataFrame, float | None]:
    """Synergies and counters that stand out once every pair tested is allowed for, and the weakest
    counter that would do so in a pair with the median number of games."""
    compositions, rating = fitted.compositions, fitted.rating
    matchups, elements = fitted.matchups.without_mirrors(), paired_elements(compositions)
    present = compositions.counts_of(elements).copy()
    present.sum_duplicates()
    present.data[:] = 1
    names = np.array(compositions.vocabulary.elements, object)[elements]
    real = ~fitted.is_remainder[elements]
    expected = {"counter": rating.expected(matchups)}
    if compositions.has_teams:
        expected["synergy"] = rating.expected(matchups, compositions.counts @ rating.elements.value)
    frames, detectable = [], None
    for kind in sorted(expected, reverse=True):
        edge, error, games = _pair_edges(kind, present, matchups, expected[kind])
        left = np.ones_like(edge) if compositions.has_teams else 1 - _leverage(games)
        testable = (games >= _LEAST_PAIR_GAMES) & (left > 1 - _MOST_LEVERAGE) & np.outer(real, real)
        first, second = tested = np.nonzero(np.triu(testable, 1))
        edge, games, left = edge[tested], games[tested], left[tested]
        error = error[tested] * np.sqrt(left)
        if kind == "counter":
            first, second = np.where(edge < 0, (second, first), (first, second))
            edge = np.abs(edge)
            if len(edge):
                needed = ndtri(_POWER) - ndtri(FALSE_ALARM_RATE / 2 / len(edge))
                detectable = min(float(needed * np.median(error / left)), 0.5)
        values = (kind, names[first], names[second], edge, Z95 * error, games, holm(edge, error))
        frame = pd.DataFrame(dict(zip(_PAIR_COLUMNS, values, strict=True)))
        frames.append(frame[frame["p_value"] < FALSE_ALARM_RATE])
    return pd.concat(frames, ignore_index=True), detectable


def _leverage(games: Array) -> Array:
    games = games - np.diag(np.diag(games))
    inverse = linalg.pinvh(np.diag(games.sum(axis=1)) - games)
    return games * (np.diag(inverse)[:, None] + np.diag(inverse) - 2 * inverse)


def _pair_edges(
    kind: str, present: sparse.csr_array, matchups: Matchups, expected: Array
) -> tuple[Array, Array, Array]:
    """Per pair of elements: the mean residual, its standard error, and the games behind it."""

    def summed(values: Array, sign: int, rows: Array | slice = slice(None)) -> Array:
        a, b = present[matchups.a[rows]], present[matchups.b[rows]]
        weight = sparse.diags_array(values[rows].astype(float))
        if kind == "synergy":
            return (a.T @ (weight @ a) + sign * b.T @ (weight @ b)).toarray()
        one_way = (a.T @ (weight @ b)).toarray()
        return one_way + sign * one_way.T

    residual = matchups.score - matchups.games * expected
    games = summed(matchups.games, 1)
    variance = summed(matchups.games * expected * (1 - expected), 1)
    edge = summed(residual, -1) / np.maximum(games, 1)
    if matchups.group is not None:
        grouped = np.zeros_like(variance)
        for group in np.unique(matchups.group):
            rows = np.flatnonzero(matchups.group == group)
            grouped += (summed(residual, -1, rows) - edge * summed(matchups.games, 1, rows)) ** 2
        variance = np.maximum(variance, grouped)
    return edge, np.sqrt(variance) / np.maximum(games, 1), games
