"""Counters between single elements, and the categories they imply where teams never recur.

    edge(a, b) = counts(a) @ matrix @ counts(b),  matrix = -matrix.T

A pick's vector is its leading directions in that matrix, then its style. A team is the sum of its
picks' vectors, and a category is a cluster of teams. This is our own heuristic.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from pvp_pipeline.models.counters.kmeans import steady_kmeans
from pvp_pipeline.models.counters.residuals import Residuals
from pvp_pipeline.models.counters.spectrum import leading_directions
from pvp_pipeline.models.games.blocks import crossed
from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.neural.network import Network
from pvp_pipeline.models.picks.smoothing import DIRECTIONS, smooth
from pvp_pipeline.models.picks.styles import Styles, learn_styles

# Caps on time: a few centres, or one slope, need only a sample.
_MOST_POINTS = 10_000
_MOST_SCALING_ROWS = 200_000
# Caps memory: each row becomes a dense vector over the elements.
_CHUNK_ROWS = 16_384
# Against the strongest direction. One this weak counts 1/400 as much in a squared distance.
_LEAST_STRENGTH = 0.05
# Style counts as a counter of a third of a point a pair would. So it shapes the categories where
# counters are too weak to hold them still, and gives way where they are not.
_STYLE_WORTH = 0.003


@dataclass(frozen=True)
class ElementCounters:
    """`matrix[i, j]` is the win value that `elements[i]` adds when it faces `elements[j]`."""

    elements: Array
    matrix: Array

    def edge(self, compositions: Compositions, a: Array, b: Array) -> Array:
        return _bilinear(compositions.counts_of(self.elements), self.matrix, a, b)


def pick_vectors(
    matrix: Array, styles: Styles | None, rate: Array, rng: np.random.Generator
) -> Array:
    """Picks that are near have the same counters, or failing that the same style."""
    root = np.sqrt(rate / rate.sum() + 1e-9)
    vectors, strength = leading_directions(matrix * np.outer(root, root), DIRECTIONS, rng)
    strong = (strength >= _LEAST_STRENGTH * strength[0]) & (strength > 0)
    parts = [(vectors * strength / root[:, None])[:, strong]]
    return np.hstack(parts if styles is None else [*parts, _STYLE_WORTH * styles.vectors])


class ElementClustering:
    """Fits element counters, then quantises each team's summed vector."""

    def __init__(
        self, residuals: Residuals, compositions: Compositions, rng: np.random.Generator
    ) -> None:
        self._vectors, elements = compositions.vectors, compositions.paired
        self._games = residuals.games_per_composition(len(compositions)).astype(np.float32)
        counts, styles = compositions.counts_of(elements), learn_styles(compositions)
        self.counters = ElementCounters(elements, _fit_matrix(counts, residuals, styles, rng))
        if styles is not None and not styles.repels.all():
            # Nearly every team fills each role once, so roles say nothing of its kind.
            styles = replace(styles, vectors=styles.vectors[:, ~styles.repels])
        vectors = pick_vectors(self.counters.matrix, styles, counts.sum(axis=0), rng)
        weight = np.zeros((self._vectors.shape[1], max(vectors.shape[1], 1)), np.float32)
        weight[elements, : vectors.shape[1]] = vectors / np.abs(vectors).max(initial=1e-12)
        self.encoder = Network((weight,), (np.zeros(weight.shape[1], np.float32),))

    def codebook(self, k: int) -> Array:
        """It draws nothing at random, so categories do not move with the seed."""
        sample = slice(None, None, 1 + len(self._games) // _MOST_POINTS)
        return steady_kmeans(self.encoder(self._vectors[sample]), self._games[sample], k)

    def categories(self, k: int, starts: int) -> Array:
        if not self.encoder.weights[0].any():
            return np.zeros(len(self._games), np.int64)
        return self.encoder.nearest(self._vectors, self.codebook(k))


def _fit_matrix(
    counts: sparse.csr_array, residuals: Residuals, styles: Styles | None, rng: np.random.Generator
) -> Array:
    # One complex product gives both sums.
    sums = crossed(counts, residuals.games + 1j * residuals.total, residuals.a, residuals.b)
    matrix = smooth(sums.imag - sums.imag.T, sums.real + sums.real.T, -1, styles, rng).edge
    if not matrix.any():
        return matrix

    # Pairs that often occur together were each credited with the same games.
    rows = slice(None, None, 1 + len(residuals.a) // _MOST_SCALING_ROWS)
    edge = _bilinear(counts, matrix, residuals.a[rows], residuals.b[rows])
    slope = edge @ residuals.total[rows] / max(edge**2 @ residuals.games[rows], 1e-12)
    return matrix * np.clip(slope, 0, 1)


def _bilinear(counts: sparse.csr_array, matrix: Array, a: Array, b: Array) -> Array:
    result = np.zeros(len(a))
    for start in range(0, len(a), _CHUNK_ROWS):
        rows = slice(start, start + _CHUNK_ROWS)
        result[rows] = counts[b[rows]].multiply(counts[a[rows]] @ matrix).sum(axis=1)
    return result
