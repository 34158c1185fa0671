"""What to nerf and buff, and what the model expects each change to do.

    edge = expit(effect) - 0.5,  log R'(c) = log R(c) - effect * (times c picks the element)

Our own heuristic. Effects are tested by Holm's (1979) method, and Top-D and Top-B retaken on R'.
"""

import numpy as np
import pandas as pd
from scipy.special import expit

from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, holm
from pvp_pipeline.balance.top_b import top_b
from pvp_pipeline.balance.top_d import top_d
from pvp_pipeline.findings.fitted import Fitted

# Keeps the list short enough to act on.
_MOST_EACH_WAY = 3
# With enough games any difference is clear, so a candidate must also be a point from average.
_LEAST_EDGE = 0.01
_COLUMNS = ["action", "rank", "element", "p_value", "shift", "top_b_after", "gap", "top_d_after"]


def candidate_table(fitted: Fitted) -> pd.DataFrame:
    """Elements clearly above or below the average pick, each moved in turn to that average.

    The effects are those in the largest pool, with the counter table held as it is.
    """
    effects, table, rows = fitted.rating.elements, fitted.supported.table, fitted.pools[0].measured
    counts = fitted.compositions.counts[rows]
    tested = np.flatnonzero(
        (fitted.element_games >= fitted.settings.min_games) & (counts.sum(axis=0) > 0)
    )
    value = effects.value[tested]
    p_value, edge = holm(value, effects.error[tested]), expit(value) - 0.5
    found = []
    for action, sign in (("nerf", 1), ("buff", -1)):
        clear = np.flatnonzero((p_value < FALSE_ALARM_RATE) & (sign * edge >= _LEAST_EDGE))
        for rank, place in enumerate(clear[np.argsort(-sign * value[clear])][:_MOST_EACH_WAY], 1):
            element = tested[place]
            moved = fitted.log_rating[rows] - value[place] * counts[:, [element]].toarray()[:, 0]
            name = fitted.compositions.vocabulary.elements[element]
            balance = top_b(moved, table.categories[rows], table.table)
            start = (action, rank, name, p_value[place], -edge[place], balance)
            found += [(*start, gap, top_d(moved, gap)) for gap in fitted.settings.gaps]
    return pd.DataFrame(found, columns=_COLUMNS)
