"""Side advantage and player skill: causes of winning that are not the composition's doing.

    logit P(a beats b) = log R(a) - log R(b) + side + slope * (skill of A - skill of B)

Bradley-Terry with covariates; `side` is the usual home advantage (Agresti 2002). The tests of
whether it can be measured are our own rules of thumb.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups

SIDE, SKILL = "side", "skill"
# Below this, a side's win rate has a standard error of over five points.
_LEAST_GAMES = 100
# A side that wins more than this share is taken to be the winner listed first.
_LOPSIDED = 0.9
# The share of games on the rarer side. Without some, side and strength cannot be told apart.
_LEAST_SWAPPED = 0.02
# A pair with fewer games often keeps to the same sides by chance.
_RECURRING_GAMES = 4
# Prior variances wide enough to leave both to the data: a deviation of 5 in log odds for a
# typical difference in skill, and of 1 for the side.
_SKILL_PRIOR, _SIDE_PRIOR = 25, 1.0


@dataclass(frozen=True)
class Confounder:
    """A shift in side A's log odds: per game for the side, per point of difference for skill."""

    name: str
    estimate: float
    error: float


def confounder_column(name: str, matchups: Matchups) -> Array:
    if name == SIDE:
        return np.ones(len(matchups))
    return np.zeros(len(matchups)) if matchups.skill is None else matchups.skill


def expected_value(matchups: Matchups, lead: Array, confounders: tuple[Confounder, ...]) -> Array:
    """Side A's win value as the games were played, given its `lead` in log strength."""
    logit = lead + matchups.shift
    for confounder in confounders:
        logit = logit + confounder.estimate * confounder_column(confounder.name, matchups)
    return expit(logit)


def confounder_prior(name: str, matchups: Matchups) -> float:
    """Skill comes in the user's own units, so its prior is scaled to them."""
    if name == SIDE:
        return _SIDE_PRIOR
    return _SKILL_PRIOR / max(float(np.mean(confounder_column(name, matchups) ** 2)), 1e-12)


def measurable_confounders(compositions: Compositions, matchups: Matchups) -> list[str]:
    names = [SIDE] if _sides_matter(compositions, matchups) else []
    if matchups.skill is not None and matchups.skill.any():
        names.append(SKILL)
    return names


def _sides_matter(compositions: Compositions, matchups: Matchups) -> bool:
    """False where the winner is listed first, or picks never change sides: a side effect there
    would swallow real strength or real counters."""
    wins, losses, games = matchups.wins.sum(), matchups.losses.sum(), matchups.games
    if not matchups.sided or wins + losses < _LEAST_GAMES:
        return False
    if max(wins, losses) > _LOPSIDED * (wins + losses):
        return False
    place = matchups.pairs()[2]
    one_way = np.bincount(place, games * (matchups.a < matchups.b))
    both_ways = np.bincount(place, games)
    recurs = both_ways >= _RECURRING_GAMES
    if both_ways[recurs].sum() > games.sum() / 2:
        one_way, both_ways = one_way[recurs], both_ways[recurs]
    else:
        size = len(compositions)
        one_way = np.bincount(matchups.a, games, size) @ compositions.counts
        both_ways = matchups.appearances(size) @ compositions.counts
    return bool(np.minimum(one_way, both_ways - one_way).sum() >= _LEAST_SWAPPED * both_ways.sum())
