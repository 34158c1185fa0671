"""Each element's own effect, and the pairs of elements that do more than their sum.

    edge = sum(value - p) / games,  error = sqrt(sum(p * (1 - p))) / games

The sums run over the games that hold the pair, and p is the expected win value: from single
elements for a synergy, from the whole rating for a counter. This is a score test (Rao 1948) that
takes p as known, with Holm's (1979) correction. Groups can only widen the error.
"""

import numpy as np
import pandas as pd
from scipy import sparse

from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, Z95, holm
from pvp_pipeline.findings.fitted import Fitted
from pvp_pipeline.models.counters.element_counters import paired_elements
from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.games.matchups import Matchups

# The usual rule of thumb for treating a mean as normal.
_LEAST_PAIR_GAMES = 30
_PAIR_COLUMNS = ["kind", "element_a", "element_b", "edge", "margin", "games", "p_value"]


def element_table(fitted: Fitted) -> pd.DataFrame:
    estimates, matchups = fitted.rating.elements, fitted.matchups
    counts, size = fitted.compositions.counts, len(fitted.compositions)
    picks = fitted.picks @ counts
    return pd.DataFrame(
        {
            "element": fitted.compositions.vocabulary.elements,
            "element_group": estimates.pool,
            "log_effect": estimates.value,
            "error": estimates.error,
            "margin": Z95 * estimates.error,
            "picks": picks,
            "pick_rate": picks / fitted.picks.sum(),
            "win_rate": matchups.scores(size) @ counts / picks,
            "measured": fitted.element_games >= fitted.settings.min_games,
        }
    )


def pair_table(fitted: Fitted) -> pd.DataFrame:
    """Synergies and counters that stand out once every pair tested is allowed for."""
    compositions, rating = fitted.compositions, fitted.rating
    if not compositions.has_teams:
        return pd.DataFrame(columns=_PAIR_COLUMNS)
    matchups, elements = fitted.matchups.without_mirrors(), paired_elements(compositions)
    present = compositions.counts_of(elements).copy()
    present.sum_duplicates()
    present.data[:] = 1
    names = np.array(compositions.vocabulary.elements, object)[elements]
    additive = rating.expected(matchups, compositions.counts @ rating.elements.value)
    frames = []
    for kind, expected in (("synergy", additive), ("counter", rating.expected(matchups))):
        edge, error, games = _pair_edges(kind, present, matchups, expected)
        first, second = np.nonzero(np.triu(games >= _LEAST_PAIR_GAMES, 1))
        edge, error, games = edge[first, second], error[first, second], games[first, second]
        if kind == "counter":
            first, second = np.where(edge < 0, (second, first), (first, second))
            edge = np.abs(edge)
        values = (kind, names[first], names[second], edge, Z95 * error, games, holm(edge, error))
        frame = pd.DataFrame(dict(zip(_PAIR_COLUMNS, values, strict=True)))
        frames.append(frame[frame["p_value"] < FALSE_ALARM_RATE])
    return pd.concat(frames, ignore_index=True)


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
