"""Fit the player model, whose columns `design.py` gives.

    strength ~ N(0, s),  mix_effect[k] ~ N(0, (3 t + mix_effect[k]^2) / 4)

s and t are learnt by MacKay's (1992) update from a first fit with vague priors, so only players who
switch picks inform them. The second is a Student t prior, which leaves a pick with unusual players
alone. Where nobody switches, t stays where it starts and the intervals stay wide. Each pick's own
slopes for inexperience are held at zero, except as far as the games show that picks differ.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.games.pools import against_average
from pvp_pipeline.models.games.seats import SeatedGames, Seats
from pvp_pipeline.models.history import unshrunk
from pvp_pipeline.models.players.design import Design, player_design
from pvp_pipeline.models.players.experience import earlier_experience
from pvp_pipeline.models.players.mastery import Mastery, mastery
from pvp_pipeline.models.players.mixed import Mixed
from pvp_pipeline.models.players.variances import learn_variances
from pvp_pipeline.models.rating.confounders import confounder_prior
from pvp_pipeline.models.spread import prior_variances
from pvp_pipeline.models.streams import Stream

# In squared log odds. Far wider than any pick, and narrow enough to keep the solver steady.
_VAGUE = 4.0
# Each spread is learnt as if two more picks had been seen: of strength 1, as in the plain rating,
# and with players 7 points better or worse than average.
_PSEUDO_PICKS, _PSEUDO_STRENGTH, _PSEUDO_MIX_EFFECT = 2.0, 1.0, 0.3**2
_TAIL_WEIGHT = 3.0
_SPREAD_ROUNDS = 50
# Where the slopes' prior variances start, and the rounds in which they settle.
_FIRST_SLOPE_PRIOR, _SLOPE_ROUNDS = 0.1**2, 4
# A pick that nobody has mastered need not be like the rest, so its slopes borrow nothing from them.
_FREE_SLOPE_PRIOR = 0.5**2
# Judgements: the chance that picks do not differ in a slope, and the least spread if they do.
_ALIKE_IN_SLOPE, _LEAST_SLOPE_SPREAD = 0.3, 0.01


@dataclass(frozen=True)
class PlayerFit:
    """`weights` and `covariance` are for the confounders and then each pick's practised strength.

    `switch_error` is each strength's error from switching players alone. `expected` is side A's
    win value in each row, and `experience_offset` what experience adds to its log odds.
    `variances` are those of the random effects. `spread` is s.
    """

    confounders: tuple[str, ...]
    weights: Array
    covariance: Array
    switch_error: Array
    expected: Array
    experience_offset: Array
    variances: Array
    spread: float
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
    covariance, switch_error = _fit_with_learnt_priors(model, design, seats)
    weights, kept = model.weights[: len(covariance)], slice(design.strength[-1] + 1)
    return PlayerFit(
        tuple(confounders),
        weights[kept],
        covariance[kept, kept],
        switch_error,
        model.expected(),
        design.experience_offset(weights),
        model.variances,
        float(model.prior[design.strength[0]]),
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

    `variances` and `experience_offset` come from the whole patch, which knows players better.
    """
    seats = Seats.of(compositions, games)
    design = player_design(games, seats, None, confounders)
    model = _vague_model(design, replace(games.matchups, offset=experience_offset), confounders)
    model.variances = variances
    covariance, own = _fit_with_learnt_priors(model, design, seats)[0], design.strength
    return against_average(model.weights[own], covariance[np.ix_(own, own)], seats.games_by_pick)


def _vague_model(design: Design, matchups: Matchups, confounders: list[str]) -> Mixed:
    prior = np.full(design.fixed.shape[1], _VAGUE)
    prior[: len(confounders)] = [confounder_prior(name, matchups) for name in confounders]
    prior[design.slopes] = np.where(design.unmastered, _FREE_SLOPE_PRIOR, _FIRST_SLOPE_PRIOR)
    return Mixed(design.fixed, design.random, matchups, prior)


def _fit_with_learnt_priors(model: Mixed, design: Design, seats: Seats) -> tuple[Array, Array]:
    """Returns the fixed weights' covariance, and the strengths' errors from switching alone."""
    model.fit()
    evidence = _Evidence.of(model)
    prior = _with_slope_priors(evidence, model.prior, design)
    weights, covariance = evidence.posterior(prior)
    (strength, switch_variance), (mix_effect, mix_variance) = (
        against_average(weights[each], covariance[np.ix_(each, each)], seats.games_by_pick)
        for each in (design.strength, design.mix_effect)
    )
    prior[design.strength] = _spread(strength, switch_variance, _PSEUDO_STRENGTH)
    typical = _spread(mix_effect, mix_variance, _PSEUDO_MIX_EFFECT)
    alone = np.maximum(mix_effect**2 - mix_variance, typical)
    prior[design.mix_effect] = (_TAIL_WEIGHT * typical + alone) / (_TAIL_WEIGHT + 1)
    model.prior = prior
    model.fit()
    return evidence.posterior(prior)[1], np.sqrt(switch_variance)


@dataclass(frozen=True)
class _Evidence:
    """What the games say of the fixed weights, as a normal curve that takes any prior."""

    information: Array
    score: Array

    @classmethod
    def of(cls, model: Mixed) -> "_Evidence":
        information, weights = model.fixed_information(), model.weights[: len(model.prior)]
        return cls(information, information @ weights + weights / model.prior)

    def posterior(self, prior: Array) -> tuple[Array, Array]:
        """The weights and their covariance under these prior variances."""
        precision = self.information + np.diag(1 / prior)
        # Skill comes in any units, so the matrix is scaled before it is inverted.
        scales = np.sqrt(np.outer(*[np.diag(precision)] * 2))
        covariance = linalg.inv(precision / scales) / scales
        return covariance @ self.score, covariance


def _with_slope_priors(evidence: _Evidence, prior: Array, design: Design) -> Array:
    """The kinds of inexperience overlap, so they take turns: each is judged given the other."""
    prior = prior.copy()
    for columns in list(design.slopes[:, ~design.unmastered]) * _SLOPE_ROUNDS:
        weights, covariance = evidence.posterior(prior)
        estimate, noise = unshrunk(weights[columns], np.diag(covariance)[columns], prior[columns])
        # Picks can differ much in ease only in a game where being new to a pick costs much.
        typical = max(-weights[design.shared_slopes].sum() / 2, _LEAST_SLOPE_SPREAD)
        prior[columns] = prior_variances(estimate, noise, typical, _ALIKE_IN_SLOPE)
    return prior


def _spread(estimate: Array, noise: Array, pseudo: float) -> float:
    spread = pseudo
    for _ in range(_SPREAD_ROUNDS):
        kept = spread / (spread + noise)
        squares = ((kept * estimate) ** 2).sum() + _PSEUDO_PICKS * pseudo
        spread = squares / (kept.sum() + _PSEUDO_PICKS)
    return float(spread)
