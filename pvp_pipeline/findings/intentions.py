"""Whether each nerf and buff that a patch meant to make has worked.

Only the listed picks are tested, so Holm's correction is milder than for the patch as a whole.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import logit

from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, Z95, holm
from pvp_pipeline.findings.certainty import games_to_show

NERF, BUFF = "nerf", "buff"
# Judgements, in log odds: a change of under a point is none, and a pick within two points of
# average needs no more.
_NOTICEABLE, _NEAR_AVERAGE = 0.04, 0.08
# In points: an ordinary nerf, and the larger moves to wait for where it could never be shown.
_USUAL_MOVE, _LARGER_MOVES = 3, (5, 10, 20)


def intention_table(
    intended: Mapping[str, str], changes: pd.DataFrame, effects: pd.DataFrame, *, repeated: bool
) -> pd.DataFrame:
    """`intended` is `nerf` or `buff` by element. `changes` are from `change_table`, and `effects`
    have this patch's `element, own_log_effect, own_log_error`."""
    table = pd.DataFrame(list(intended.items()), columns=["element", "intent"], dtype=object)
    own = changes[changes["kind"] == "element"].set_index("name").reindex(table["element"])
    now = effects.set_index("element").reindex(table["element"])
    change, margin = (own[column].to_numpy(float) for column in ("log_change", "margin"))
    sign, seen = np.where(table["intent"] == NERF, -1, 1), np.isfinite(change)
    p_value = np.full(len(table), np.nan)
    p_value[seen] = holm(change[seen], margin[seen] / Z95, repeated=repeated)
    clear, stands = p_value < FALSE_ALARM_RATE, sign * now["own_log_effect"].to_numpy(float)
    far = np.abs(stands) >= np.maximum(_NEAR_AVERAGE, Z95 * now["own_log_error"].to_numpy(float))
    outcomes = {
        "not_seen": ~seen,
        "other_way": clear & (sign * change < 0),
        "overshot": clear & far & (stands > 0),
        "not_enough": clear & far,
        "worked": clear,
        "no_effect": sign * change + margin < _NOTICEABLE,
    }
    outcome = np.select(list(outcomes.values()), list(outcomes), "too_early")
    return table.assign(outcome=outcome, log_change=change, margin=margin, p_value=p_value)


def wait_for(
    row: Mapping[str, Any], was: float, later_share: float, games: int, listed: int
) -> tuple[float, int | None]:
    """For a row of `intended_changes` that is too early to tell: a move, as an edge, and the
    further games that would show it, or None. The other arguments are as for `games_to_show`.

    The move is an ordinary one, or what brings a pick whose edge `was` further out to average. It
    is never more than the change's interval allows.
    """
    sign = -1 if row["intent"] == NERF else 1
    low, seen, high = sorted(sign * row[key] for key in ("low", "change", "high"))
    most = max(int(100 * high), 1)
    first = min(max(_USUAL_MOVE, round(-100 * sign * was)), most)
    # An edge of a half has no log odds.
    low, seen, high = logit(0.5 + np.clip([low, seen, high], -0.499999, 0.499999))
    error = max(high - seen, seen - low) / Z95
    for points in (first, *(n for n in _LARGER_MOVES if first < n <= most)):
        move = logit(0.5 + min(points, 49) / 100)
        if more := games_to_show(move, seen, error, later_share, games, listed):
            return points / 100, more
    return first / 100, None
