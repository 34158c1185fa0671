"""A trained multi-layer network as plain arrays, so scoring and storing it need no torch.

    code(z) = argmin_k |z - codebook[k]|^2 = argmax_k (z @ codebook[k] - |codebook[k]|^2 / 2)

The quantisation in equation 4 of Lin et al. (2024).
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pvp_pipeline.models.games.compositions import Array

# The slope below zero in the paper's networks.
LEAK = 0.01
# Caps the memory that a layer's outputs take.
_CHUNK_ROWS = 16_384


@dataclass(frozen=True)
class Network:
    """Linear layers with leaky ReLU between them. Weights are inputs by outputs."""

    weights: tuple[Array, ...]
    biases: tuple[Array, ...]

    def __call__(self, vectors: sparse.csr_array) -> Array:
        return np.concatenate([self._forward(chunk) for chunk in _chunks(vectors)])

    def nearest(self, vectors: sparse.csr_array, codebook: Array) -> Array:
        """Vector quantisation: the code closest to each row's output."""
        return np.concatenate([nearest(self._forward(c), codebook) for c in _chunks(vectors)])

    def _forward(self, vectors: sparse.csr_array) -> Array:
        values = vectors @ self.weights[0] + self.biases[0]
        for weight, bias in zip(self.weights[1:], self.biases[1:], strict=True):
            values = np.maximum(values, LEAK * values) @ weight + bias
        return values


def nearest(points: Array, codebook: Array) -> Array:
    scores = points @ codebook.T
    scores -= 0.5 * (codebook**2).sum(axis=1)
    return scores.argmax(axis=1)


def _chunks(vectors: sparse.csr_array) -> Iterator[sparse.csr_array]:
    starts = range(0, max(vectors.shape[0], 1), _CHUNK_ROWS)
    return (vectors[start : start + _CHUNK_ROWS] for start in starts)
