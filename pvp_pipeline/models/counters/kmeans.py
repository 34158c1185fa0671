"""Weighted k-means. SciPy's has no weights, and compositions differ a thousandfold in games.

    minimise sum_i weight[i] * min_c |points[i] - centres[c]|^2

Lloyd's (1982) iteration, seeded by k-means++ (Arthur and Vassilvitskii 2007).
"""

import numpy as np

from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.neural.network import nearest

# A cap on time. Callers need good centres, not converged ones.
_ROUNDS = 12
# A cap on time. Random centres are only a start, so a sample of the points places them well enough.
_MOST_POINTS = 5_000


def kmeans(points: Array, weight: Array, k: int, rng: np.random.Generator) -> Array:
    """Up to `k` centres, seeded by k-means++."""
    if len(points) > _MOST_POINTS and weight.any():
        drawn = rng.multinomial(_MOST_POINTS, weight / weight.sum())
        points, weight = points[drawn > 0], drawn[drawn > 0]
    chosen: list[int] = []
    distance = np.ones(len(points))
    for _ in range(k):
        odds = np.cumsum(weight * distance)
        if odds[-1] <= 1e-18:
            break
        chosen.append(int(np.searchsorted(odds, rng.random() * odds[-1])))
        to_new = ((points - points[chosen[-1]]) ** 2).sum(axis=1)
        distance = to_new if len(chosen) == 1 else np.minimum(distance, to_new)
    return _settled(points, weight, points[chosen or [0]].copy())


def steady_kmeans(points: Array, weight: Array, k: int) -> Array:
    """Up to `k` centres, seeded by halving the widest cluster along its main axis (Boley 1998)."""
    weight = weight + 1e-9

    def described(rows: Array) -> tuple[float, Array, Array, Array]:
        centre = np.average(points[rows], axis=0, weights=weight[rows])
        apart = points[rows] - centre
        spread, axes = np.linalg.eigh(apart.T @ (weight[rows, None] * apart))
        return float(spread[-1]), centre, rows, apart @ axes[:, -1] > 0

    clusters = [described(np.arange(len(points)))]
    while len(clusters) < k:
        widest = max(range(len(clusters)), key=lambda n: clusters[n][0])
        spread, _, rows, beyond = clusters[widest]
        if spread <= 1e-9 or beyond.all() or not beyond.any():
            break
        clusters[widest : widest + 1] = described(rows[beyond]), described(rows[~beyond])
    return _settled(points, weight, np.array([each[1] for each in clusters], points.dtype))


def _settled(points: Array, weight: Array, centres: Array) -> Array:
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
