"""Ridge logistic regression on a sparse design: the solver under every linear rating.

    minimise sum(games * log(1 + exp(z)) - score * z) + sum(w^2 / prior_variance) / 2

where z = design @ w + offset. Solved by line-search Newton-CG (Nocedal and Wright 2006, chapter 7)
with a diagonal preconditioner.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg
from scipy.special import expit

from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.games.matchups import Matchups

# Backstops only: the cost is convex, and a step halved this often is a millionth of itself.
_NEWTON_STEPS = 50
_MOST_HALVINGS = 20
_CONVERGED = 1e-5  # in log likelihood, far below one game's worth
# A rough direction will do, since the next Newton step corrects it.
_CG_TOLERANCE, _CG_STEPS = 1e-2, 200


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
        for halvings in range(_MOST_HALVINGS):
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
    return cg(hessian, gradient, rtol=_CG_TOLERANCE, maxiter=_CG_STEPS, M=scaling)[0]
