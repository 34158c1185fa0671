"""Fit the player model, whose columns `design.py` gives.

    strength ~ N(0, s),  lure[k] ~ N(0, (3 t + lure[k]^2) / 4)

s and t are learnt by MacKay's (1992) update from a first fit with vague priors, so only players who
switch picks inform them. The second is a Student t prior, which leaves a pick with unusual players
alone. Where nobody switches, t stays where it starts and the intervals stay wide.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.special import expit

from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.pools import against_average
from pvp_pipeline.models.games.seats import SeatedGames
from pvp_pipeline.models.players.design import player_design
from pvp_pipeline.models.players.mixed import Mixed
from pvp_pipeline.models.players.variances import learn_variances
from pvp_pipeline.models.rating.confounders import confounder_prior
from pvp_pipeline.models.streams import Stream

# In squared log odds. Far wider than any pick, and narrow enough to keep the solver steady.
_VAGUE = 4.0
# Each spread is learnt as if two more picks had been seen: of strength 1, as in the plain rating,
# and with players 7 points better or worse than average.
_PSEUDO_PICKS, _PSEUDO_STRENGTH, _PSEUDO_LURE = 2.0, 1.0, 0.3**2
_TAIL_WEIGHT = 3.0
_SPREAD_ROUNDS = 50


@dataclass(frozen=True)
class PlayerFit:
    """`weights` and `covariance` are for the confounders and then each pick's strength.

    `switch_error` is each strength's error from switching players alone. `expected` is side A's
    win value in each row, and `variances` are those of the random effects. `spread` is s.
    """

    confounders: tuple[str, ...]
    weights: Array
    covariance: Array
    switch_error: Array
    expected: Array
    variances: Array
    spread: float


def fit_players(
    compositions: Compositions,
    games: SeatedGames,
    confounders: list[str],
    seed: int,
    variances: Array | None = None,
) -> PlayerFit:
    design, matchups = player_design(compositions, games, confounders), games.matchups
    prior = np.full(design.fixed.shape[1], _VAGUE)
    prior[: len(confounders)] = [confounder_prior(name, matchups) for name in confounders]
    model = Mixed(design.fixed, design.random, matchups, prior.copy())
    if variances is None:
        variances = learn_variances(model, np.random.default_rng([seed, Stream.PLAYERS]))
    model.variances = variances
    model.fit()
    information = model.fixed_information()
    vague, first = _covariance(information, prior), model.weights[: len(prior)]
    picks = matchups.appearances(len(compositions)) @ compositions.counts
    own, lured = design.strength, design.lure
    strength, switch_variance = against_average(first[own], vague[own, own], picks)
    lure, lure_variance = against_average(first[lured], vague[lured, lured], picks)
    model.prior[own] = _spread(strength, switch_variance, _PSEUDO_STRENGTH)
    typical = _spread(lure, lure_variance, _PSEUDO_LURE)
    alone = np.maximum(lure**2 - lure_variance, typical)
    model.prior[lured] = (_TAIL_WEIGHT * typical + alone) / (_TAIL_WEIGHT + 1)
    model.fit()
    kept = slice(design.strength.stop)
    return PlayerFit(
        tuple(confounders),
        model.weights[kept],
        _covariance(information, model.prior)[kept, kept],
        np.sqrt(switch_variance),
        expit(model.logit(model.weights)),
        variances,
        float(model.prior[own][0]),
    )


def _covariance(information: Array, prior: Array) -> Array:
    precision = information + np.diag(1 / prior)
    # Skill comes in any units, so the matrix is scaled before it is inverted.
    scales = np.sqrt(np.outer(*[np.diag(precision)] * 2))
    return linalg.inv(precision / scales) / scales


def _spread(estimate: Array, noise: Array, pseudo: float) -> float:
    spread = pseudo
    for _ in range(_SPREAD_ROUNDS):
        kept = spread / (spread + noise)
        squares = ((kept * estimate) ** 2).sum() + _PSEUDO_PICKS * pseudo
        spread = squares / (kept.sum() + _PSEUDO_PICKS)
    return spread
