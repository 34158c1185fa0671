"""The metagame: the equilibrium mix, and how each composition fares against the field.

    maximise -sum(p * log(p))  where  A @ p <= 0, p >= 0, sum(p) = 1,  A = (win - win.T) / 2
    against_field(a) = sum_b share(b) * W(a, b)

The mix is the maximum-entropy Nash equilibrium of Balduzzi et al. (2018).
"""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import null_space
from scipy.optimize import linprog, minimize
from scipy.special import entr, expit

# Edges are rounded to this, so that floating-point noise does not break a true tie.
_TIE = 1e-7
# Caps the matrix of win values at a million entries.
_MOST_EXACT = 1000
# Singular values under this count as zero: well above rounding error, and below `_TIE`.
_RANK_TOLERANCE = 1e-9
# Entropy is flat at its peak, so shares settle only to about the square root of the tolerance.
_ENTROPY_TOLERANCE, _MOST_STEPS = 1e-12, 200


def nash_mix(win: NDArray) -> NDArray:
    """The maximum-entropy mix that no composition beats.

    A linear program finds an equilibrium that uses every composition any equilibrium uses.
    Entropy is then maximised over the directions that keep those compositions level.
    """
    edge, size = np.round((win - win.T) / 2 / _TIE) * _TIE, len(win)
    if not edge.any():
        return np.full(size, 1 / size)
    edge /= np.abs(edge).max()
    margin = np.ones((size, 1))
    solution = linprog(
        np.append(np.zeros(size), -1),
        A_ub=np.block([[edge, 0 * margin], [edge - np.eye(size), margin]]),
        b_ub=np.zeros(2 * size),
        A_eq=[np.append(np.ones(size), 0)],
        b_eq=[1],
    )
    mix = np.maximum(solution.x[:size], 0)
    used = mix > -edge @ mix
    mix[~used] = 0
    level = np.vstack([edge[np.ix_(used, used)], np.ones(used.sum())])
    directions = null_space(level, rcond=_RANK_TOLERANCE)
    if directions.size:
        mix[used] = _most_even(mix[used], directions, edge[np.ix_(~used, used)])
    return mix / mix.sum()


def _most_even(start: NDArray, directions: NDArray, unused_edge: NDArray) -> NDArray:
    def negative_entropy(step: NDArray) -> tuple[float, NDArray]:
        mix = np.maximum(start + directions @ step, 1e-15)
        return -entr(mix).sum(), directions.T @ (np.log(mix) + 1)

    bounds = np.vstack([np.eye(len(start)), -unused_edge])
    result = minimize(
        negative_entropy,
        np.zeros(directions.shape[1]),
        jac=True,
        method="SLSQP",
        constraints={
            "type": "ineq",
            "fun": lambda step: bounds @ (start + directions @ step),
            "jac": lambda _: bounds @ directions,
        },
        options={"ftol": _ENTROPY_TOLERANCE, "maxiter": _MOST_STEPS},
    )
    return np.maximum(start + directions @ result.x, 0)


def entropy_bits(mix: NDArray) -> float:
    return float(entr(mix).sum() / np.log(2))


def against_field(
    log_rating: NDArray, categories: NDArray, table: NDArray, picks: NDArray
) -> NDArray:
    """Each composition's mean win value against opponents drawn as they were picked."""
    share = picks / picks.sum()
    edge = (table @ np.bincount(categories, share, len(table)))[categories]
    if len(log_rating) <= _MOST_EXACT:
        return np.clip(expit(log_rating[:, None] - log_rating) @ share + edge, 0, 1)
    # The rating's part is a smooth curve, so a grid spares the N x N matrix.
    mass, borders = np.histogram(log_rating, _MOST_EXACT, weights=share)
    curve = expit(borders[:, None] - (borders[1:] + borders[:-1]) / 2) @ mass
    return np.clip(np.interp(log_rating, borders, curve) + edge, 0, 1)
