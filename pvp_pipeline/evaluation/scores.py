"""How well win values fit a set of games.

    relation(w) = stronger if w > 0.501, weaker if w < 0.499, else the same
    accuracy = per cent of games with relation(prediction) = relation(the pair's mean win value)

Section 4.2 of Lin et al. (2024). Log loss and Brier score are means per game.
"""

from dataclasses import dataclass

import numpy as np

from pvp_pipeline.models.counters.table import win_value
from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.games.matchups import Matchups

# The paper's band, and a hair more so that rounding leaves 0.499 and 0.501 inside it.
_SAME = 0.001 + 1e-12


@dataclass(frozen=True)
class Scores:
    accuracy: float
    log_loss: float
    brier: float


def _relation(value: Array) -> Array:
    """1 for stronger, 0 for the same and -1 for weaker."""
    return np.sign(value - 0.5) * (np.abs(value - 0.5) > _SAME)


def score(matchups: Matchups, predicted: Array) -> Scores:
    """Accuracy is the paper's: the per cent of games whose predicted strength relation is the one
    their pair shows in these same games. NaN is no prediction: wrong there, a coin elsewhere."""
    games, direction = matchups.games, np.sign(matchups.b - matchups.a)
    place = matchups.pairs()[2]
    lead = np.bincount(place, direction * (matchups.score - games / 2)) / np.bincount(place, games)
    right = _relation(0.5 + direction * lead[place]) == _relation(predicted)
    value, total = win_value(np.nan_to_num(predicted, nan=0.5)), games.sum()
    return Scores(
        accuracy=float(100 * games[right].sum() / total),
        log_loss=float(matchups.log_loss(value).sum() / total),
        brier=float(matchups.squared_error(value).sum() / total),
    )
