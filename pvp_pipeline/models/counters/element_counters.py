"""Counters between single elements, and the categories they imply where teams never recur.

    edge(a, b) = counts(a) @ matrix @ counts(b),  matrix = -matrix.T
    s -> sqrt(max(s^2 - (2 * sqrt(n))^2, 0))

The second line denoises each singular value s of the n x n summed residuals, once their noise is
scaled to variance 1 (Gavish and Donoho 2017, for squared error). The rest is our own heuristic.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pvp_pipeline.models.counters.kmeans import kmeans
from pvp_pipeline.models.counters.residuals import Residuals
from pvp_pipeline.models.counters.spectrum import leading_directions
from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.neural.network import Network
from pvp_pipeline.models.shrinkage import shrink

# Caps time and memory: matrices of pairs are dense.
MOST_PAIRED_ELEMENTS = 600
# A rule of thumb. Directions come in twos, so this is room for eight cycles of counters.
_DIRECTIONS = 16
# A log likelihood ratio: what one estimate two standard errors from zero would give.
_LEAST_EVIDENCE = 2.0
# Caps on time: a few centres, or one slope, need only a sample.
_MOST_POINTS = 10_000
_MOST_SCALING_ROWS = 200_000
# Caps memory: each row becomes a dense vector over the elements.
_CHUNK_ROWS = 16_384
# Pure noise has singular values up to about 2 sqrt(n). The rest is a margin for finite n.
_NOISE_EDGE = 2.05
# Against the strongest direction. One this weak counts 1/400 as much in a squared distance.
_LEAST_STRENGTH = 0.05


@dataclass(frozen=True)
class ElementCounters:
    """`matrix[i, j]` is the win value that `elements[i]` adds when it faces `elements[j]`."""

    elements: Array
    matrix: Array

    def edge(self, compositions: Compositions, a: Array, b: Array) -> Array:
        return _bilinear(compositions.counts_of(self.elements), self.matrix, a, b)


def paired_elements(compositions: Compositions) -> Array:
    """The elements in most teams. Pairs of the rest are too thinly played to measure."""
    teams = compositions.counts.sum(axis=0)
    return np.sort(np.argsort(-teams, kind="stable")[:MOST_PAIRED_ELEMENTS])


class ElementClustering:
    """Fits element counters, then quantises each team's summed counter profile."""

    def __init__(
        self, residuals: Residuals, compositions: Compositions, rng: np.random.Generator
    ) -> None:
        self._rng, self._vectors = rng, compositions.vectors
        self._games = residuals.games_per_composition(len(compositions)).astype(np.float32)
        elements = paired_elements(compositions)
        counts = compositions.counts_of(elements)
        self.counters = ElementCounters(elements, _fit_matrix(counts, residuals, rng))
        spread = np.sqrt(counts.sum(axis=0) / len(compositions) + 1e-9)
        vectors, strength = leading_directions(
            self.counters.matrix * np.outer(spread, spread), _DIRECTIONS, rng
        )
        strong = strength >= _LEAST_STRENGTH * strength[0]
        weight = np.zeros((self._vectors.shape[1], strong.sum()), np.float32)
        weight[elements] = (vectors * strength / spread[:, None])[:, strong]
        self.encoder = Network((weight,), (np.zeros(strong.sum(), np.float32),))

    def codebook(self, k: int) -> Array:
        sample = self._rng.choice(len(self._games), min(len(self._games), _MOST_POINTS), False)
        return kmeans(self.encoder(self._vectors[sample]), self._games[sample], k, self._rng)

    def categories(self, k: int, starts: int) -> Array:
        """One start is enough: any good quantisation of the profiles serves as well as another."""
        if not self.counters.matrix.any():
            return np.zeros(len(self._games), np.int64)
        return self.encoder.nearest(self._vectors, self.codebook(k))


def _fit_matrix(counts: sparse.csr_array, residuals: Residuals, rng: np.random.Generator) -> Array:
    """Denoise the pairs' mean residuals in two ways: kinds of element that counter other kinds
    show as a few strong directions, and single counters as a few large entries."""
    a, b = counts[residuals.a], counts[residuals.b]
    # One complex product gives both sums.
    weighted = sparse.diags_array(residuals.games + 1j * residuals.total) @ b
    sums = (a.T @ weighted).toarray()
    total, games = sums.imag - sums.imag.T, sums.real + sums.real.T
    met = np.triu(games > 0, 1)
    if not met.any():
        return np.zeros_like(total)

    scale = 1 / np.sqrt(games.sum(axis=1) + 1)
    scales = np.outer(scale, scale) * np.sqrt(games.sum())
    # A game's residual has a deviation of at most 1/2: hence the 2 here and the 0.25 below.
    whitened = 2 * total * scales
    vectors, strength = leading_directions(whitened, _DIRECTIONS, rng)
    noise_edge = _NOISE_EDGE * np.sqrt(len(total))
    kept = np.sqrt(np.maximum(1 - (noise_edge / np.maximum(strength, 1e-12)) ** 2, 0))
    matrix = (vectors * kept) @ (vectors.T @ whitened) * scales / 2
    matrix = (matrix - matrix.T) / 2

    rest = total[met] / games[met] - matrix[met]
    shrinkage = shrink(rest, 0.25 / games[met])
    if shrinkage.evidence > _LEAST_EVIDENCE:
        single = np.zeros_like(matrix)
        single[met] = shrinkage.kept * rest
        matrix += single - single.T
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
