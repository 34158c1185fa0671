"""The metagame: the equilibrium mix, and how each composition fares against the field.

    maximise -sum(p * log(p))  where  A @ p <= 0, p >= 0, sum(p) = 1,  A = (win - win.T) / 2
    against_field(a) = sum_b share(b) * W(a, b)

The mix is the maximum-entropy Nash equilibrium of Balduzzi et al. (2018). An equilibrium leaps
with the least change in the ratings, so the mix reported is its mean over posterior draws.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import null_space
from scipy.optimize import linprog, minimize, nnls
from scipy.special import entr, expit

from pvp_pipeline.balance.pool_ratings import PoolRatings

# Edges are rounded to this, so that floating-point noise does not break a true tie.
_TIE = 1e-7
# Caps the matrix of win values at a million entries.
_MOST_EXACT = 1000
# Singular values under this count as zero: well above rounding error, and below `_TIE`.
_RANK_TOLERANCE = 1e-9
# Entropy is flat at its peak, so shares settle only to about the square root of the tolerance.
_ENTROPY_TOLERANCE, _MOST_STEPS = 1e-12, 200


def mean_nash_mix(ratings: PoolRatings, categories: NDArray, tables: NDArray) -> NDArray:
    """The Nash mix, averaged over the draws in `ratings` and draws of the counter table.

    In each draw a category plays its best, which shares its place with any that are closer to it
    than the games could show. Without that, many games of equal picks would still crown one.
    """
    assert ratings.noise is not None
    drawn = ratings.value[:, None] + ratings.noise
    present, category = np.unique(categories, return_inverse=True)
    best, within = np.zeros((len(present), drawn.shape[1])), np.zeros_like(drawn)
    for number in range(len(present)):
        members = category == number
        best[number] = drawn[members].max(axis=0)
        level = drawn[members] >= best[number] - np.sqrt(2) * ratings.error[members].min()
        within[members] = level / level.sum(axis=0)
    if len(present) == 1:
        return within.mean(axis=1)
    cells = np.ix_(present, present)
    mixes = [
        nash_mix(np.clip(expit(leaders[:, None] - leaders) + table[cells], 0, 1))
        for leaders, table in zip(best.T, tables, strict=False)
    ]
    return (np.transpose(mixes)[category] * within[:, : len(mixes)]).mean(axis=1)


def nash_mix(win: NDArray) -> NDArray:
    """The maximum-entropy mix that no composition beats."""
    edge, size = np.round((win - win.T) / 2 / _TIE) * _TIE, len(win)
    if not edge.any():
        return np.full(size, 1 / size)
    edge /= np.abs(edge).max()
    only = _only_equilibrium(edge)
    return _most_even_equilibrium(edge) if only is None else only


def _only_equilibrium(edge: NDArray) -> NDArray | None:
    """The equilibrium of a game that has just one, as nearly all do; else None.

    It solves `edge @ mix + slack = 0` by non-negative least squares, far faster than a linear
    program.
    """
    size = len(edge)
    system = np.zeros((size + 1, 2 * size))
    system[:size, :size], system[:size, size:], system[size, :size] = edge, np.eye(size), 1
    try:
        solution, residual = nnls(system, np.append(np.zeros(size), 1))
    except (RuntimeError, np.linalg.LinAlgError):
        return None
    mix, slack = solution[:size], solution[size:]
    used = mix > _TIE
    if residual > _RANK_TOLERANCE or (slack[~used] <= _TIE).any():
        return None
    if np.linalg.matrix_rank(edge[np.ix_(used, used)], _RANK_TOLERANCE) != used.sum() - 1:
        return None
    return mix * used / mix[used].sum()


def _most_even_equilibrium(edge: NDArray) -> NDArray:
    """A linear program finds an equilibrium that uses every composition any equilibrium uses.
    Entropy is then maximised over the directions that keep those compositions level."""
    size = len(edge)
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
