"""Fit the player model, whose columns `design.py` gives.

    mix_effect[k] ~ N(0, (3 t + mix_effect[k]^2) / 4)

t is learnt by MacKay's (1992) update from a first fit with vague priors, so only players who switch
picks inform it. This is a Student t prior, which leaves a pick with unusual players alone. Where
nobody switches, t stays where it starts, and each pick's own evidence stays weak. Strengths, and
each pick's own slopes for inexperience, are shrunk by `spread.py`.
"""

from dataclasses import dataclass, replace

import numpy as np

from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.games.pools import against_average
from pvp_pipeline.models.games.seats import SeatedGames, Seats
from pvp_pipeline.models.players.design import Design, player_design
from pvp_pipeline.models.players.experience import earlier_experience
from pvp_pipeline.models.players.mastery import Mastery, mastery
from pvp_pipeline.models.players.mixed import Mixed
from pvp_pipeline.models.players.variances import learn_variances
from pvp_pipeline.models.rating.confounders import confounder_prior
from pvp_pipeline.models.spread import Likelihood, SpreadPrior
from pvp_pipeline.models.streams import Stream

# In squared log odds. Far wider than any pick, and narrow enough to keep the solver steady.
_VAGUE = 4.0
# t is learnt as if two more picks had been seen, whose players are 7 points from average.
_PSEUDO_PICKS, _PSEUDO_MIX_EFFECT = 2.0, 0.3**2
_TAIL_WEIGHT = 3.0
_SPREAD_ROUNDS = 50
# The likelihood is taken afresh where the final fit gives the games this much more weight.
_MOST_OVERFIT = 1.05
# A guard against rounding.
_LEAST_SAMPLING_SHARE = 1e-3
# Where the slopes' prior variances start, and the rounds in which they settle.
_FIRST_SLOPE_PRIOR, _SLOPE_ROUNDS = 0.1**2, 2
# A pick that nobody has mastered need not be like the rest, so its slopes borrow nothing from them.
_FREE_SLOPE_PRIOR = 0.5**2
# Judgements: the chance that picks do not differ in a slope, and the least spread if they do.
_ALIKE_IN_SLOPE, _LEAST_SLOPE_SPREAD = 0.3, 0.01


@dataclass(frozen=True)
class PlayerFit:
    """`weights` and `covariance` are for the confounders and then each pick's practised strength.

    `switch_error` is each strength's error from switching players alone. `expected` is side A's
    win value in each row, and `experience_offset` what experience adds to its log odds.
    `variances` are those of the random effects. `strength_prior` holds prior variances, and
    `sampling_share` is as in `Likelihood.learnt_prior`.
    """

    confounders: tuple[str, ...]
    weights: Array
    covariance: Array
    switch_error: Array
    expected: Array
    experience_offset: Array
    variances: Array
    strength_prior: Array
    sampling_share: Array
    mastery: Mastery | None


def fit_players(
    compositions: Compositions, games: SeatedGames, confounders: list[str], seed: int
) -> PlayerFit:
    """Fit a whole patch."""
    seats = Seats.of(compositions, games)
    experience = earlier_experience(games, seats)
    design = player_design(games, seats, experience, confounders)
    model = _vague_model(design, games.matchups, confounders)
    model.variances = learn_variances(model, np.random.default_rng([seed, Stream.PLAYERS]))
    likelihood, prior, switch_error = _learn_priors(model, design, seats)
    rows = games.matchups.without_mirrors()
    expected = SpreadPrior.of_strengths(compositions, rows)
    prior[design.strength] = expected.typical**2
    sampling_share = _sampling_share(likelihood, prior, design)
    model.prior = likelihood.learnt_prior(prior, design.strength, expected, sampling_share)
    vague_weight = model.row_weight().sum()
    model.fit()
    # On few games the vague fit is too sure of each result, and so understates what they tell.
    # Unshrinking by that would overshoot, and luck would pass the tests.
    if model.row_weight().sum() > _MOST_OVERFIT * vague_weight:
        fixed = model.weights[: len(prior)]
        likelihood = Likelihood.at(fixed, model.fixed_information(), model.prior)
        model.prior = likelihood.learnt_prior(prior, design.strength, expected, sampling_share)
        model.fit()
    covariance = likelihood.posterior(model.prior)[1]
    weights, kept = model.weights[: len(covariance)], slice(design.strength[-1] + 1)
    return PlayerFit(
        tuple(confounders),
        weights[kept],
        covariance[kept, kept],
        switch_error,
        model.expected(),
        design.experience_offset(weights),
        model.variances,
        model.prior[design.strength],
        sampling_share,
        mastery(seats, experience, design, weights, covariance) if experience else None,
    )


