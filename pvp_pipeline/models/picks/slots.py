"""The roles that picks seem to fill, where the data name none.

    P(team) = sum over the ways to seat it of the product of P(pick | slot)

A mixture over permutations, fitted by EM (Dempster, Laird and Rubin 1977) from clusters of the
dimensions on which like picks avoid each other.
"""

from itertools import permutations

import numpy as np

from pvp_pipeline.models.counters.kmeans import steady_kmeans
from pvp_pipeline.models.games.compositions import EMPTY, Array, Compositions
from pvp_pipeline.models.neural.network import nearest
from pvp_pipeline.models.picks.styles import Styles

# A cap on time: a team of six can be seated in 720 ways.
_LARGEST_TEAM = 6
# Caps on time: early rounds see few teams, and a few more rounds many.
_ROUNDS = [8_000] * 20 + [60_000] * 4
# A judgement: below this mean share of a pick's games in its main slot, slots are not worth naming.
_LEAST_LOYALTY = 0.7
# A start leans this far toward each pick's cluster, and leaves it free to move.
_START_LOYALTY = 0.6


def infer_slots(compositions: Compositions, styles: Styles | None) -> Array | None:
    """Elements by slots: the share of each one's games there. None without clear slots."""
    size, count = compositions.members.shape[1], len(compositions.vocabulary.elements)
    if not (styles and styles.marked) or size > _LARGEST_TEAM or styles.repels.sum() < size - 1:
        return None
    reach = np.cumsum(compositions.sides * (compositions.members != EMPTY).all(axis=1))
    points = styles.vectors[:, styles.repels][:, : size - 1]
    points = points / (np.linalg.norm(points, axis=1, keepdims=True) + 1e-9)
    rate = compositions.sides @ compositions.counts
    clusters = nearest(points, steady_kmeans(points, rate[compositions.paired], size))
    filled = np.full((count, size), (1 - _START_LOYALTY) / size)
    filled[compositions.paired, clusters] += _START_LOYALTY
    filled *= rate[:, None]
    ways = np.eye(size, dtype=np.float32)[list(permutations(range(size)))].reshape(-1, size * size)
    for most in _ROUNDS:
        some = compositions.members[
            np.searchsorted(reach, np.arange(0.5, reach[-1], 1 + reach[-1] // most))
        ]
        log_rate = np.log(filled / filled.sum(axis=0)).astype(np.float32)
        score = log_rate[some].reshape(len(some), -1) @ ways.T
        chance = np.exp(score - score.max(axis=1, keepdims=True))
        seated = (chance / chance.sum(axis=1, keepdims=True) @ ways).reshape(-1, size)
        filled = np.stack([np.bincount(some.ravel(), slot, count) for slot in seated.T], 1) + 0.1
    shares = filled / filled.sum(axis=1, keepdims=True)
    return shares if np.average(shares.max(axis=1), weights=rate) >= _LEAST_LOYALTY else None
