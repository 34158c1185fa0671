"""Intervals, and tests that allow for how many comparisons are made.

    p = 2 * Phi(-|estimate| / error)
    adjusted[i] = min(1, max over j <= i of (n - j + 1) * p[j]),  p ascending, j from 1

Holm (1979). A count's interval is a percentile interval, rounded outward.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

# The normal distribution's 97.5th percentile.
Z95 = 1.959964
# The customary level. After `holm`, it bounds the chance of any false alarm in a set of tests.
FALSE_ALARM_RATE = 0.05


def holm(estimate: NDArray, error: NDArray) -> NDArray:
    """Two-sided p-values for "the estimate is zero", adjusted by Holm's method."""
    p = 2 * ndtr(-np.abs(estimate) / np.maximum(error, 1e-12))
    order = np.argsort(p)
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)


def count_interval(estimate: int, *samples: list[int]) -> tuple[int, int]:
    """The middle 95% of each sample of a count, widened to hold them all and the estimate."""
    lows = [np.quantile(sample, 0.025, method="lower") for sample in samples]
    highs = [np.quantile(sample, 0.975, method="higher") for sample in samples]
    return int(min(estimate, *lows)), int(max(estimate, *highs))
