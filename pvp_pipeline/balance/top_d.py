"""Top-D Diversity: how many compositions are within a win-value gap of the best.

    D = the number of c with R(c) / (R(c) + R(top)) + gap >= 0.5

Algorithm 1 of Lin et al. (2024). Noise spreads estimates out and shrinkage draws them in, so the
figure reported is the median of this count over posterior draws of the ratings.
"""

from collections.abc import Sequence
from math import ceil

import numpy as np
from numpy.typing import NDArray
from scipy.special import logit

# Keeps a composition exactly on the border from being lost to floating-point error.
_ROUNDING = 1e-9
# The page's slider moves by this step, as far as the widest configured gap or this one.
GAP_STEP, _SLIDER_END = 0.005, 0.2


def reach(gap: NDArray | float) -> NDArray:
    """How far log R may be behind the best: `R / (R + R_top) + gap >= 0.5`, solved for it."""
    return _ROUNDING - logit(np.maximum(0.5 - gap, 0.0))


def top_d(log_rating: NDArray, gap: float) -> int:
    return int(top_d_curve(log_rating, np.array([gap]))[0])


def top_d_curve(log_rating: NDArray, gaps: NDArray) -> NDArray:
    """Top-D at each of some ascending gaps."""
    behind, reaches = log_rating.max() - log_rating, reach(gaps)
    return np.searchsorted(np.sort(behind[behind <= reaches[-1]]), reaches, side="right")


def slider_gaps(configured: Sequence[float]) -> NDArray:
    """The configured gaps and every step of the page's slider, ascending."""
    end = ceil(100 * max(_SLIDER_END, *configured)) / 100
    return np.union1d(np.arange(0, end + GAP_STEP / 2, GAP_STEP).round(6), configured)


def playable_from(log_rating: NDArray, gaps: NDArray, counts: NDArray) -> NDArray:
    """The least gap at which each composition is among the `counts` best rated; else NaN."""
    best = np.argsort(-log_rating, kind="stable")[: counts[-1]]
    result = np.full(len(log_rating), np.nan)
    result[best] = np.repeat(gaps, np.diff(counts, prepend=0))
    return result
