"""Weighted k-means. SciPy's has no weights, and compositions differ a thousandfold in games.

    minimise sum_i weight[i] * min_c |points[i] - centres[c]|^2

Lloyd's (1982) iteration, seeded by k-means++ (Arthur and Vassilvitskii 2007).
"""

import numpy as np

from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.neural.network import nearest

# A cap on time. Callers need good centres, not converged ones.
_ROUNDS = 12


def kmeans(points: Array, weight: Array, k: int, rng: np.random.Generator) -> Array:
    """Up to `k` centres, seeded by k-means++."""
    chosen: list[int] = []
    distance = np.ones(len(points))
    for _ in range(k):
        odds = np.cumsum(weight * distance)
        if odds[-1] <= 1e-18:
            break
        chosen.append(int(np.searchsorted(odds, rng.random() * odds[-1])))
        to_new = ((points - points[chosen[-1]]) ** 2).sum(axis=1)
        distance = to_new if len(chosen) == 1 else np.minimum(distance, to_new)
    centres = points[chosen or [0]].copy()
    labels = np.full(len(points), -1)
    weighted = (points * weight[:, None]).T
    for _ in range(_ROUNDS):
        previous, labels = labels, nearest(points, centres)
        if (previous == labels).all():
            break
        mass = np.bincount(labels, weight, len(centres))
        sums = np.stack([np.bincount(labels, axis, len(centres)) for axis in weighted], axis=1)
        centres[mass > 0] = sums[mass > 0] / mass[mass > 0, None]
    return centres
