"""A small vector for each pick, from who is picked with whom. No result is used.

    usual[i, j] = log((teams with both + 10) / (teams expected by chance + 10))

The vectors are the leading eigenvectors of that matrix, weighted by pick rates: a factorisation of
pointwise mutual information, as for words (Levy and Goldberg 2014). Picks that fill one role avoid
each other, and picks of one plan attract, so both show.
"""

from dataclasses import dataclass

import numpy as np

from pvp_pipeline.models.games.compositions import Array, Compositions

# Keeps a pair that is rare by chance from looking shunned.
_PSEUDO_TEAMS = 10.0
# Five roles take four dimensions, and as many again hold what results can tell of the rest.
_DIMENSIONS = 8
# Chance alone gives eigenvalues up to about 2 sqrt(picks). The rest is a margin for few picks.
_NOISE_EDGE = 2.5
# Uneven pick rates alone bend the chance rates by a few percent, which enough games will detect.
# Real games' styles make pairs 20 to 50% more or less common.
_LEAST_MARKED = 0.1
# A pick in this many teams gets half its vector, since a rare pick's is mostly noise.
_HALF_TRUSTED = 30.0
# Fitting the chance rates, whose diagonal is empty, converges well within this.
_SCALING_ROUNDS = 30
# Each round fills the diagonal from the last one's vectors; later ones barely move them.
_DIAGONAL_ROUNDS = 5


@dataclass(frozen=True)
class Styles:
    """For the `paired` elements. `repels` marks dimensions on which like picks keep apart.
    `noise` is the variance of each number in `vectors`, and `marked` is whether any dimension is
    strong enough to be called a style."""

    usual: Array
    vectors: Array
    repels: Array
    noise: Array
    marked: bool


def learn_styles(compositions: Compositions) -> Styles | None:
    """None where picks fall together as if by chance."""
    if not compositions.has_teams or not (seen := compositions.co_picks).any():
        return None
    totals = seen.sum(axis=1) + 1e-9
    rate = totals / np.sqrt(totals.sum())
    for _ in range(_SCALING_ROUNDS):
        rate = np.sqrt(rate * totals / (rate.sum() - rate + 1e-9))
    expected = np.outer(rate, rate) - np.diag(rate**2)
    surprise = np.linalg.eigvalsh((seen - expected) / np.sqrt(expected + 1))
    if not (
        size := min(int((np.abs(surprise) > _NOISE_EDGE * np.sqrt(len(seen))).sum()), _DIMENSIONS)
    ):
        return None
    usual = np.log((seen + _PSEUDO_TEAMS) / (expected + _PSEUDO_TEAMS))
    root = np.sqrt(totals / totals.sum())
    weighted = usual * np.outer(root, root)
    # No team holds a pick twice. Left at zero, the diagonal would set popular picks apart.
    for _ in range(_DIAGONAL_ROUNDS):
        values, vectors = np.linalg.eigh(weighted)
        order = np.argsort(-np.abs(values))[:size]
        repelling = order[values[order] < 0]
        np.fill_diagonal(weighted, vectors[:, repelling] ** 2 @ values[repelling])
    scale = np.sqrt(np.abs(values[order] / values[order[0]]))
    # A vector is a weighted sum of the pick's row of `usual`, whose counts are Poisson.
    weights = vectors[:, order] * root[:, None] * scale / values[order]
    noise = ((seen + 1) / (seen + _PSEUDO_TEAMS) ** 2) @ weights**2
    vectors = vectors[:, order] / root[:, None] * scale
    teams = compositions.sides @ compositions.counts_of(compositions.paired)
    trust = (teams / (teams + _HALF_TRUSTED))[:, None]
    vectors = (vectors - root**2 @ vectors) * trust
    # An eigenvector's sign is arbitrary, and categories must not follow it.
    vectors *= np.where(root**2 @ vectors**3 < 0, -1, 1)
    marked = bool(abs(values[order[0]]) >= _LEAST_MARKED)
    return Styles(usual, vectors, values[order] < 0, noise * trust**2, marked)


def style_products(vectors: Array, sign: int) -> Array:
    """Picks by picks by features, whose weighted sums are the bilinear forms on the vectors:
    symmetric for a `sign` of 1, as synergy is, and antisymmetric for -1, as counters are."""
    first, second = np.triu_indices(vectors.shape[1], sign < 0)
    one_way = vectors[:, None, first] * vectors[None, :, second]
    return one_way + sign * one_way.transpose(1, 0, 2)
