"""Ease apart from strength: each pick's edge by its player's earlier games on it."""

import numpy as np
import pandas as pd

from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, holm
from pvp_pipeline.findings.fitted import Fitted
from pvp_pipeline.models.games.compositions import Array

# A judgement, in log odds: a pick must cost a newcomer two points more than the average pick does.
_LEAST_GAP = 0.08


def mastery_table(fitted: Fitted) -> pd.DataFrame:
    """A row for each pick's first and last stage, and for those between that have enough games."""
    if fitted.players is None or (mastery := fitted.mastery) is None:
        return pd.DataFrame(
            columns=[
                *("element", "earlier_games", "games", "log_effect", "low", "high"),
                *("hard_to_learn", "being_learnt"),
            ]
        )
    # Groups widen the rating's errors, and every stage follows them.
    practised, widening = fitted.rating.elements, fitted.rating.widening
    stage_error = np.sqrt(mastery.variance * widening)
    stage_error[-1] = practised.error
    gap, error = mastery.own_gap, mastery.own_gap_error * np.sqrt(widening)
    hard, being_learnt = _clearly_costly(gap[0], error[0]), _clearly_costly(gap[1], error[1])
    # Picks that nobody has mastered are few and suspect, so they are tested by themselves.
    new = mastery.unmastered
    being_learnt[new] |= _clearly_costly(gap[0, new], error[0, new])
    shown = mastery.games >= fitted.settings.min_games
    shown[[0, -1]] = True
    stage, element = np.nonzero(shown)
    curve = practised.extended(element, (practised.value + mastery.gap)[shown], stage_error[shown])
    return pd.DataFrame(
        {
            "element": np.array(fitted.compositions.vocabulary.elements, object)[element],
            "earlier_games": mastery.starts[stage],
            "games": mastery.games[shown],
            "log_effect": curve.value,
            "low": curve.low,
            "high": curve.high,
            "hard_to_learn": hard[element],
            "being_learnt": being_learnt[element],
        }
    )


def _clearly_costly(gap: Array, error: Array) -> Array:
    return (holm(gap, error) < FALSE_ALARM_RATE) & (gap <= -_LEAST_GAP)
