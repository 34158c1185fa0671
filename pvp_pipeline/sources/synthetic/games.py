"""Synthetic games: the paper's three, a planted nerf, a ladder with players, and a playtest."""

from collections.abc import Callable
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from pvp_pipeline.sources.synthetic.ladder import Habits, Ladder

MATCHES = 100_000
_HANDS = np.array(["Rock", "Paper", "Scissors"], object)

# Arena: three roles in a ring, and each hero's win value against an average one.
_ROLES = [
    {"Knight": 0.52, "Golem": 0.50, "Warden": 0.49, "Troll": 0.46},
    {"Sorcerer": 0.58, "Druid": 0.51, "Oracle": 0.49, "Alchemist": 0.48},
    {"Assassin": 0.52, "Ranger": 0.50, "Duelist": 0.49, "Bard": 0.46},
]
_ROLE_EDGE = 0.07
_NERFED, _NERF = "Sorcerer", 0.06

_FIGHTERS = [
    "Monk",
    "Boxer",
    "Ninja",
    "Wrestler",
    "Fencer",
    "Dancer",
    "Brawler",
    "Pirate",
    "Robot",
    "Giant",
]
_HIDDEN_EDGE, _SETTLING_GAMES = 0.1, 150
# What the hard fighter costs a player who does not main it, in log odds.
_HARD, _HARD_COST = "Ninja", 0.8

_PROTOTYPES = [
    "Archer",
    "Berserker",
    "Cleric",
    "Hunter",
    "Necromancer",
    "Paladin",
    "Rogue",
    "Shaman",
]
_BROKEN, _BROKEN_EDGE = "Necromancer", 0.28


def _matches(names: np.ndarray, a: np.ndarray, b: np.ndarray, result: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame({"side_a": names[a], "side_b": names[b], "result": result.astype(float)})


def rock_paper_scissors(seed: int = 0, matches: int = MATCHES) -> pd.DataFrame:
    a, b = np.random.default_rng(seed).integers(3, size=(2, matches))
    return _matches(_HANDS, a, b, np.array([0.5, 1, 0])[(a - b) % 3])


def _combination(seed: int, matches: int, bonus: int) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    teams = np.array(list(combinations(range(1, 21), 3)))
    score = teams.sum(axis=1)
    names = np.array(["+".join(f"{n:02}" for n in team) for team in teams], object)
    if bonus:
        names = names + "+" + _HANDS[score % 3]
    a, b = rng.integers(len(teams), size=(2, matches))
    ahead = (score[a] - score[b]) % 3
    power_a, power_b = (
        (score[a] + bonus * (ahead == 1)) ** 2,
        (score[b] + bonus * (ahead == 2)) ** 2,
    )
    return _matches(names, a, b, rng.random(matches) < power_a / (power_a + power_b))


def simple_combination(seed: int = 0, matches: int = MATCHES) -> pd.DataFrame:
    """Three of the numbers 1 to 20; strength is the square of their sum."""
    return _combination(seed, matches, bonus=0)


def advanced_combination(seed: int = 0, matches: int = MATCHES) -> pd.DataFrame:
    """The simple game, where a sum modulo 3 is also a hand and the winning hand adds 60."""
    return _combination(seed, matches, bonus=60)


def arena(seed: int = 0, matches: int = MATCHES) -> pd.DataFrame:
    """Twelve heroes over two patches. The second takes six points from the Sorcerer."""
    rng = np.random.default_rng(seed)
    names = np.array([name for role in _ROLES for name in role], object)
    role = np.repeat(np.arange(3), [len(heroes) for heroes in _ROLES])
    before = np.array([value for heroes in _ROLES for value in heroes.values()])
    patches = []
    for patch, value in (("1.0", before), ("1.1", before - _NERF * (names == _NERFED))):
        a, b = rng.choice(len(names), (2, matches // 2), p=value**4 / (value**4).sum())
        edge = _ROLE_EDGE * np.array([0, 1, -1])[(role[a] - role[b]) % 3]
        won = rng.random(len(a)) < expit(logit(value[a]) - logit(value[b])) + edge
        patches.append(_matches(names, a, b, won).assign(patch=patch))
    return pd.concat(patches, ignore_index=True)


def ladder(seed: int = 0, matches: int = MATCHES) -> pd.DataFrame:
    """Ten fighters. The Monk is ten points too strong, which matchmaking by rank hides. The Ninja
    is average in practised hands, and hard to learn."""
    names = np.array(_FIGHTERS, object)
    strength = logit(0.5 + _HIDDEN_EDGE) * (names == _FIGHTERS[0])
    habits = Habits(players=1500, loyalty=0.85, off_main=_HARD_COST * (names == _HARD))
    players = Ladder(seed, names, habits)
    players.settle(strength, _SETTLING_GAMES)
    return players.play(strength, matches // 2)


def playtest(seed: int = 0, matches: int = 300, edge: float = _BROKEN_EDGE) -> pd.DataFrame:
    """Eight heroes, with no mirrors. The Necromancer is broken, and the rest are even."""
    rng, names = np.random.default_rng(seed), np.array(_PROTOTYPES, object)
    strength = logit(0.5 + edge) * (names == _BROKEN)
    a, b = rng.random((matches, len(names))).argsort(axis=1)[:, :2].T
    return _matches(names, a, b, rng.random(matches) < expit(strength[a] - strength[b]))


GAMES: dict[str, Callable[[int], pd.DataFrame]] = {
    "simple_combination": simple_combination,
    "rock_paper_scissors": rock_paper_scissors,
    "advanced_combination": advanced_combination,
    "arena": arena,
    "ladder": ladder,
    "playtest": playtest,
}
