"""Each element's own effect: with players allowed for where they are known, and as played."""

import numpy as np
import pandas as pd
from scipy.special import expit

from pvp_pipeline.balance.bystanders import bystanders
from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, holm
from pvp_pipeline.findings.fitted import Fitted
from pvp_pipeline.findings.pick_rates import pick_rate_error
from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.rating.model import LEAST_GAMES_TO_TEST, Estimates

# A judgement: with enough games any difference is clear, but under a point is not worth a patch.
_LEAST_EDGE = 0.01
# Judgements, in log odds. Switching players tell a pick's strength if they give it to within about
# 7 points, or to three times the error as played. In a thin patch it is games that are lacking, so
# there it is enough that allowing for players leaves the error under twice what it was.
_TELLING_ERROR, _MOST_WIDENING, _LITTLE_WIDENING = 0.15, 3.0, 2.0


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
            "low": estimates.low,
            "high": estimates.high,
            "own_effect": fitted.readings.value,
            "own_error": fitted.readings.error,
            "clear": stands_out(fitted, fitted.readings)[0],
            "picks": picks,
            "pick_rate": picks / fitted.picks.sum(),
            "pick_rate_error": pick_rate_error(fitted.patch),
            "win_rate": matchups.scores(size) @ counts / picks,
            "measured": fitted.element_games >= fitted.settings.min_games,
            "as_played": fitted.as_played.value,
            "as_played_error": fitted.as_played.error,
            "as_played_low": fitted.as_played.low,
            "as_played_high": fitted.as_played.high,
            "as_played_own_effect": fitted.as_played_readings.value,
            "as_played_own_error": fitted.as_played_readings.error,
            "as_played_clear": stands_out(fitted, fitted.as_played_readings)[0],
            "separated": separated(fitted),
            "remainder": fitted.is_remainder,
        }
    )


def separated(fitted: Fitted) -> Array:
    """Whether enough of each pick's players also play others to tell its strength from theirs."""
    if fitted.players is None:
        return np.zeros(len(fitted.element_games), bool)
    played = fitted.as_played_readings.error
    told = fitted.players.switch_error < np.maximum(_TELLING_ERROR, _MOST_WIDENING * played)
    return told | (fitted.readings.error < _LITTLE_WIDENING * played)


def stands_out(fitted: Fitted, readings: Estimates) -> tuple[Array, Array]:
    """Which elements are clearly a point or more from average, bystanders aside, and the
    p-values of the test."""
    tested = (fitted.element_games >= LEAST_GAMES_TO_TEST) & ~fitted.is_remainder
    p_value = np.ones(len(tested))
    p_value[tested] = holm(readings.value[tested], readings.error[tested])
    clear = (p_value < FALSE_ALARM_RATE) & (np.abs(expit(readings.value) - 0.5) >= _LEAST_EDGE)
    return clear & ~bystanders(
        readings.value, readings.error, clear, readings.pool, tested
    ), p_value
