"""Logistic regression with a few fixed effects and very many random ones.

    logit = X b + Z u,  b ~ N(0, prior),  u ~ N(0, variance of its kind)
    information about b = R' W R + B' B / variances,  B = (Z' W Z + 1 / variances)^-1 Z' W X

with R = X - Z B and W the games' weights: the Laplace approximation with u integrated out (Breslow
and Clayton 1993). In this form an error in B counts only squared, so a rough solve will do.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import linalg, sparse
from scipy.special import expit

from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.rating.logistic import information
from pvp_pipeline.models.streams import Stream

# With fewer games an effect is next to indistinguishable from noise, and not worth a column.
_LEAST_GAMES = 3
# Caps each dense block at 32 MB, but for a least width: narrower ones would mostly wait for memory.
_CHUNK_VALUES, _LEAST_COLUMNS = 8_000_000, 12
# With more games than this, the information is sketched. That moves errors by about half a percent.
_SKETCH_ROWS = 30_000
# Residuals of conjugate gradients, relative to where they start, and a backstop on their steps.
_TOLERANCE, _MOST_STEPS = 0.03, 200
# Newton's method stops when its step is worth this much log likelihood: a fifth of an error.
_CONVERGED, _MOST_NEWTON_STEPS = 0.04, 20
# Caps a step's change in any game's log odds, since far from the answer the curvature misleads.
_LONGEST_STEP = 2.0


@dataclass(frozen=True)
class FixedDesign:
    """The product of its two factors, which for teams would be dense if multiplied out."""

    rows: sparse.csr_array
    expansion: sparse.csr_array

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows.shape[0], self.expansion.shape[1]

    def columns(self, chosen: slice) -> Array:
        return (self.rows @ self.expansion[:, chosen]).astype(np.float32).toarray()


@dataclass(frozen=True)
class RandomDesign:
    """`kind` numbers each column's variance, out of `kinds`."""

    matrix: sparse.csr_array
    kind: Array
    kinds: int

    @classmethod
    def of(cls, parts: list[sparse.csr_array], games: Array) -> Self:
        kind = np.repeat(np.arange(len(parts)), [part.shape[1] for part in parts])
        return cls(sparse.hstack(parts, format="csr"), kind, len(parts)).pruned(games)

    def pruned(self, games: Array) -> Self:
        kept = np.flatnonzero((self.matrix != 0).T @ games >= _LEAST_GAMES)
        return replace(self, matrix=self.matrix[:, kept], kind=self.kind[kept])


