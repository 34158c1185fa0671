"""Fit the linear terms of a rating, adding each optional term only as far as the data carry it.

    logit P(a beats b) = (features(a) - features(b)) @ w + confounders,  w[j] ~ N(0, v[j])

The model is Bradley and Terry's (1952), equation 2 of Lin et al. (2024). The elements' v come from
`spread.py`. Priors for the optional terms are our own heuristic: v = kept / (1 - kept) / h, with h
the weight's Fisher information, under which ridge keeps the share that `shrink` would.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse
from scipy.special import expit

from pvp_pipeline.models.games.blocks import blocks, crossed, stacked
from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.rating.confounders import confounder_column, confounder_prior
from pvp_pipeline.models.rating.logistic import fit_logistic, information
from pvp_pipeline.models.rating.terms import (
    ELEMENT,
    Term,
    key_slots,
    optional_kinds,
    recurring_term,
    style_terms,
)
from pvp_pipeline.models.shrinkage import common_spread, shrink
from pvp_pipeline.models.spread import Likelihood, SpreadPrior

# Keys with fewer games would be shrunk to almost nothing, yet each costs a column.
_LEAST_GAMES_FOR_KEY = 8
# A log likelihood ratio: what one estimate two standard errors from zero would give.
_LEAST_EVIDENCE = 2.0
# One slope costs next to nothing if it is idle, so it needs only to be 1.5 errors from zero.
_LEAST_EVIDENCE_FOR_ONE = 0.2
# A key that keeps less is not worth a column; one that kept all would have an infinite prior.
_LEAST_KEPT = 0.01
_MOST_KEPT = 0.999
# Overlapping keys each claim the same residuals, so half and a quarter the spread are tried too.
_PRIOR_SCALES = (1.0, 0.25, 0.0625)
# The information in two even games. With less, a key's raw estimate is wild.
_LEAST_PRECISION = 0.5
# The prior is learnt on a normal curve about the last fit, which serves until the games' log odds
# move by about this much.
_SPREAD_ROUNDS, _NEAR_LAST_FIT = 4, 0.1
# A cap on time: learning the prior inverts a matrix of elements by elements several times.
_MOST_JOINT = 1000
# Draws may at most halve an error, so that a sample of nothing but draws does not look certain.
_LEAST_DISPERSION = 0.25


@dataclass(frozen=True)
class LinearFit:
    """Weights for the confounders and then for each term, over one fixed set of matchup rows.

    A game's variance is `dispersion` times what it would be without draws. The fit ignores that, so
    `prior_variance` is the true one divided by it.
    """

    confounders: tuple[str, ...]
    terms: tuple[Term, ...]
    design: sparse.csr_array
    prior_variance: Array
    weights: Array
    offset: Array | float = 0.0
    dispersion: float = 1.0

    @property
    def logit(self) -> Array:
        return self.design @ self.weights + self.offset

    def refitted(self, matchups: Matchups) -> Self:
        weights = fit_logistic(
            self.design, matchups, self.prior_variance, self.offset, self.weights
        )
        return replace(self, weights=weights)

    def row_weight(self, matchups: Matchups) -> Array:
        p = expit(self.logit)
        return matchups.games * p * (1 - p)

    def loss(self, matchups: Matchups) -> float:
        return float(matchups.log_loss(expit(self.logit)).sum())


def fit_elements(
    compositions: Compositions,
    matchups: Matchups,
    confounders: list[str],
    prior: Array | None = None,
) -> LinearFit:
    """Bradley-Terry with a team as the sum of its elements. `prior` is learnt unless given."""
    term = Term(ELEMENT, np.arange(len(compositions.vocabulary.elements)))
    columns = [confounder_column(name, matchups) for name in confounders]
    design = sparse.hstack(
        [
            *(sparse.csr_array(column[:, None]) for column in columns),
            _differences(term, compositions, matchups),
        ],
        format="csr",
    )
    fixed = [confounder_prior(name, matchups) for name in confounders]
    first = (2 * SpreadPrior.of_strengths(compositions, matchups).typical) ** 2
    variances = np.concatenate([fixed, np.full(len(term.keys), first) if prior is None else prior])
    fit = LinearFit(
        tuple(confounders), (term,), design, variances, np.zeros(len(variances)), matchups.shift
    )
    if prior is not None:
        return fit.refitted(matchups)
    return learn_spread(fit, compositions, matchups)


def learn_spread(fit: LinearFit, compositions: Compositions, matchups: Matchups) -> LinearFit:
    """Refit an elements-only model, learning each element's prior variance."""
    elements = slice(len(fit.confounders), None)
    expected = SpreadPrior.of_strengths(compositions, matchups)
    curvature = crossed if len(fit.weights) <= _MOST_JOINT else information
    fit = fit.refitted(matchups)
    for _ in range(_SPREAD_ROUNDS):
        weight, before = fit.row_weight(matchups), fit.logit
        # A draw is closer to any prediction than a win or a loss: a game's variance is
        # p (1 - p) - P(draw) / 4.
        dispersion = max(
            1 - 0.25 * matchups.draws.sum() / max(weight.sum(), 1e-9), _LEAST_DISPERSION
        )
        prior = dispersion * fit.prior_variance
        likelihood = Likelihood.at(fit.weights, curvature(fit.design, weight / dispersion), prior)
        prior = likelihood.learnt_prior(prior, elements, expected)
        fit = replace(fit, prior_variance=prior / dispersion, dispersion=dispersion)
        fit = fit.refitted(matchups)
        if matchups.games @ (fit.logit - before) ** 2 <= _NEAR_LAST_FIT**2 * matchups.games.sum():
            break
    return fit


