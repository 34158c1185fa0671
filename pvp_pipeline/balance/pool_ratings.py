"""One pool's log ratings, with how sure each difference between two of them is.

    variance of a - b = variance(a) + variance(b) - 2 * covariance(a, b)

The covariance is that of posterior draws.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class PoolRatings:
    """Posterior means and standard errors. `noise` has a row each and a column for each draw of
    their errors; without it, the errors count as independent."""

    value: NDArray
    error: NDArray
    noise: NDArray | None = None

    @cached_property
    def _variance(self) -> NDArray:
        if self.noise is None:
            return self.error**2
        # The draws leave out a network's error, and may be narrow by chance.
        return np.maximum(self.error**2, (self.noise**2).mean(axis=1))

    def difference_error(self, rows: NDArray, others: NDArray) -> NDArray:
        """The standard error of each of `rows` less each of `others`."""
        variance = self._variance[rows, None] + self._variance[others]
        if self.noise is not None:
            variance -= 2 * self.noise[rows] @ self.noise[others].T / self.noise.shape[1]
        return np.sqrt(np.maximum(variance, 0))