class Mixed:
    """Weights are one vector: the fixed ones, then the random."""

    def __init__(
        self, fixed: FixedDesign, random: RandomDesign, matchups: Matchups, prior: Array
    ) -> None:
        self.fixed, self.random, self.matchups, self.prior = fixed, random, matchups, prior
        self.weights = np.zeros(len(prior) + len(random.kind))
        self.variances = np.ones(random.kinds)
        # It only steers the solver, so it need not follow the fit.
        sketched = (_sketch(matchups.games / 4) @ fixed.rows @ fixed.expansion).toarray()
        self._gram = sketched.T @ sketched

    @property
    def effects(self) -> Array:
        return self.weights[len(self.prior) :]

    @property
    def precision(self) -> Array:
        return 1 / np.concatenate([self.prior, self.variances[self.random.kind]])

    def logit(self, weights: Array) -> Array:
        fixed, random = np.split(weights, [len(self.prior)])
        return self.fixed.rows @ (self.fixed.expansion @ fixed) + self.random.matrix @ random

    def scores(self, per_row: Array) -> Array:
        fixed = self.fixed.expansion.T @ (self.fixed.rows.T @ per_row)
        return np.concatenate([fixed, self.random.matrix.T @ per_row])

    def expected(self) -> Array:
        """Side A's win value in each row."""
        return expit(self.logit(self.weights) + self.matchups.shift)

    def row_weight(self) -> Array:
        p = self.expected()
        return self.matchups.games * p * (1 - p)

    def solve(self, weight: Array, right: Array) -> Array:
        """The inverse of the curvature, times each column of `right`."""
        size, precision = len(self.prior), self.precision[:, None]
        inverse = linalg.inv(self._gram + np.diag(1 / self.prior))
        diagonal = information(self.random.matrix, weight)[:, None] + precision[size:]
        return conjugate_gradients(
            lambda v: self.scores(weight[:, None] * self.logit(v)) + precision * v,
            lambda v: np.concatenate([inverse @ v[:size], v[size:] / diagonal]),
            right,
        )

    def fit(self, most_steps: int = _MOST_NEWTON_STEPS) -> None:
        games, score = self.matchups.games, self.matchups.score
        for _ in range(most_steps):
            p = self.expected()
            gradient = self.scores(score - games * p) - self.precision * self.weights
            step = self.solve(games * p * (1 - p), gradient[:, None])[:, 0]
            longest = np.quantile(np.abs(self.logit(step)), 0.99)
            self.weights = self.weights + step * min(1, _LONGEST_STEP / max(longest, 1e-12))
            if gradient @ step < _CONVERGED:
                break

    def fixed_information(self) -> Array:
        """What the games say about the fixed weights, without their prior."""
        z, size, weight = self.random.matrix, len(self.prior), self.row_weight().astype(np.float32)
        precision = self.precision[size:].astype(np.float32)
        weighted = (sparse.diags_array(weight) @ z).T
        scaling = 1 / (information(z, weight) + precision)[:, None]
        sketch = _sketch(np.concatenate([weight, precision]))
        of_games, of_effects = sketch[:, : len(weight)], sketch[:, len(weight) :]
        absorbing = sparse.csr_array(of_games @ z + of_effects, dtype=np.float32)
        residuals = (of_games @ self.fixed.rows @ self.fixed.expansion).toarray()
        step = max(_CHUNK_VALUES // max(z.shape), _LEAST_COLUMNS)
        for start in range(0, size, step):
            columns = slice(start, start + step)
            shared = weighted @ self.fixed.columns(columns)
            absorbed = conjugate_gradients(
                lambda v: weighted @ (z @ v) + precision[:, None] * v, lambda v: v * scaling, shared
            )
            residuals[:, columns] -= absorbing @ absorbed
        return residuals.T @ residuals


def _sketch(weight: Array) -> sparse.csr_array:
    """A short matrix S for which (S X)' (S X) is close to X' diag(weight) X, whatever X is.

    It adds each row, with a random sign, to one of a few (Clarkson and Woodruff 2013).
    """
    size, rng = len(weight), np.random.default_rng(Stream.PLAYERS)
    values = np.sqrt(weight) * rng.choice([-1, 1], size)
    places = (rng.permutation(size) % _SKETCH_ROWS).astype(np.int32)
    ends = np.arange(size + 1, dtype=np.int32)
    return sparse.csc_array((values, places, ends), (min(size, _SKETCH_ROWS), size)).tocsr()


def conjugate_gradients(
    times: Callable[[Array], Array], steer: Callable[[Array], Array], right: Array
) -> Array:
    """For all columns at once, which SciPy's cannot: a sparse product is cheap for many."""
    solution, residual = np.zeros_like(right), right.copy()
    direction = steer(residual)
    size = start = np.einsum("ij,ij->j", residual, direction)
    for _ in range(_MOST_STEPS):
        if (size <= _TOLERANCE**2 * start).all():
            break
        image = times(direction)
        length = size / np.maximum(np.einsum("ij,ij->j", direction, image), 1e-30)
        solution += length * direction
        residual -= length * image
        steered = steer(residual)
        size, last = np.einsum("ij,ij->j", residual, steered), size
        direction *= size / np.maximum(last, 1e-30)
        direction += steered
    return solution
