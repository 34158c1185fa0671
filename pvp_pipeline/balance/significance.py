"""Intervals, and tests that allow for how many comparisons are made.

    p = 2 * Phi(-|estimate| / error)
    adjusted[i] = min(1, max over j <= i of (n - j + 1) * p[j]),  p ascending, j from 1

Holm (1979). A count's interval is a percentile interval, rounded outward.

A figure that is looked at again as games arrive needs a p-value that holds at every look at once:

    1 / p = weighted mean over s of exp(z^2 / 2 * r / (1 + r)) / sqrt(1 + r)
    z = estimate / error,  r = (s / error)^2

This is Robbins's (1970) normal mixture, as used by Johari et al. (2017).
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr

# The normal distribution's 97.5th percentile.
Z95 = 1.959964
# The customary level. After `holm`, it bounds the chance of any false alarm in a set of tests.
FALSE_ALARM_RATE = 0.05
# In log odds, the effects that repeated looks find soonest, and their weights: five points, and the
# twenty that a few dozen games can show. Any sizes are valid.
_LOOKED_FOR, _WEIGHTS = np.array([0.2, 0.8]), np.array([0.9, 0.1])


def holm(estimate: NDArray, error: NDArray, *, repeated: bool = False) -> NDArray:
    """Two-sided p-values for "the estimate is zero", adjusted by Holm's method.

    With `repeated` they hold however often a growing sample is tested; that needs log odds.
    """
    error = np.maximum(error, 1e-12)
    z = np.abs(estimate) / error
    p = _at_every_look(z, error) if repeated else 2 * ndtr(-z)
    order = np.argsort(p)
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)


def _at_every_look(z: NDArray, error: NDArray) -> NDArray:
    r = (_LOOKED_FOR[:, None] / error) ** 2
    log_ratio = np.log(_WEIGHTS[:, None] / np.sqrt(1 + r)) + z**2 / 2 * r / (1 + r)
    return np.exp(-np.logaddexp.reduce(log_ratio))


def median_count(draws: NDArray) -> NDArray:
    """The median of draws of some counts, one a row. It is one of the draws, so it is whole."""
    return np.quantile(draws, 0.5, axis=0, method="higher")


def count_interval(estimate: int, *samples: ArrayLike) -> tuple[int, int]:
    """The middle 95% of each sample of a count, widened to hold them all and the estimate."""
    lows = [np.quantile(np.asarray(sample), 0.025, method="lower") for sample in samples]
    highs = [np.quantile(np.asarray(sample), 0.975, method="higher") for sample in samples]
    return int(min(estimate, *lows)), int(max(estimate, *highs))
