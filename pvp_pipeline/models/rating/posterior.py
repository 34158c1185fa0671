"""How sure a linear fit is: the Laplace approximation, widened where games come in groups.

    C = inverse(H + diag(1 / prior_variance)),  H = X.T @ diag(games * p * (1 - p)) @ X
    with groups: C + C @ (S.T @ S * G / (G - 1) - H) @ C

X is the design, and S holds each of the G groups' summed scores. The first line is as in Bishop
(2006, section 4.5); the second is the sandwich of Liang and Zeger (1986), with the prior's part
kept. Where draws lower the noise, C is scaled by the fit's `dispersion`.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, sparse
from scipy.special import expit

from pvp_pipeline.models.games.blocks import crossed
from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.rating.linear_fit import LinearFit
from pvp_pipeline.models.rating.logistic import information

# Caps time and memory: the full covariance is dense, and inverting it is cubic.
_MOST_EXACT = 2000
# Caps each dense block at 32 MB.
_CHUNK_VALUES = 4_000_000


@dataclass(frozen=True)
class Posterior:
    """The weights' covariance: in full among the `exact` ones, a diagonal for the rest."""

    exact: Array
    covariance: Array
    diagonal: Array

    def variance(self, features: sparse.csr_array, pool: Array, weight: Array) -> Array:
        """The variance of each row's `features @ weights`, less its pool's weighted mean."""
        share = weight / np.bincount(pool, weight)[pool]
        means = (
            sparse.csr_array((share, (pool.astype(np.int32), np.arange(len(pool), dtype=np.int32))))
            @ features
        )
        means, result = means[:, self.exact], np.zeros(len(pool))
        step = max(_CHUNK_VALUES // max(len(self.exact), 1), 1)
        for start in range(0, len(pool), step):
            rows = slice(start, start + step)
            present, place = np.unique(pool[rows], return_inverse=True)
            mean = means[present].toarray()
            pulled = mean @ self.covariance
            dense = (block := features[rows])[:, self.exact]
            if self.diagonal.any():
                result[rows] = block.multiply(block) @ self.diagonal
            result[rows] += dense.multiply(dense @ self.covariance - 2 * pulled[place]).sum(axis=1)
            result[rows] += (mean * pulled).sum(axis=1)[place]
        return np.maximum(result, 0)

    @property
    def own_variance(self) -> Array:
        variance = self.diagonal.copy()
        variance[self.exact] = np.diag(self.covariance)
        return variance

    def times(self, values: Array) -> Array:
        """`values @ covariance`, for a value a weight or rows of them."""
        product = values * self.diagonal
        product[..., self.exact] = values[..., self.exact] @ self.covariance
        return product

    def moved(self, shifts: Array) -> Array:
        """How all the weights follow when each of the first ones, the elements, is shifted."""
        pulls = np.zeros((*shifts.shape[:-1], len(self.diagonal)))
        pulls[..., : shifts.shape[-1]] = shifts
        return self.times(pulls / self.own_variance)

    def with_shifts(self, variance: Array) -> "Posterior":
        """With each element shifted, as in `moved`, by noise of this variance."""
        added = np.pad(variance, (0, len(self.diagonal) - len(variance)))
        following = self.covariance / np.diag(self.covariance)
        return replace(
            self,
            covariance=self.covariance + (following * added[self.exact]) @ following.T,
            diagonal=self.diagonal + added * (self.diagonal > 0),
        )

    def widened(self, extra: Array) -> "Posterior":
        """With more covariance among the first weights, which are the elements."""
        covariance = self.covariance.copy()
        covariance[: len(extra), : len(extra)] += extra
        return replace(self, covariance=covariance)

    def noise(self, draws: int, rng: np.random.Generator) -> Array:
        noise = rng.standard_normal((draws, len(self.diagonal))) * np.sqrt(self.diagonal)
        values, vectors = linalg.eigh(self.covariance)
        root = vectors * np.sqrt(np.maximum(values, 0))
        noise[:, self.exact] = rng.standard_normal((draws, len(self.exact))) @ root.T
        return noise


def posterior(fit: LinearFit, matchups: Matchups) -> tuple[Posterior, Array]:
    """The posterior of the terms' weights, and the standard errors of the confounders."""
    confounders, noise = len(fit.confounders), fit.dispersion
    weight = fit.row_weight(matchups) / noise
    precision = information(fit.design, weight)
    exact = _exact_columns(fit, precision)
    design = fit.design if len(exact) == len(precision) else fit.design[:, exact]
    hessian = crossed(design, weight)
    prior = 1 / (noise * fit.prior_variance)
    scale = np.sqrt(precision + prior)[exact]
    scales = np.outer(scale, scale)
    covariance = linalg.inv((hessian + np.diag(prior[exact])) / scales) / scales
    diagonal = 1 / (precision + prior)
    if matchups.group is not None and len(matchups):
        residual = matchups.score - matchups.games * expit(fit.logit)
        by_group = sparse.csr_array((residual, (matchups.group, np.arange(len(matchups)))))
        # On the scale of the weights, or the allowance for draws would be made twice.
        scores = by_group @ fit.design / noise
        covariance = _grouped(covariance, scores[:, exact].toarray(), hessian)
        observed = scores.multiply(scores).sum(axis=0)
        diagonal *= np.maximum((observed + prior) / (precision + prior), 1)
    diagonal[exact] = 0
    terms = slice(confounders, None)
    return (
        Posterior(exact[terms] - confounders, covariance[terms, terms], diagonal[terms]),
        np.sqrt(np.diag(covariance)[:confounders]),
    )


def _exact_columns(fit: LinearFit, precision: Array) -> Array:
    """Everything where that is affordable; else the confounders and the best-known elements."""
    if len(precision) <= _MOST_EXACT:
        return np.arange(len(precision))
    confounders = len(fit.confounders)
    elements = precision[confounders : confounders + len(fit.terms[0].keys)]
    best = np.sort(np.argsort(-elements, kind="stable")[:_MOST_EXACT]) + confounders
    return np.concatenate([np.arange(confounders), best])


def _grouped(covariance: Array, scores: Array, hessian: Array) -> Array:
    """The sandwich estimate. With few groups it can come out too small by chance, so no
    weight's variance is let fall below what independent games would give."""
    groups = max(int(scores.any(axis=1).sum()), 2)
    meat = scores.T @ scores * groups / (groups - 1)
    robust = covariance + covariance @ (meat - hessian) @ covariance
    return robust + np.diag(np.maximum(np.diag(covariance) - np.diag(robust), 0))
