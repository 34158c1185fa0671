"""How the meta moved: each pick's rate against the previous patch.

    error of log(rate after / rate before) = sqrt((1 - rate before) / picks before + the same after)

Katz's interval for a ratio of proportions (Katz et al. 1978), with Holm's correction. Players keep
their mains, so a rate moves by more than this says without any cause in the game.
"""

import numpy as np
import pandas as pd

from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, Z95, holm

# A judgement: a buff or nerf tends to move a pick rate by about a fifth, and less is daily churn.
_LEAST_RATIO = 1.15


def pick_rate_table(before: pd.DataFrame, after: pd.DataFrame, *, repeated: bool) -> pd.DataFrame:
    """From two tables of `element, picks, pick_rate`, for the elements in both."""
    columns = ["element", "picks", "pick_rate"]
    both = before[columns].merge(after[columns], on="element", suffixes=("_before", "_after"))
    ratio = np.log(both["pick_rate_after"] / both["pick_rate_before"]).to_numpy()
    variance = sum(
        # A pick can be taken twice by one side, so its rate can pass 1.
        (1 - both[f"pick_rate_{when}"].clip(upper=0.9)) / both[f"picks_{when}"]
        for when in ("before", "after")
    )
    error = np.sqrt(np.asarray(variance, float))
    p_value = holm(ratio, error, repeated=repeated)
    moved = (p_value < FALSE_ALARM_RATE) & (np.abs(ratio) >= np.log(_LEAST_RATIO))
    return both.assign(log_ratio=ratio, margin=Z95 * error, p_value=p_value, moved=moved)
