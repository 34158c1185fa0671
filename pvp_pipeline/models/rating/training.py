"""Train a rating by either recipe. torch is imported only where a network is trained.

    variance of log R(c) = its posterior variance + mean((network logit - linear logit)^2) / 2

The second part, our own heuristic, applies where the default recipe keeps a network. It is halved
because a logit holds two ratings.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.special import expit

from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.games.pools import centred, element_groups, find_pools
from pvp_pipeline.models.neural.network import Network
from pvp_pipeline.models.rating.confounders import Confounder, measurable_confounders
from pvp_pipeline.models.rating.linear_fit import (
    LinearFit,
    add_terms,
    choose_terms,
    fit_elements,
    learn_spread,
)
from pvp_pipeline.models.rating.model import Estimates, Rating, RatingModel
from pvp_pipeline.models.rating.posterior import posterior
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


def train_rating(compositions: Compositions, matchups: Matchups, settings: Settings) -> Rating:
    pool, groups = find_pools(compositions, matchups), element_groups(compositions, matchups)
    games = matchups.without_mirrors()
    additive = fit_elements(compositions, games, measurable_confounders(compositions, games))
    first_term = len(additive.confounders)
    spread, confounder_errors = posterior(additive, games)
    picks = games.appearances(len(compositions)) @ compositions.counts + 1e-9
    elements = Estimates(
        centred(additive.weights[first_term:], groups, picks),
        np.sqrt(spread.variance(sparse.eye_array(len(groups), format="csr"), groups, picks)),
        groups,
    )

    fit, choice = additive, _Choice({}, None)
    if settings.recipe == "default" and games.games.sum() >= _LEAST_GAMES_TO_HOLD_OUT:
        choice = _choose(additive, compositions, games, settings)
    if choice.network is not None:
        fit = _with_network(fit, choice.network, compositions, games)
    fit = add_terms(fit, choice.scales, compositions, games)
    if fit is not additive:
        spread, confounder_errors = posterior(fit, games)
    model = RatingModel(
        compositions.vocabulary, fit.terms, fit.weights[first_term:], choice.network
    )
    if settings.recipe == "paper":
        from pvp_pipeline.models.neural.paper import train_paper_rating

        network = train_paper_rating(compositions, matchups, settings)
        model = replace(model, weights=0 * model.weights, network=network)

    equally = np.ones(len(pool))
    variance = (
        spread.variance(model.features(compositions), pool, equally) + choice.network_variance
    )
    confounders = zip(fit.confounders, fit.weights, confounder_errors, strict=False)
    return Rating(
        model=model,
        compositions=Estimates(
            centred(model.log_rating(compositions), pool, equally), np.sqrt(variance), pool
        ),
        elements=elements,
        confounders=tuple(Confounder(n, float(w), float(e)) for n, w, e in confounders),
        weight_noise=spread.noise(
            _NOISE_DRAWS, np.random.default_rng([settings.seed, Stream.POSTERIOR])
        ),
        held_out_log_loss=choice.log_loss,
    )


def _choose(
    additive: LinearFit, compositions: Compositions, games: Matchups, settings: Settings
) -> _Choice:
    held_out = games.folds(settings.seed)[0]
    train, tested = games.without(held_out), int(held_out.games.sum())
    if not tested or not train.games.any():
        return _Choice({}, None)
    base = learn_spread(additive, train)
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
    return replace(fit, offset=output[matchups.a] - output[matchups.b]).refitted(matchups)
