"""Ridge logistic regression on a sparse design: the solver under every linear rating."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg
from scipy.special import expit

from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.games.matchups import Matchups

_NEWTON_STEPS = 50
_CONVERGED = 1e-5  # in log likelihood, far below one game's worth


def information(design: sparse.csr_array, weight: Array) -> Array:
    """The diagonal of the Fisher information."""
    squared = sparse.csr_array((design.data**2, design.indices, design.indptr), design.shape)
    return squared.T @ weight


def fit_logistic(
    design: sparse.csr_array,
    matchups: Matchups,
    prior_variance: Array,
    offset: Array | float = 0.0,
    start: Array | None = None,
) -> Array:
    """The most probable weights, by Newton's method with conjugate gradients."""
    games, score, precision = matchups.games, matchups.score, 1 / prior_variance
    weights = np.zeros(design.shape[1])
    if start is not None:
        weights[: len(start)] = start

    def cost(candidate: Array) -> tuple[float, Array]:
        logit = design @ candidate + offset
        loss = games @ np.logaddexp(0, logit) - score @ logit
        return loss + 0.5 * precision @ candidate**2, logit

    current, logit = cost(weights)
    for _ in range(_NEWTON_STEPS):
        p = expit(logit)
        gradient = design.T @ (score - games * p) - precision * weights
        step = _newton_step(design, games * p * (1 - p), precision, gradient)
        for halvings in range(20):
            candidate = weights + step / 2**halvings
            reached, logit = cost(candidate)
            if reached <= current + _CONVERGED:
                break
        weights, current = candidate, reached
        if gradient @ step < _CONVERGED:
            break
    return weights


def _newton_step(
    design: sparse.csr_array, weight: Array, precision: Array, gradient: Array
) -> Array:
    shape = (len(gradient), len(gradient))
    hessian = LinearOperator(
        shape, lambda v: design.T @ (weight * (design @ v)) + precision * v, dtype=float
    )
    scaling = sparse.diags_array(1 / (information(design, weight) + precision))
    return cg(hessian, gradient, rtol=1e-2, maxiter=200, M=scaling)[0]
