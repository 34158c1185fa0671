"""What to nerf and buff, and what the model expects each change to do.

    edge = expit(effect) - 0.5,  log R'(c) = log R(c) - effect * (times c picks the element)

Our own heuristic. Each pick is tested on its own evidence, by Holm's (1979) method, and moved by
its shrunk effect. Top-D and Top-B are retaken on R'.
"""

import numpy as np
import pandas as pd
from scipy.special import expit

from pvp_pipeline.balance.significance import median_count
from pvp_pipeline.balance.top_b import top_b
from pvp_pipeline.findings.elements import stands_out
from pvp_pipeline.findings.fitted import Fitted
from pvp_pipeline.findings.resampling import top_d_draws

# Keeps the list short enough to act on.
_MOST_EACH_WAY = 3
_COLUMNS = [
    *("action", "rank", "element", "p_value", "shift", "top_b_after"),
    *("slice_kind", "slice", "gap", "top_d_after"),
]


def candidate_table(fitted: Fitted, slices: pd.DataFrame, mastery: pd.DataFrame) -> pd.DataFrame:
    """Elements clearly above or below the average pick, each moved in turn to that average; then
    others that are out of line in one slice.

    The effects are those in the largest pool, with the counter table held as it is. A pick that is
    still being learnt is not buffed, since even its most practised players may yet improve.
    Bystanders are left alone.
    """
    effects, table, rows = fitted.rating.elements, fitted.supported.table, fitted.pools[0].measured
    counts, names = fitted.compositions.counts[rows], fitted.compositions.vocabulary.elements
    (clear, p_value), value = stands_out(fitted, fitted.readings), effects.value
    being_learnt = mastery.loc[mastery["being_learnt"].astype(bool), "element"]
    side = np.sign(fitted.readings.value)
    clear &= (side > 0) | ~np.isin(names, being_learnt)
    slices = slices[(slices["value"] > 0) | ~slices["element"].isin(being_learnt)]
    found: list[tuple[object, ...]] = []
    chosen = {
        sign: [e for e in np.argsort(-sign * value) if clear[e] and side[e] == sign]
        for sign in (1, -1)
    }
    named = [names[e] for each in chosen.values() for e in each[:_MOST_EACH_WAY]]
    local = slices[slices["out_of_line"].astype(bool) & ~slices["element"].isin(named)]
    local = local.sort_values("value", key=abs, ascending=False).drop_duplicates("element")
    for action, sign in (("nerf", 1), ("buff", -1)):
        overall = chosen[sign][:_MOST_EACH_WAY]
        for rank, element in enumerate(overall, 1):
            change = -value[element] * counts[:, [element]].toarray()[:, 0]
            balance = top_b(fitted.log_rating[rows] + change, table.categories[rows], table.table)
            after = median_count(top_d_draws(fitted, rows, change))
            shift = 0.5 - expit(value[element])
            start = (action, rank, names[element], p_value[element], shift, balance, None, None)
            found += [(*start, *each) for each in zip(fitted.settings.gaps, after, strict=True)]
        own = local[sign * local["value"] > 0].head(_MOST_EACH_WAY)
        for rank, row in enumerate(own.itertuples(), len(overall) + 1):
            shift = 0.5 - expit(row.value)
            where = (action, rank, row.element, row.p_value, shift, None, row.kind, row.slice)
            found += [(*where, gap, None) for gap in fitted.settings.gaps]
    return pd.DataFrame(found, columns=_COLUMNS)
