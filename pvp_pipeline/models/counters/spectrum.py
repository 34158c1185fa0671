"""The leading directions of an antisymmetric matrix.

    basis <- qr(A @ basis), repeated from a random start;  then the SVD of A @ basis

Randomised subspace iteration (Halko, Martinsson and Tropp 2011). As A.T = -A, the left and right
singular vectors span the same spaces, so no product with A.T is needed.
"""

import numpy as np
from scipy import sparse

from pvp_pipeline.models.games.compositions import Array

# Up to this size the exact answer is cheap.
_MOST_DENSE = 200
# Rules of thumb. Noise makes singular values fall slowly, which takes several rounds to sort
# out, and spare columns sharpen the last directions wanted.
_POWER_ROUNDS = 6
_SPARE_COLUMNS = 8


def leading_directions(
    matrix: Array | sparse.csr_array, number: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Left singular vectors and values, strongest first; randomised for a large matrix."""
    size = matrix.shape[0]
    if size <= _MOST_DENSE:
        basis = np.eye(size)
    else:
        basis = rng.standard_normal((size, number + _SPARE_COLUMNS))
        for _ in range(_POWER_ROUNDS):
            basis = np.linalg.qr(matrix @ basis)[0]
    image = matrix @ basis
    squares, rotation = np.linalg.eigh(image.T @ image)
    order = np.argsort(-squares)[:number]
    return basis @ rotation[:, order], np.sqrt(np.maximum(squares[order], 0))
