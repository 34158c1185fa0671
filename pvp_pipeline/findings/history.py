"""Each element's effect with earlier patches borrowed from."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, Z95, holm
from pvp_pipeline.models.history import Borrowed, borrow, unshrunk

# A judgement, in log odds: a patch is thin when its typical pick is known only to three points.
_THIN_ERROR = 0.12 / Z95
# As for candidates: under a point is not worth a patch.
_LEAST_EFFECT = 0.04


def history_table(
    patches: Sequence[pd.DataFrame], listed: Sequence[Collection[str]], *, too_small: bool
) -> pd.DataFrame:
    """`patches` end in this one, and have `element, log_effect, log_error, picks, pick_spread`.
    `listed` are the elements that each is known to have changed."""
    now = patches[-1]
    names, value, error = (now[c].to_numpy() for c in ("element", "log_effect", "log_error"))
    aligned = [patch.set_index("element").reindex(names) for patch in patches]
    effect, doubt, spread = (
        np.array([patch[column].to_numpy(float, na_value=np.nan) for patch in aligned])
        for column in ("log_effect", "log_error", "pick_spread")
    )
    seen = doubt > 0
    found = Borrowed(value, error, value - Z95 * error, value + Z95 * error)
    if borrows := bool(seen[:-1].any()):
        prior = np.nan_to_num(spread**2, nan=np.inf)
        reading, noise = unshrunk(effect, np.where(seen, doubt**2, 1), prior)
        changed = np.array([np.isin(names, list(each)) for each in listed])
        found = borrow(np.where(seen, reading, 0), np.where(seen, noise, np.inf), changed)
    typical = np.quantile(error, 0.5, weights=now["picks"], method="inverted_cdf")
    clear = holm(found.value, found.error) < FALSE_ALARM_RATE
    return pd.DataFrame(vars(found)).assign(
        element=names,
        earlier_patches=seen[:-1].sum(axis=0),
        clear=clear & (np.abs(found.value) >= _LEAST_EFFECT),
        used=borrows and (too_small or typical > _THIN_ERROR),
    )