def strengths_in_part(
    compositions: Compositions,
    games: SeatedGames,
    confounders: list[str],
    variances: Array,
    experience_offset: Array,
) -> tuple[Array, Array]:
    """Each pick's strength against the average in some of a patch's games, and its variance.
    They are not shrunk.

    `variances` and `experience_offset` come from the whole patch, which knows players better.
    """
    seats = Seats.of(compositions, games)
    design = player_design(games, seats, None, confounders)
    model = _vague_model(design, replace(games.matchups, offset=experience_offset), confounders)
    model.variances = variances
    likelihood, prior, _ = _learn_priors(model, design, seats)
    (weights, covariance), own = likelihood.posterior(prior), design.strength
    return against_average(weights[own], covariance[np.ix_(own, own)], seats.games_by_pick)


def _vague_model(design: Design, matchups: Matchups, confounders: list[str]) -> Mixed:
    prior = np.full(design.fixed.shape[1], _VAGUE)
    prior[: len(confounders)] = [confounder_prior(name, matchups) for name in confounders]
    prior[design.slopes] = np.where(design.unmastered, _FREE_SLOPE_PRIOR, _FIRST_SLOPE_PRIOR)
    return Mixed(design.fixed, design.random, matchups, prior)


def _learn_priors(model: Mixed, design: Design, seats: Seats) -> tuple[Likelihood, Array, Array]:
    """Fit a vague model. Returns its likelihood, the priors of all but the strengths, and the
    strengths' errors from switching alone."""
    model.fit()
    likelihood = Likelihood.at(
        model.weights[: len(model.prior)], model.fixed_information(), model.prior
    )
    prior = _with_slope_priors(likelihood, model.prior, design)
    weights, covariance = likelihood.posterior(prior)
    (_, switch_variance), (mix_effect, mix_variance) = (
        against_average(weights[each], covariance[np.ix_(each, each)], seats.games_by_pick)
        for each in (design.strength, design.mix_effect)
    )
    typical = _typical_mix_effect(mix_effect, mix_variance)
    alone = np.maximum(mix_effect**2 - mix_variance, typical)
    prior[design.mix_effect] = (_TAIL_WEIGHT * typical + alone) / (_TAIL_WEIGHT + 1)
    return likelihood, prior, np.sqrt(switch_variance)


def _sampling_share(likelihood: Likelihood, prior: Array, design: Design) -> Array:
    """The share of each strength's noise that is not doubt about how good its players are."""
    covariance, own = likelihood.posterior(prior)[1], design.strength
    from_players = covariance[np.ix_(own, design.mix_effect)] ** 2 @ (1 / prior[design.mix_effect])
    variance = np.diag(covariance)[own]
    from_evidence = np.maximum(variance * (1 - variance / prior[own]), 1e-12)
    return np.clip(1 - from_players / from_evidence, _LEAST_SAMPLING_SHARE, 1)


def _with_slope_priors(likelihood: Likelihood, prior: Array, design: Design) -> Array:
    """The kinds of inexperience overlap, so they take turns: each is judged given the other."""
    prior = prior.copy()
    for columns in list(design.slopes[:, ~design.unmastered]) * _SLOPE_ROUNDS:
        # Picks can differ much in ease only in a game where being new to a pick costs much.
        cost = -likelihood.posterior(prior)[0][design.shared_slopes].sum()
        expected = SpreadPrior(max(cost / 2, _LEAST_SLOPE_SPREAD), _ALIKE_IN_SLOPE)
        prior = likelihood.learnt_prior(prior, columns, expected)
    return prior


def _typical_mix_effect(estimate: Array, noise: Array) -> float:
    """t, a variance."""
    typical = _PSEUDO_MIX_EFFECT
    for _ in range(_SPREAD_ROUNDS):
        kept = typical / (typical + noise)
        squares = ((kept * estimate) ** 2).sum() + _PSEUDO_PICKS * _PSEUDO_MIX_EFFECT
        typical = squares / (kept.sum() + _PSEUDO_PICKS)
    return float(typical)
