"""Train a rating by any recipe. torch is imported only where a network is trained.

    variance of log R(c) = its posterior variance + mean((network logit - linear logit)^2) / 2

The second part, our own heuristic, applies where the default recipe keeps a network. It is halved
because a logit holds two ratings.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.games.pools import centred, element_groups, find_pools
from pvp_pipeline.models.games.seats import SeatedGames
from pvp_pipeline.models.neural.network import Network
from pvp_pipeline.models.players.adjustment import Adjustment, adjust
from pvp_pipeline.models.rating.confounders import Confounder, measurable_confounders
from pvp_pipeline.models.rating.linear_fit import (
    LinearFit,
    add_styles,
    add_terms,
    choose_terms,
    fit_elements,
    learn_spread,
)
from pvp_pipeline.models.rating.model import Estimates, Rating, RatingModel
from pvp_pipeline.models.rating.posterior import posterior
from pvp_pipeline.models.rating.strengths import Strengths
from pvp_pipeline.models.streams import Stream
from pvp_pipeline.settings import Settings

# Rules of thumb: with fewer games, a held-out fifth could not show that an addition helps.
_LEAST_GAMES_TO_HOLD_OUT = 200
_LEAST_GAMES_FOR_NETWORK = 2000
# Enough for rough 95% limits on a count. Each draw stores a full set of weights.
_NOISE_DRAWS = 100
# Standard errors by which a network must win. It is stopped early on the same held-out games, which
# flatters it, and has no posterior, so a near tie goes to the linear model.
_ERRORS_OVER_ELEMENTS, _ERRORS_OVER_TERMS = 2, 1


@dataclass(frozen=True)
class _Choice:
    """What held-out games say the rating should hold beside its elements."""

    scales: dict[str, float]
    log_loss: float | None
    network: Network | None = None
    network_variance: float = 0.0


def train_players(
    compositions: Compositions, games: SeatedGames | None, settings: Settings
) -> Adjustment | None:
    """Fit the player model, under the default recipe only.

    The paper's networks ignore players. Beside their ratings, every other figure is as played too.
    """
    return adjust(compositions, games, settings.seed) if settings.recipe == "default" else None


def train_rating(
    compositions: Compositions,
    matchups: Matchups,
    settings: Settings,
    players: Adjustment | None = None,
) -> Rating:
    """`matchups` are as played. With `players`, the rating is fitted to their rows instead."""
    pool, games = find_pools(compositions, matchups), matchups.without_mirrors()
    confounders = (
        list(players.confounders) if players else measurable_confounders(compositions, games)
    )
    additive, first_term = fit_elements(compositions, games, confounders), len(confounders)
    played = games.appearances(len(compositions))
    normal, confounder_errors = posterior(additive, games)
    groups = element_groups(compositions, matchups)
    strengths = as_played = Strengths.of(additive, normal, compositions, games, groups)
    if players:
        plain, widening = (additive, compositions, games), as_played.widening_by_groups()
        games = players.matchups.without_mirrors()
        additive = fit_elements(compositions, games, confounders, players.strength_prior)
        strengths = as_played.with_players(additive, players, widening)
        normal = strengths.posterior

    fit, choice = additive, _Choice({}, None)
    if settings.recipe == "default" and games.games.sum() >= _LEAST_GAMES_TO_HOLD_OUT:
        choice = _choose(additive, compositions, games, settings)
        fit = add_styles(fit, compositions, games)
    if choice.network is not None:
        fit = _with_network(fit, choice.network, compositions, games)
    fit = add_terms(fit, choice.scales, compositions, games)
    if fit is not additive:
        normal, confounder_errors = posterior(fit, games)
        if players:
            # The rows take players' skills as known. This is what not knowing them adds.
            by_rows = posterior(additive, games)[0].covariance
            normal = normal.widened(strengths.posterior.covariance - by_rows)
    if players:
        confounder_errors = np.sqrt(widening * np.diag(players.covariance)[:first_term])
        if choice.log_loss is not None:
            # The offsets have seen every result, so a test with them would flatter the rating.
            choice = replace(choice, log_loss=_held_out_loss(*plain, settings))
    model = RatingModel(
        compositions.vocabulary, fit.terms, fit.weights[first_term:], choice.network
    )
    rng = np.random.default_rng([settings.seed, Stream.POSTERIOR])
    if settings.recipe == "default":
        noise, normal = strengths.noise(normal, _NOISE_DRAWS, rng), strengths.with_mixture(normal)
    else:
        from pvp_pipeline.models.neural.recipes import train_neural_rating

        network = train_neural_rating(compositions, matchups, settings)
        model = replace(model, weights=0 * model.weights, network=network)
        # A network is not shrunk, so it is as unsure as a fit that takes each pick for an outlier.
        wide = np.full(len(groups), strengths.expected.far**2)
        normal = posterior(fit_elements(compositions, games, confounders, wide), games)[0]
        noise = normal.noise(_NOISE_DRAWS, rng)

    fitted = tuple(zip(fit.confounders, fit.weights, confounder_errors, strict=False))
    del fit, additive  # their designs are as large as the features that come next
    # Against the average as played. One that weighed all alike would be as unsure as the rarest.
    variance = normal.variance(model.features(compositions), pool, played + 1e-9)
    value = centred(model.log_rating(compositions), pool, np.ones(len(pool)))
    elements = strengths.shrunk()
    rated = Estimates(value, np.sqrt(variance + choice.network_variance), pool)
    # A team adds up several picks, whose misses even out, so it keeps the posterior's interval.
    if not compositions.has_teams and settings.recipe == "default":
        rated = elements.extended(compositions.members[:, 0], rated.value, rated.error)
    return Rating(
        model=model,
        compositions=replace(rated, pool=pool),
        elements=elements,
        confounders=tuple(Confounder(n, float(w), float(e)) for n, w, e in fitted),
        weight_noise=noise.astype(np.float32),
        held_out_log_loss=choice.log_loss,
        as_played=as_played.shrunk() if players else None,
        spread=strengths.belief.spread**2,
        readings=strengths.readings(),
        as_played_readings=as_played.readings() if players else None,
        widening=widening if players else 1.0,
    )


def _held_out_loss(
    fit: LinearFit, compositions: Compositions, games: Matchups, settings: Settings
) -> float | None:
    held_out = games.folds(settings.seed)[0]
    tested = int(held_out.games.sum())
    return (
        learn_spread(fit, compositions, games.without(held_out)).loss(held_out) / tested
        if tested
        else None
    )


def _choose(
    additive: LinearFit, compositions: Compositions, games: Matchups, settings: Settings
) -> _Choice:
    held_out = games.folds(settings.seed)[0]
    train, tested = games.without(held_out), int(held_out.games.sum())
    if not tested or not train.games.any():
        return _Choice({}, None)
    base = add_styles(learn_spread(additive, compositions, train), compositions, train)
    linear, scales = choose_terms(base, compositions, train, held_out)
    choice, linear_logit = _Choice(scales, linear.loss(held_out) / tested), linear.logit
    del linear  # its design can be the largest thing in memory
    # With one pick a side, the linear terms can already express any rating.
    if not compositions.has_teams or train.games.sum() < _LEAST_GAMES_FOR_NETWORK:
        return choice

    from pvp_pipeline.models.neural.rating_term import train_rating_term

    network = train_rating_term(compositions, train, held_out, base.logit, settings)
    if network is None:
        return choice
    neural = _with_network(base, network, compositions, train)
    if not _clearly_better(held_out, base.logit, neural.logit, errors=_ERRORS_OVER_ELEMENTS):
        return choice
    neural, scales = choose_terms(neural, compositions, train, held_out)
    if not _clearly_better(held_out, linear_logit, neural.logit, errors=_ERRORS_OVER_TERMS):
        return choice
    # A network has no posterior here; its disagreement with the linear model stands in for one.
    disagreement = np.average((neural.logit - linear_logit) ** 2, weights=games.games) / 2
    return _Choice(scales, neural.loss(held_out) / tested, network, float(disagreement))


def _clearly_better(held_out: Matchups, before: Array, after: Array, errors: float) -> bool:
    gain, error = held_out.brier_gain(expit(before), expit(after))
    return gain > errors * error


def _with_network(
    fit: LinearFit, network: Network, compositions: Compositions, matchups: Matchups
) -> LinearFit:
    output = network(compositions.vectors)[:, 0]
    offset = output[matchups.a] - output[matchups.b] + matchups.shift
    return replace(fit, offset=offset).refitted(matchups)
