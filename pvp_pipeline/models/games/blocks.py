"""Sparse sums and stacks, a block of rows at a time: whole, their copies would set peak memory."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

# A block of a 5v5 design is then some tens of MB, and small games are one block.
_ROWS = 200_000
_VALUES = 10 * _ROWS
# A sparse product's time grows with the square of a row's entries. Past this share, dense wins.
_MOST_SPARSE = 0.2


def blocks(rows: int, width: int = 1) -> list[slice]:
    """Slices that cover the rows. They are shorter where each row holds many values."""
    step = min(_ROWS, max(_VALUES // max(width, 1), 1))
    return [slice(start, start + step) for start in range(0, max(rows, 1), step)]


def stacked(
    rows: int, block: Callable[[slice], sparse.csr_array], width: int = 1
) -> sparse.csr_array:
    parts = [block(each) for each in blocks(rows, width)]
    return parts[0] if len(parts) == 1 else sparse.vstack(parts, format="csr")


def crossed(
    matrix: sparse.csr_array, weight: NDArray, a: NDArray | None = None, b: NDArray | None = None
) -> NDArray:
    """`matrix[a].T @ diag(weight) @ matrix[b]`, dense. Both default to every row."""
    dense = matrix.nnz > _MOST_SPARSE * matrix.shape[0] * matrix.shape[1]

    def product(rows: slice) -> NDArray:
        left = matrix[rows if a is None else a[rows]]
        right = left if b is a else matrix[rows if b is None else b[rows]]
        if dense:
            return left.toarray().T @ (weight[rows, None] * right.toarray())
        scale = np.repeat(weight[rows], np.diff(right.indptr))
        weighted = sparse.csr_array((right.data * scale, right.indices, right.indptr), right.shape)
        return (left.T @ weighted).toarray()

    first, *rest = blocks(len(weight), matrix.shape[1] if dense else 1)
    return sum(map(product, rest), product(first))
