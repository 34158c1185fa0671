"""Each element's effect with earlier patches borrowed from."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd
from scipy.special import logit

from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, Z95, holm
from pvp_pipeline.findings.certainty import THIN
from pvp_pipeline.models.history import Borrowed, borrow

# As for candidates: under a point is not worth a patch.
_LEAST_EFFECT = 0.04


def history_table(
    patches: Sequence[pd.DataFrame], listed: Sequence[Collection[str]], *, too_small: bool
) -> pd.DataFrame:
    """`patches` end in this one, and have the columns of `element_effects`. `listed` are the
    elements that each is known to have changed."""
    now = patches[-1]
    names = now["element"].to_numpy()
    aligned = [patch.set_index("element").reindex(names) for patch in patches]
    # Own evidence, or the prior would be counted once for every patch.
    reading, error = (
        np.array([patch[column].to_numpy(float, na_value=np.nan) for patch in aligned])
        for column in ("own_log_effect", "own_log_error")
    )
    seen = error > 0
    if borrows := bool(seen[:-1].any()):
        changed = np.array([np.isin(names, list(each)) for each in listed])
        found = borrow(np.where(seen, reading, 0), np.where(seen, error**2, np.inf), changed)
        clear = holm(found.value, found.error) < FALSE_ALARM_RATE
        clear &= np.abs(found.value) >= _LEAST_EFFECT
    else:
        ends = (logit(0.5 + now[end].to_numpy()) for end in ("low", "high"))
        found = Borrowed(now["log_effect"].to_numpy(), now["log_error"].to_numpy(), *ends)
        clear = now["clear"].to_numpy()
    typical = np.quantile(error[-1], 0.5, weights=now["picks"], method="inverted_cdf")
    return pd.DataFrame(vars(found)).assign(
        element=names,
        earlier_patches=seen[:-1].sum(axis=0),
        clear=clear,
        used=borrows and (too_small or typical > logit(0.5 + THIN) / Z95),
    )
