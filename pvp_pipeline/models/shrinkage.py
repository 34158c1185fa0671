"""Empirical Bayes for many small effects, most of which may be nothing."""

from dataclasses import dataclass

import numpy as np

from pvp_pipeline.models.games.compositions import Array

_ROUNDS = 60
_MOST_FITTED = 40_000


@dataclass(frozen=True)
class Shrinkage:
    """`kept` is the share of each raw estimate to keep. `evidence` is the log likelihood ratio
    of the fitted prior against every effect being zero."""

    kept: Array
    evidence: float


def shrink(estimate: Array, variance: Array) -> Shrinkage:
    """Fit a mixture of zero-centred normals to the effects, so that a few large ones survive
    while the many near zero are flattened (Stephens 2017, adaptive shrinkage)."""
    if not len(estimate):
        return Shrinkage(np.zeros(0), 0.0)
    smallest = np.quantile(variance, 0.1) / 16
    largest = max(float((estimate**2 - variance).max()), 4 * smallest)
    scales = np.concatenate([[0.0], np.geomspace(smallest, largest, 9)])
    total = variance[:, None] + scales
    log_density = -0.5 * (np.log(total) + estimate[:, None] ** 2 / total)
    peak = log_density.max(axis=1)
    density = np.exp(log_density - peak[:, None]) + 1e-300
    sample = density[:: 1 + len(density) // _MOST_FITTED]
    prior = np.full(len(scales), 0.1 / (len(scales) - 1))
    prior[0] = 0.9
    for _ in range(_ROUNDS):
        prior = prior * (sample.T @ (1 / (sample @ prior))) + 1e-6
        prior /= prior.sum()
    marginal = density @ prior
    kept = (density * (scales / total)) @ prior / marginal
    return Shrinkage(kept, float((np.log(marginal) + peak - log_density[:, 0]).sum()))
