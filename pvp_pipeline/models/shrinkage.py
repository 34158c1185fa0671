"""Empirical Bayes for many small effects, most of which may be nothing: pairs, roles and slices.

Picks' own strengths, which always differ somewhat, are shrunk by `spread.py`.

    estimate ~ N(effect, variance),  effect ~ sum_k prior[k] * N(0, scales[k])
    kept = sum_k P(k | estimate) * scales[k] / (scales[k] + variance)

Adaptive shrinkage (Stephens 2017), with the prior fitted by EM. The grid of scales is our own.

A fitted prior claims to know what thin data cannot tell, so figures that are shown with an interval
come from `averaged`, which sums over every prior that the estimates allow. An outlier there
has the density effect^2 * N(0, scale^2), which is nothing at zero (Johnson and Rossell 2010), so a
few large effects do not put every other in doubt.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from pvp_pipeline.models.games.compositions import Array

# Caps on time: EM stops here, converged or not, and sees an even sample of the estimates.
_ROUNDS = 60
_MOST_FITTED = 40_000
# The grid starts at a quarter of a well-measured estimate's error: less is as good as zero.
_WELL_MEASURED, _BELOW_NOISE = 0.1, 16
# A coarse grid serves, since neighbours mix. It keeps some width even where all is noise.
_SCALES, _LEAST_SPAN = 9, 4
# EM starts from "most effects are nothing", and stays near it where the data cannot tell.
_START_NONZERO = 0.1
# Updates multiply, so a weight that reached zero could never return.
_PRIOR_FLOOR = 1e-6
# In log likelihood. The adaptive prior has more to fit, so it must win by a margin.
_ADAPTIVE_HANDICAP = 2.0
# Against a typical effect's noise: from a share too small to matter to one that shrinks nothing.
_SPREADS = np.concatenate([[0.0], np.geomspace(1e-3, 1e4, 48)])
# Spreads, against the typical one. They have a half-t prior, or with even chances are zero.
_RELATIVE_SPREADS, _ALIKE_CHANCE = np.geomspace(0.1, 40, 24), 0.6
# Judgements: the share of effects that stand apart, and each share's chance.
_OUTLIER_SHARES = np.array([0, 1e-4, 1e-3, 3e-3, 1e-2, 3e-2, 0.1])
_OUTLIER_CHANCES = np.array([0.35, 0.05, 0.08, 0.15, 0.25, 0.11, 0.01])
# In log odds. An outlier is then most likely twelve points from zero.
_OUTLIER_SCALE = 0.35
_NEGLIGIBLE = 1e-5


@dataclass(frozen=True)
class Shrinkage:
    """`kept` is the share of each raw estimate to keep. `evidence` is the log likelihood ratio of
    the fitted prior against every effect being zero."""

    kept: Array
    evidence: float


def shrink(estimate: Array, variance: Array) -> Shrinkage:
    """Fit a mixture of zero-centred normals to the effects, so that a few large ones survive
    while the many near zero are flattened."""
    if not len(estimate):
        return Shrinkage(np.zeros(0), 0.0)
    smallest = np.quantile(variance, _WELL_MEASURED) / _BELOW_NOISE
    largest = max(float((estimate**2 - variance).max()), _LEAST_SPAN * smallest)
    scales = np.concatenate([[0.0], np.geomspace(smallest, largest, _SCALES)])
    total = variance[:, None] + scales
    log_density = -0.5 * (np.log(total) + estimate[:, None] ** 2 / total)
    peak = log_density.max(axis=1)
    density = np.exp(log_density - peak[:, None]) + 1e-300
    sample = density[:: 1 + len(density) // _MOST_FITTED]
    prior = np.full(len(scales), _START_NONZERO / (len(scales) - 1))
    prior[0] = 1 - _START_NONZERO
    for _ in range(_ROUNDS):
        prior = prior * (sample.T @ (1 / (sample @ prior))) + _PRIOR_FLOOR
        prior /= prior.sum()
    marginal = density @ prior
    kept = (density * (scales / total)) @ prior / marginal
    evidence = float((np.log(marginal) + peak - log_density[:, 0]).sum())
    return Shrinkage(kept, evidence)


def averaged(estimate: Array, variance: Array, typical: float) -> tuple[Array, Array]:
    """The share of each estimate to keep, and the posterior variance of its effect.

    The effects are in log odds. They may all be nothing, may have a spread of about `typical`, and
    may have a few outliers.
    """
    density = _RELATIVE_SPREADS / (1 + _RELATIVE_SPREADS**2 / 3) ** 2
    chance = np.append(_ALIKE_CHANCE, (1 - _ALIKE_CHANCE) * density / density.sum())
    spreads = np.append(0, typical * _RELATIVE_SPREADS) ** 2

    def fitted(spread: float) -> tuple[Array, Array, Array]:
        """Under a normal prior: the log likelihood, the share kept, and the mean square."""
        total = variance + spread
        kept = spread / total
        return (
            -(np.log(total) + estimate**2 / total) / 2,
            kept,
            kept * (variance + kept * estimate**2),
        )

    def likelihoods(spread: float) -> tuple[Array, Array]:
        """The log likelihood of each as an outlier, and the ratio to that of being ordinary."""
        apart, _, square = fitted(scale := spread + _OUTLIER_SCALE**2)
        apart += np.log(square / scale)
        return apart, np.exp(np.clip(fitted(spread)[0] - apart, -700, 700))

    shares = _OUTLIER_SHARES[:, None]
    evidence = [
        apart.sum() + np.log(shares + (1 - shares) * ratio).sum(axis=1)
        for apart, ratio in map(likelihoods, spreads)
    ]
    weights = softmax(np.log(np.outer(chance, _OUTLIER_CHANCES)) + evidence)
    kept, square = np.zeros((2, len(estimate)))
    for spread, weight in zip(spreads, weights, strict=True):
        if weight.sum() > _NEGLIGIBLE:
            outlier = weight @ (shares / (shares + (1 - shares) * likelihoods(spread)[1]))
            _, plain_kept, plain_square = fitted(spread)
            _, far_kept, far_square = fitted(spread + _OUTLIER_SCALE**2)
            # The factor effect^2 in an outlier's prior raises each moment by two.
            part = far_kept * variance / far_square
            kept += (weight.sum() - outlier) * plain_kept + outlier * far_kept * (1 + 2 * part)
            square += (weight.sum() - outlier) * plain_square
            square += outlier * far_square * (1 + 4 * part - 2 * part**2)
    return np.clip(kept, 0, 1), np.maximum(square - (kept * estimate) ** 2, 0)


def common_spread(score: Array, information: Array) -> tuple[float, float]:
    """The one variance that best explains some independent effects, and its evidence against zero.

    `score` is each one's estimate times its `information`.
    """
    if not information.any():
        return 0.0, 0.0
    variances = _SPREADS / np.mean(information[information > 0])
    evidence = [
        (score**2 * v / (1 + information * v) - np.log1p(information * v)).sum() / 2
        for v in variances
    ]
    best = int(np.argmax(evidence))
    return float(variances[best]), float(evidence[best])


def best_shrinkage(score: Array, information: Array, least_evidence: float) -> Array:
    """`kept`, by `shrink` where a few effects are large, and by one normal prior where many are
    small and it has `least_evidence`."""
    kept, seen = np.zeros(len(score)), information > 0
    adaptive = shrink(score[seen] / information[seen], 1 / information[seen])
    spread, evidence = common_spread(score, information)
    if adaptive.evidence > evidence + _ADAPTIVE_HANDICAP:
        kept[seen] = adaptive.kept
    elif evidence > least_evidence:
        kept = spread * information / (1 + spread * information)
    return kept
