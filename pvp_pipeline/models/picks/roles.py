"""What known roles add to a team's rating.

    logit += sum over seats of sign * by_role[pick, role] + sum over lanes of lane[pick a, pick b]
    by_role = slope * log(share of the pick's games in the role) + its own part

Each is fitted by ridge to what is left by the ones before, with its spread averaged over,
and is centred on the pick's usual roles. A lane is two opponents in one role.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse
from scipy.special import expit

from pvp_pipeline.models.games.compositions import Array, find
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.rating.logistic import fit_logistic, information
from pvp_pipeline.models.shrinkage import averaged

# Judgements, in log odds: a pick may be a couple of points better in one role, and a lane a point,
# and a role played a third as often may cost a few.
_TYPICAL_ROLE, _TYPICAL_LANE, _TYPICAL_SLOPE = 0.08, 0.04, 0.1
# In larger teams so many share a role that no two face each other, and every pair would be a lane.
_MOST_SEATS_IN_LANES = 20


@dataclass(frozen=True)
class RoleEffects:
    """`by_role` and `picks` are elements by roles. A lane's key is lower * elements + higher, and
    its effect is the lower element's."""

    names: tuple[str, ...]
    picks: Array
    by_role: Array
    by_role_error: Array
    lane_keys: Array
    lanes: Array
    lane_error: Array
    lane_games: Array

    def logit(self, picks: Array, roles: Array) -> Array:
        """Each is rows by sides by seats. Picks and roles out of range add nothing."""
        seats, lanes = _designs(picks, roles, self.by_role.shape, self.lane_keys)
        return seats @ self.by_role.ravel() + lanes @ self.lanes


def fit_roles(
    names: tuple[str, ...],
    size: int,
    picks: Array,
    roles: Array,
    rows: Matchups,
    logit: Array,
    *,
    predicting: bool,
) -> RoleEffects:
    """`logit` is each row's without roles, and `size` the number of elements. For `predicting`,
    held-out games favour each spread being at least the typical one."""
    ridge = partial(_ridge, floor=predicting)
    shape, known = (size, len(names)), (picks >= 0) & (roles >= 0)
    games = np.broadcast_to(rows.games[:, None, None], picks.shape)[known]
    played = np.bincount((picks * shape[1] + roles)[known], games, size * shape[1]).reshape(shape)
    share = (played + 0.5) / (played + 0.5).sum(axis=1, keepdims=True)
    keys = np.unique(_lanes(picks, roles, shape)[1])
    seats, lanes = _designs(picks, roles, shape, keys)
    # Moves each pick's mean over its roles to zero, since the rating has that already.
    centring = sparse.block_diag([np.eye(shape[1]) - row for row in share], format="csr")
    usual = centring @ np.log(share).ravel()
    slope, slope_error, logit = ridge(
        sparse.csr_array((seats @ usual)[:, None]), rows, logit, _TYPICAL_SLOPE
    )
    own, error, logit = ridge(seats @ centring, rows, logit, _TYPICAL_ROLE)
    effect, lane_error, _ = ridge(lanes, rows, logit, _TYPICAL_LANE)
    by_role = (slope * usual + centring @ own).reshape(shape)
    error = np.sqrt(centring.power(2) @ error**2 + (slope_error * usual) ** 2).reshape(shape)
    return RoleEffects(
        names, played, by_role, error, keys, effect, lane_error, abs(lanes).T @ rows.games
    )


def _ridge(
    design: sparse.csr_array, rows: Matchups, logit: Array, typical: float, *, floor: bool
) -> tuple[Array, Array, Array]:
    """Weights, their errors, and the logit with them."""
    p = expit(logit)
    known = information(design, rows.games * p * (1 - p)) + 1e-6
    kept, variance = averaged(design.T @ (rows.score - rows.games * p) / known, 1 / known, typical)
    prior = np.maximum(kept / (1 - kept + 1e-3) / known, typical**2 if floor else 1e-9)
    weights, error = fit_logistic(design, rows, prior, logit), np.sqrt(variance)
    return weights, error, logit + design @ weights


def _lanes(picks: Array, roles: Array, shape: tuple[int, ...]) -> tuple[Array, Array, Array]:
    """Each lane's row, key and sign."""
    if picks.shape[2] > _MOST_SEATS_IN_LANES:
        picks, roles = picks[:, :, :0], roles[:, :, :0]
    valid = (picks >= 0) & (picks < shape[0]) & (roles >= 0)
    meet = (
        (roles[:, 0, :, None] == roles[:, 1, None, :]) & valid[:, 0, :, None] & valid[:, 1, None, :]
    )
    row, first, second = np.nonzero(meet & (picks[:, 0, :, None] != picks[:, 1, None, :]))
    a, b = picks[row, 0, first].astype(np.int64), picks[row, 1, second]
    return row, np.minimum(a, b) * shape[0] + np.maximum(a, b), np.sign(b - a).astype(float)


def _designs(
    picks: Array, roles: Array, shape: tuple[int, ...], keys: Array
) -> tuple[sparse.csr_array, sparse.csr_array]:
    valid = (picks >= 0) & (picks < shape[0]) & (roles >= 0)
    row, side, _ = np.nonzero(valid)
    cells = (picks * shape[1] + roles)[valid]
    seats = sparse.csr_array((1.0 - 2 * side, (row, cells)), (len(picks), shape[0] * shape[1]))
    row, key, sign = _lanes(picks, roles, shape)
    found = (column := find(keys, key)) >= 0
    return seats, sparse.csr_array(
        (sign[found], (row[found], column[found])), (len(picks), len(keys))
    )
