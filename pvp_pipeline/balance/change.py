"""What changed between two samples: strengths, and which category became which.

    change = difference - median(difference, weighted by 1 / variance)
    error^2 = variance + (pi / 2 - 1) / sum(1 / variance)

Our own approximation: under normal noise a median has pi / 2 times the variance of a mean. Pairing
categories is the assignment problem (Kuhn 1955).
"""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment


def relative_change(difference: NDArray, variance: NDArray) -> tuple[NDArray, NDArray]:
    """Changes in log strength, and their standard errors, measured from the typical change.

    Strengths are relative, so one nerf lifts everything else a little. The weighted median
    is not moved by a few real changes, where a mean would blame the bystanders.
    """
    weight = 1 / np.maximum(variance, 1e-12)
    typical = weighted_median(difference, weight)
    # The median's own error, less the part that each item already counts as its own.
    return difference - typical, np.sqrt(variance + (np.pi / 2 - 1) / weight.sum())


def weighted_median(values: NDArray, weight: NDArray) -> float:
    order = np.argsort(values)
    midpoints = np.cumsum(weight[order]) - weight[order] / 2
    return float(np.interp(weight.sum() / 2, midpoints, values[order]))


def match_categories(ours: NDArray, theirs: NDArray, weight: NDArray) -> tuple[NDArray, NDArray]:
    """Pair the categories of two labellings one to one, sharing as much weight as possible.

    Gives each of our categories its partner (-1 for none) and the share of it they have in
    common. A label of -1 in `theirs` means that it had no category there.
    """
    size, known = ours.max() + 1, theirs >= 0
    width = max(theirs.max() + 1, 1)
    shared = np.bincount(ours[known] * width + theirs[known], weight[known], size * width)
    shared = shared.reshape(size, width)
    rows, columns = linear_sum_assignment(shared, maximize=True)
    partner, overlap = np.full(size, -1), np.zeros(size)
    partner[rows] = np.where(shared[rows, columns] > 0, columns, -1)
    overlap[rows] = shared[rows, columns] / np.maximum(np.bincount(ours, weight)[rows], 1e-12)
    return partner, overlap
