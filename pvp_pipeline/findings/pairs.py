"""Pairs of elements that do more than their sum: synergies, and single matchups.

    edge = sum(value - p) / games,  error = sqrt(sum(p * (1 - p))) / games

The sums run over the games that hold the pair, and p is the expected win value: from single
elements for a synergy, from the whole rating for a counter. This is a score test (Rao 1948) that
takes p as known, with Holm's (1979) correction. Groups can only widen the error.

With one pick a side the variance is less by 1 - h, where h is the pair's leverage. How much of a
real edge the strengths absorb then depends on who happened to meet whom, so for the interval

    error^2 = (1 - h) * sum(p * (1 - p)) / games^2 + h * edge^2 / games
"""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, Z95, holm
from pvp_pipeline.findings.fitted import Fitted
from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.picks.model import COUNTER
from pvp_pipeline.models.picks.pairs import MOST_LEVERAGE

# The usual rule of thumb for treating a mean as normal. Near even chances, half as many do.
_LEAST_PAIR_GAMES, _LEAST_INFORMATION = 30, 3.5
# The chance of finding a matchup as lopsided as the report says could go unseen.
_POWER = 0.9
# Added to a pair's games with the expected result (Agresti and Coull 1998), so that an unbeaten run
# is not shown as a certain win.
_EVEN_GAMES = 4
_PAIR_COLUMNS = ["kind", "element_a", "element_b", "edge", "low", "high", "games", "p_value"]


def pair_table(fitted: Fitted) -> tuple[pd.DataFrame, float | None]:
    """Synergies and counters that stand out once every pair tested is allowed for, and the weakest
    counter that would do so in a pair with the median number of games."""
    compositions = fitted.compositions
    names = np.array(compositions.vocabulary.elements, object)[compositions.paired]
    real = ~fitted.is_remainder[compositions.paired]
    frames, detectable = [], None
    for kind, sums in sorted(fitted.pick_model.sums.items(), reverse=True):
        left = np.ones_like(sums.games) if compositions.has_teams else sums.left
        enough = (sums.games >= _LEAST_PAIR_GAMES) | (sums.information >= _LEAST_INFORMATION)
        testable = enough & (left > 1 - MOST_LEVERAGE)
        first, second = tested = np.nonzero(np.triu(testable & np.outer(real, real), 1))
        games, left = sums.games[tested], left[tested]
        edge, error = sums.total[tested] / games, np.sqrt(sums.variance[tested] * left) / games
        if kind == COUNTER:
            first, second = np.where(edge < 0, (second, first), (first, second))
            edge = np.abs(edge)
            if len(edge):
                needed = ndtri(_POWER) - ndtri(FALSE_ALARM_RATE / 2 / len(edge))
                detectable = min(float(needed * np.median(error / left)), 0.5)
        margin = Z95 * np.sqrt(error**2 + (1 - left) * edge**2 / games)
        shown = _shown(edge, margin, games)
        values = (kind, names[first], names[second], *shown, games, holm(edge, error))
        frame = pd.DataFrame(dict(zip(_PAIR_COLUMNS, values, strict=True)))
        frames.append(frame[(frame["p_value"] < FALSE_ALARM_RATE) & (np.abs(edge) > margin)])
    return pd.concat(frames, ignore_index=True), detectable


def _shown(edge: Array, margin: Array, games: Array) -> Array:
    """The edge and the ends of its interval. Fifty points make an even matchup certain, so more is
    shown only where the whole interval lies beyond them."""
    low, high = edge - margin, edge + margin
    figures = np.array([np.clip(edge * games / (games + _EVEN_GAMES), low, high), low, high])
    most = np.where(np.abs(edge) - margin < 0.5, 0.5, 1)
    return np.clip(figures, -most, most)
