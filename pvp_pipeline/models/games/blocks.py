"""Sparse sums and stacks, a block of rows at a time: whole, their copies would set peak memory."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

# A block of a 5v5 design is then some tens of MB, and small games are one block.
_ROWS = 200_000


def blocks(rows: int) -> list[slice]:
    return [slice(start, start + _ROWS) for start in range(0, max(rows, 1), _ROWS)]


def stacked(rows: int, block: Callable[[slice], sparse.csr_array]) -> sparse.csr_array:
    parts = [block(each) for each in blocks(rows)]
    return parts[0] if len(parts) == 1 else sparse.vstack(parts, format="csr")


def crossed(
    matrix: sparse.csr_array, weight: NDArray, a: NDArray | None = None, b: NDArray | None = None
) -> NDArray:
    """`matrix[a].T @ diag(weight) @ matrix[b]`, dense. Both default to every row."""

    def product(rows: slice) -> NDArray:
        left = matrix[rows if a is None else a[rows]]
        right = left if b is a else matrix[rows if b is None else b[rows]]
        scale = np.repeat(weight[rows], np.diff(right.indptr))
        weighted = sparse.csr_array((right.data * scale, right.indices, right.indptr), right.shape)
        return (left.T @ weighted).toarray()

    first, *rest = blocks(len(weight))
    return sum(map(product, rest), product(first))
