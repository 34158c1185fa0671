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
from scipy import linalg
from scipy.special import ndtri

from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, Z95, holm
from pvp_pipeline.findings.fitted import Fitted
from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.picks.model import COUNTER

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
    compositions = fitted.compositions
    names = np.array(compositions.vocabulary.elements, object)[compositions.paired]
    real = ~fitted.is_remainder[compositions.paired]
    frames, detectable = [], None
    for kind, sums in sorted(fitted.pick_model.sums.items(), reverse=True):
        left = np.ones_like(sums.games) if compositions.has_teams else 1 - _leverage(sums.games)
        testable = (sums.games >= _LEAST_PAIR_GAMES) & (left > 1 - _MOST_LEVERAGE)
        first, second = tested = np.nonzero(np.triu(testable & np.outer(real, real), 1))
        games, left = sums.games[tested], left[tested]
        edge, error = sums.total[tested] / games, np.sqrt(sums.variance[tested] * left) / games
        if kind == COUNTER:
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
