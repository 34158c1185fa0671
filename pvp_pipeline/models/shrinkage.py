"""Empirical Bayes for many small effects, most of which may be nothing.

    estimate ~ N(effect, variance),  effect ~ sum_k prior[k] * N(0, scales[k])
    kept = sum_k P(k | estimate) * scales[k] / (scales[k] + variance)

Adaptive shrinkage (Stephens 2017), with the prior fitted by EM. The grid of scales is our own.
"""

from dataclasses import dataclass

import numpy as np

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


@dataclass(frozen=True)
class Shrinkage:
    """`kept` is the share of each raw estimate to keep, and `doubt` the variance of that share.
    `evidence` is the log likelihood ratio of the fitted prior against every effect being zero."""

    kept: Array
    evidence: float
    doubt: Array


def shrink(estimate: Array, variance: Array) -> Shrinkage:
    """Fit a mixture of zero-centred normals to the effects, so that a few large ones survive
    while the many near zero are flattened."""
    if not len(estimate):
        return Shrinkage(np.zeros(0), 0.0, np.zeros(0))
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
    doubt = (density * (scales / total) ** 2) @ prior / marginal - kept**2
    evidence = float((np.log(marginal) + peak - log_density[:, 0]).sum())
    return Shrinkage(kept, evidence, np.maximum(doubt, 0))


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


def best_shrinkage(score: Array, information: Array, least_evidence: float) -> tuple[Array, Array]:
    """`kept` and `doubt`, by `shrink` where a few effects are large, and by one normal prior where
    many are small and it has `least_evidence`."""
    kept, doubt, seen = np.zeros(len(score)), np.zeros(len(score)), information > 0
    adaptive = shrink(score[seen] / information[seen], 1 / information[seen])
    spread, evidence = common_spread(score, information)
    if adaptive.evidence > evidence + _ADAPTIVE_HANDICAP:
        kept[seen], doubt[seen] = adaptive.kept, adaptive.doubt
    elif evidence > least_evidence:
        kept = spread * information / (1 + spread * information)
    return kept, doubt
