"""Strengths of two patches against one field of opponents.

Where picks counter each other, a pick's strength depends on whom it meets, so it moves when pick
rates do. Each patch's games are therefore weighted to the mix of games that the two share:

    w = r / (1 + r),  r = how many such games the other patch has, for each one here
    shift = step(w) - step(1),  step(w) = (X' w V X + prior)^-1 X' (w * residual),  mean(w) = 1

These are overlap weights (Li, Morgan and Zaslavsky 2018), and each step is Newton's. r comes
from pick rates, so no pair need recur, and it is 1 where nothing moved, so no power is lost there.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse
from scipy.special import expit

from pvp_pipeline.models.games.compositions import EMPTY, Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.games.pools import against_average
from pvp_pipeline.models.rating.confounders import expected_value
from pvp_pipeline.models.rating.model import Rating

# A cap on time: this inverts a matrix of picks by picks.
MOST_PICKS = 1000
# With one pick a side, a pair's own count corrects r for counter-picking once it has about this
# many games. Fewer would add more noise than they remove.
_PAIR_PSEUDO_GAMES = 30.0
# In squared log odds. The strengths that are shifted are not shrunk, so the shift hardly is.
_WIDE_PRIOR = 0.25


@dataclass(frozen=True)
class Rated:
    """A patch's rows without mirrors, and the strengths and confounders fitted to them."""

    compositions: Compositions
    rows: Matchups
    rating: Rating


def against_shared_field(own: Rated, other: Rated) -> tuple[Array, Array]:
    """For each of `own`'s elements: the shift in its log strength, and the variance this adds."""
    rows, counts, size = own.rows, own.compositions.counts, own.compositions.counts.shape[1]
    if size > MOST_PICKS or not len(rows) or not len(other.rows):
        return np.zeros(size), np.zeros(size)
    weight = expit(_log_ratio(own, other))
    weight /= np.average(weight, weights=rows.games)
    design = counts[rows.a] - counts[rows.b]
    expected = expected_value(rows, design @ own.rating.elements.value, own.rating.confounders)
    prior = np.eye(size) / _WIDE_PRIOR

    def curvature(scale: Array | float) -> Array:
        noise = sparse.diags_array(scale * rows.games * expected * (1 - expected))
        return (design.T @ (noise @ design)).toarray() + prior

    inverse, plain = linalg.inv(curvature(weight)), linalg.inv(curvature(1.0))
    residual = rows.score - rows.games * expected
    shift = inverse @ (design.T @ (weight * residual)) - plain @ (design.T @ residual)
    added = inverse @ curvature(weight**2) @ inverse - plain
    return against_average(shift, added, (weight * rows.games) @ (counts[rows.a] + counts[rows.b]))


def _log_ratio(own: Rated, other: Rated) -> Array:
    ours, theirs = own.compositions, other.compositions.in_vocabulary(own.compositions.vocabulary)
    own_picks, own_contexts = _log_shares(ours, own.rows)
    other_picks, other_contexts = _log_shares(theirs, other.rows)
    by_team, a, b = ours.counts @ (other_picks - own_picks), own.rows.a, own.rows.b
    ratio = by_team[a] + by_team[b] + (other_contexts - own_contexts)[ours.context[a]]
    if not (ours.has_teams or theirs.has_teams):
        excess = _pair_excess(theirs, other.rows) - _pair_excess(ours, own.rows)
        ratio += excess[ours.members[a, 0], ours.members[b, 0]]
    return ratio + np.log(other.rows.games.sum() / own.rows.games.sum())


def _log_shares(compositions: Compositions, rows: Matchups) -> tuple[Array, Array]:
    """Of each pick and each context. Half a game keeps the absent finite."""
    played, size = rows.appearances(len(compositions)), len(compositions.vocabulary.contexts) + 1
    seats = played @ (compositions.members != EMPTY).sum(axis=1)
    contexts = np.bincount(compositions.context, played, size)
    return np.log((played @ compositions.counts + 0.5) / seats), np.log(
        (contexts + 0.5) / played.sum()
    )


def _pair_excess(compositions: Compositions, rows: Matchups) -> Array:
    """The log of how much more often each two picks met than their rates imply."""
    size, pick = len(compositions.vocabulary.elements) + 1, compositions.members[:, 0]
    met = sparse.coo_array((rows.games, (pick[rows.a], pick[rows.b])), (size, size)).toarray()
    met = met + met.T
    implied = np.outer(met.sum(axis=0), met.sum(axis=0)) / met.sum()
    return np.log((met + _PAIR_PSEUDO_GAMES) / (implied + _PAIR_PSEUDO_GAMES))
