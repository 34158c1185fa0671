"""Each pair of picks' edge, shrunk toward what other pairs suggest.

    edge = trend + kept * (mean residual - trend),  trend = styles' part + a few strong directions

The styles' part is a ridge regression on products of the two picks' vectors. The directions are
learnt from results: each singular value s of the n x n residuals, with noise scaled to variance 1,
becomes sqrt(max(s^2 - 4 n, 0)) (Gavish and Donoho 2017). `kept` is from `best_shrinkage`.
Each part needs evidence to be used.
"""

from dataclasses import dataclass, replace

import numpy as np

from pvp_pipeline.models.counters.spectrum import leading_directions
from pvp_pipeline.models.games.blocks import blocks
from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.picks.styles import Styles, style_products
from pvp_pipeline.models.shrinkage import best_shrinkage, common_spread

# A rule of thumb. Directions of counters come in twos, so this is room for eight cycles.
DIRECTIONS = 16
# A log likelihood ratio: what one estimate two standard errors from zero would give.
LEAST_EVIDENCE = 2.0
# Pure noise has singular values up to about 2 sqrt(n). The rest is a margin for finite n.
_NOISE_EDGE = 2.05
# For each pair. Without them, one game between two rare picks would pass for a direction.
_PSEUDO_GAMES = 5
# A game's win value has a variance of at most this.
NOISE = 0.25
# Half a point. Even where no pair stands out, each may differ this much, so its games still count.
_LEAST_SPREAD = 0.005


@dataclass(frozen=True)
class Smoothed:
    """Picks by picks. `raw` is the mean residual."""

    raw: Array
    games: Array
    trend: Array
    trend_variance: Array
    kept: Array

    @property
    def edge(self) -> Array:
        return self.trend + self.kept * (self.raw - self.trend)

    def with_least_spread(self) -> "Smoothed":
        least = self.games / (self.games + NOISE / _LEAST_SPREAD**2)
        return replace(self, kept=np.maximum(self.kept, least))


def smooth(
    total: Array,
    games: Array,
    sign: int,
    styles: Styles | None,
    rng: np.random.Generator,
    least_evidence: float = LEAST_EVIDENCE,
) -> Smoothed:
    """`total` holds summed residuals: symmetric for a `sign` of 1, and antisymmetric for -1.

    A prediction needs no evidence for the normal prior, whose spread is next to nothing without.
    """
    met = np.triu(games > 0, 1)
    games = np.where(met | met.T, games, 0)
    raw, (trend, unsure, kept) = (
        total / np.maximum(games, 1e-9) * (games > 0),
        np.zeros((3, *met.shape)),
    )
    if not met.any():
        return Smoothed(raw, games, trend, unsure, kept)
    if styles is not None:
        parts = [styles.usual[:, :, None]] * (sign > 0) + [style_products(styles.vectors, sign)]
        for features in parts:
            fit = _regressed(features, (raw - trend)[met], games[met] / NOISE, met, sign)
            trend, unsure = trend + fit[0], unsure + fit[1]
    fit = _strong_directions((raw - trend) * games, games, sign, rng)
    trend, unsure = trend + fit[0], unsure + fit[1]
    rest, information = (raw - trend)[met], games[met] / NOISE
    kept[met] = best_shrinkage(rest * information, information, least_evidence)
    return Smoothed(raw, games, trend, unsure, kept + kept.T)


def _regressed(features: Array, values: Array, information: Array, met: Array, sign: int) -> Array:
    """The fitted matrix, and its variance."""
    if not features.shape[2]:
        return np.zeros((2, *met.shape))
    seen = features[met]
    mean = np.average(seen, axis=0, weights=information) if sign > 0 else np.zeros(seen.shape[1])
    seen -= mean
    # Rotated so that the features are independent, as `common_spread` takes them.
    strength, rotation = np.linalg.eigh(seen.T @ (information[:, None] * seen))
    score, strength = rotation.T @ (seen.T @ (information * values)), np.maximum(strength, 0)
    spread, evidence = common_spread(score, strength)
    fit = np.zeros((2, *met.shape))
    if evidence > LEAST_EVIDENCE:
        variance = spread / (1 + strength * spread)
        for rows in blocks(len(met), features[0].size):
            rotated = (features[rows] - mean) @ rotation
            fit[:, rows] = rotated @ (score * variance), rotated**2 @ variance
    return fit * (1 - np.eye(len(met)))


def _strong_directions(total: Array, games: Array, sign: int, rng: np.random.Generator) -> Array:
    """The fitted matrix, and its variance."""
    scale = 1 / np.sqrt(games.sum(axis=1) + _PSEUDO_GAMES * len(games))
    scales = np.outer(scale, scale) * np.sqrt(games.sum() / NOISE)
    whitened = total * scales
    vectors, strength = leading_directions(whitened, DIRECTIONS, rng)
    noise_edge = _NOISE_EDGE * np.sqrt(len(total))
    kept = np.sqrt(np.maximum(1 - (noise_edge / np.maximum(strength, 1e-12)) ** 2, 0))
    matrix = (vectors * kept) @ (vectors.T @ whitened) * scales * NOISE
    leverage = vectors**2 @ kept
    variance = (leverage[:, None] + leverage) * (scales * NOISE) ** 2
    return np.stack([(matrix + sign * matrix.T) / 2, variance]) * (1 - np.eye(len(total)))
