"""The leading directions of an antisymmetric matrix."""

import numpy as np
from scipy import sparse

from pvp_pipeline.models.games.compositions import Array

_MOST_DENSE = 200
_POWER_ROUNDS = 6


def leading_directions(
    matrix: Array | sparse.csr_array, number: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Left singular vectors and values, strongest first; randomised for a large matrix."""
    size = matrix.shape[0]
    if size <= _MOST_DENSE:
        basis = np.eye(size)
    else:
        basis = rng.standard_normal((size, number + 8))
        for _ in range(_POWER_ROUNDS):
            basis = np.linalg.qr(matrix @ basis)[0]
    image = matrix @ basis
    squares, rotation = np.linalg.eigh(image.T @ image)
    order = np.argsort(-squares)[:number]
    return basis @ rotation[:, order], np.sqrt(np.maximum(squares[order], 0))
