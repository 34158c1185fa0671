"""Picks that are off average only because another has dragged the average away from them."""

import numpy as np
from numpy.typing import NDArray

from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, holm

# A judgement: the median pick must be at least this share as far from average as the pick is.
_LEAST_DRAG = 1 / 5


def bystanders(
    value: NDArray, error: NDArray, clear: NDArray, group: NDArray, tested: NDArray
) -> NDArray:
    """Which of the `tested` picks cannot be told from their group's median one, and lie with it on
    one side of average, while a pick that is `clear` of average lies on the other.

    `value` is each pick's own evidence against the average as played. A strong pick that fills half
    the seats puts all the rest well below that, and the unluckiest of them would take the blame.
    """
    found = np.zeros(len(value), bool)
    for each in np.unique(group[clear]):
        own = np.flatnonzero(tested & (group == each))
        # Of two picks, neither is the usual one.
        if len(own) > 2:
            median = np.median(value[own])
            # The median has an error too, as in `relative_change`.
            variance = error[own] ** 2 + (np.pi / 2 - 1) * np.median(error[own]) ** 2 / len(own)
            level = holm(value[own] - median, np.sqrt(variance)) >= FALSE_ALARM_RATE
            side = value[own] * median
            dragged = side > _LEAST_DRAG * value[own] ** 2
            found[own] = level & dragged & (clear[own] & (side < 0)).any()
    return found
