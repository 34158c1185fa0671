"""Top-D Diversity: how many compositions are within a win-value gap of the best.

    D = the number of c with R(c) / (R(c) + R(top)) + gap >= 0.5

Algorithm 1 of Lin et al. (2024).
"""

from numpy.typing import NDArray
from scipy.special import logit

# Keeps a composition exactly on the border from being lost to floating-point error.
_ROUNDING = 1e-9


def playable(log_rating: NDArray, gap: float) -> NDArray:
    """Where `R / (R + R_top) + gap >= 0.5`, solved for log R."""
    return log_rating >= log_rating.max() + logit(max(0.5 - gap, 0.0)) - _ROUNDING


def top_d(log_rating: NDArray, gap: float) -> int:
    return int(playable(log_rating, gap).sum())