def choose_terms(
    fit: LinearFit, compositions: Compositions, train: Matchups, held_out: Matchups
) -> tuple[LinearFit, dict[str, float]]:
    """Add each optional term that lowers held-out loss. Returns the prior scale kept for each."""
    chosen = {}
    for kind in optional_kinds(compositions, len(train)):
        base = fit
        proposal = _proposal(base, kind, compositions, train, _LEAST_EVIDENCE)
        for scale in _PRIOR_SCALES if proposal else ():
            candidate = _extended(base, proposal, scale, train)
            if candidate.loss(held_out) < fit.loss(held_out):
                fit, chosen[kind] = candidate, scale
            elif kind in chosen:
                break
    return fit, chosen


def add_styles(fit: LinearFit, compositions: Compositions, matchups: Matchups) -> LinearFit:
    """Add the terms of style that the games show. They have too few weights to need holding out."""
    for term in style_terms(compositions):
        design = _differences(term, compositions, matchups)
        score = design.T @ (matchups.score - matchups.games * expit(fit.logit))
        spread, evidence = common_spread(score, information(design, fit.row_weight(matchups)))
        if evidence > (_LEAST_EVIDENCE if len(term.keys) > 1 else _LEAST_EVIDENCE_FOR_ONE):
            proposal = _Proposal(term, design, np.full(len(term.keys), spread))
            fit = _extended(fit, proposal, 1.0, matchups)
    return fit


def add_terms(
    fit: LinearFit, scales: dict[str, float], compositions: Compositions, matchups: Matchups
) -> LinearFit:
    for kind, scale in scales.items():
        fit = _extended(fit, _proposal(fit, kind, compositions, matchups, 0.0), scale, matchups)
    return fit


@dataclass(frozen=True)
class _Proposal:
    term: Term
    design: sparse.csr_array
    prior_variance: Array


def _proposal(
    fit: LinearFit, kind: str, compositions: Compositions, matchups: Matchups, evidence: float
) -> _Proposal | None:
    """Score every key against the residuals, and give each the prior its score earns."""
    games = matchups.appearances(len(compositions))
    term = recurring_term(kind, compositions, games, _LEAST_GAMES_FOR_KEY)
    if not len(term.keys):
        return None
    precision, score = _evidence(term, fit, compositions, matchups)
    usable = np.flatnonzero(precision > _LEAST_PRECISION)
    precision, score = precision[usable], score[usable]
    shrinkage = shrink(score / precision, 1 / precision)
    worthwhile = shrinkage.kept > _LEAST_KEPT
    if shrinkage.evidence <= evidence or not worthwhile.any():
        return None
    kept, usable = np.minimum(shrinkage.kept[worthwhile], _MOST_KEPT), usable[worthwhile]
    prior = kept / (1 - kept) / precision[worthwhile]
    term = Term(kind, term.keys[usable])
    return _Proposal(term, _differences(term, compositions, matchups), prior)


def _evidence(
    term: Term, fit: LinearFit, compositions: Compositions, matchups: Matchups
) -> tuple[Array, Array]:
    """Each key's information and score. Most keys will be dropped, so their design is not kept."""
    weight, residual = fit.row_weight(matchups), matchups.score - matchups.games * expit(fit.logit)
    precision, score = np.zeros((2, len(term.keys)))
    for rows in blocks(len(matchups), key_slots(term.kind, compositions)):
        design = _differences(term, compositions, matchups.take(rows))
        precision += information(design, weight[rows])
        score += design.T @ residual[rows]
    return precision, score


def _extended(
    fit: LinearFit, proposal: _Proposal | None, scale: float, matchups: Matchups
) -> LinearFit:
    if proposal is None:
        return fit
    return replace(
        fit,
        terms=(*fit.terms, proposal.term),
        design=sparse.hstack([fit.design, proposal.design], format="csr"),
        prior_variance=np.concatenate([fit.prior_variance, scale * proposal.prior_variance]),
    ).refitted(matchups)


def _differences(term: Term, compositions: Compositions, matchups: Matchups) -> sparse.csr_array:
    def features(rows: Array) -> sparse.csr_array:
        found = term.features(compositions.take(rows))
        found.sum_duplicates()
        return found

    # A difference keeps room for both its parts' entries until it is copied.
    a, b, slots = matchups.a, matchups.b, key_slots(term.kind, compositions)
    return stacked(len(a), lambda rows: (features(a[rows]) - features(b[rows])).copy(), slots)
