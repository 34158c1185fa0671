"""Hand the player model on to the rating and the counter tables, as counted rows with an offset.

    offset = logit(mean fitted win value of a row's games) - the row's strengths and confounders

With it the plain rating's equations have the player model's strengths as their answer, and its
residuals are those left once players are allowed for. No player is in the result.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import logit

from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.games.seats import UNKNOWN, SeatedGames
from pvp_pipeline.models.players.fit import PlayerFit, fit_players
from pvp_pipeline.models.players.mastery import Mastery
from pvp_pipeline.models.rating.confounders import confounder_column, measurable_confounders

# A cap on time: the errors take two large solves for each pick.
MOST_PICKS = 500
# Enough groups for a fair sandwich estimate, and few enough that games still merge into rows.
_BUCKETS = 50
# A bucket with more of the games than a fold holds would leave other folds short.
_LARGEST_BUCKET = 0.2


@dataclass(frozen=True)
class Adjustment:
    """`matchups` are the counted rows, and `seated_offset` is each seated row's own offset, which
    the model of roles needs. The rest are as in `PlayerFit`. `experience_offset` is kept only
    where there are brackets."""

    confounders: tuple[str, ...]
    covariance: Array
    switch_error: Array
    variances: Array
    matchups: Matchups
    seated_offset: Array | None = None
    experience_offset: Array | None = None
    mastery: Mastery | None = None
    strength_prior: Array | None = None
    sampling_share: Array | float = 1.0


def adjust(compositions: Compositions, games: SeatedGames | None, seed: int) -> Adjustment | None:
    """None where no player is known, or there are too many picks."""
    if games is None or not games.has_players or len(compositions.vocabulary.elements) > MOST_PICKS:
        return None
    rows = games.matchups
    confounders = measurable_confounders(compositions, rows.without_mirrors())
    fit = fit_players(compositions, games, confounders, seed)
    return Adjustment(
        fit.confounders,
        fit.covariance,
        fit.switch_error,
        fit.variances,
        _counted(compositions, rows, _buckets(games) if rows.group is None else rows.group, fit),
        None if games.roles is None else _offset(compositions, rows, fit.expected, fit),
        fit.experience_offset if games.brackets else None,
        fit.mastery,
        fit.strength_prior,
        fit.sampling_share,
    )


def _buckets(games: SeatedGames) -> Array:
    """Each game goes with its most active player, whose habits are what most games could share."""
    rows, players = games.matchups, games.players.reshape(len(games.players), -1)
    activity = np.bincount(players.ravel() + 1, np.repeat(rows.games, players.shape[1]))
    activity[0] = 0
    busiest = players[np.arange(len(players)), activity[players + 1].argmax(axis=1)]
    bucket = np.where(busiest == UNKNOWN, np.arange(len(players)), busiest) % _BUCKETS
    if np.bincount(bucket, rows.games).max() > _LARGEST_BUCKET * rows.games.sum():
        return (bucket + rows.pairs()[2]) % _BUCKETS
    return bucket


def _counted(compositions: Compositions, rows: Matchups, group: Array, fit: PlayerFit) -> Matchups:
    key = (rows.a.astype(np.int64) * len(compositions) + rows.b) * (int(group.max()) + 1) + group
    place, distinct = pd.factorize(key, sort=True)
    first = np.empty(len(distinct), np.int64)
    first[place] = np.arange(len(place))
    games = np.bincount(place, rows.games)

    def mean(values: Array) -> Array:
        return np.bincount(place, rows.games * values) / games

    counts = np.stack([np.bincount(place, each) for each in rows.counts()]).astype(np.int64)
    skill = None if rows.skill is None else mean(rows.skill)
    merged = replace(rows.take(first).recounted(counts), skill=skill, group=group[first])
    return replace(merged, offset=_offset(compositions, merged, mean(fit.expected), fit))


def _offset(compositions: Compositions, rows: Matchups, expected: Array, fit: PlayerFit) -> Array:
    strength = compositions.counts @ fit.weights[len(fit.confounders) :]
    offset = logit(np.clip(expected, 1e-9, 1 - 1e-9)) - strength[rows.a] + strength[rows.b]
    for name, weight in zip(fit.confounders, fit.weights, strict=False):
        offset -= weight * confounder_column(name, rows)
    return offset
