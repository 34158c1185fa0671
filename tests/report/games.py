"""Small synthetic games, each made to show one side of the report."""

import numpy as np
import pandas as pd
from scipy.special import expit

from pvp_pipeline.sources.synthetic.games import arena

MARKUP = "</script><b>"
FORMULA = "=1+1"
MARKDOWN = "![x](//a.invalid/x) <!--"


def hostile_arena():
    """The two-patch arena, where the nerfed hero and two others have awkward names."""
    return arena(matches=60_000).replace({"Sorcerer": MARKUP, "Knight": FORMULA, "Bard": MARKDOWN})


def ring(size, matches, edge=0.1):
    """One pick a side, in three categories that counter each other."""
    rng = np.random.default_rng(size)
    strength = rng.normal(0, 0.15, size)
    a, b = rng.integers(size, size=(2, matches))
    chance = expit(strength[a] - strength[b]) + edge * np.array([0, 1, -1])[(a - b) % 3]
    names = np.array([f"deck_{number:02}" for number in range(size)])
    won = rng.random(matches) < chance
    return pd.DataFrame({"side_a": names[a], "side_b": names[b], "result": won.astype(int)})


def teams(heroes, size, matches, maps=0):
    """Random teams without counters. `h00` is the best hero, and better still beside `h01`."""
    rng = np.random.default_rng(heroes)
    strength = np.r_[0.3, rng.normal(0, 0.1, heroes - 1)]
    names = np.array([f"h{number:02}" for number in range(heroes)])
    picks = rng.random((2, matches, heroes), np.float32).argpartition(size)[..., :size]
    power = strength[picks].sum(axis=2) + 0.4 * ((picks < 2).sum(axis=2) == 2)
    sides = [list(map("+".join, names[side].tolist())) for side in picks]
    won = rng.random(matches) < expit(power[0] - power[1])
    table = pd.DataFrame({"side_a": sides[0], "side_b": sides[1], "result": won.astype(int)})
    if maps:
        table["map"] = [f"map_{n}" for n in np.minimum(*rng.integers(maps, size=(2, matches)))]
    return table


def _named(numbers):
    return np.char.add("pick_", np.char.zfill(numbers.astype(str), 2))


def identical(size, matches, seed=0):
    """One pick a side, and a coin decides."""
    rng = np.random.default_rng([size, seed])
    a, b = _named(rng.integers(size, size=(2, matches)))
    return pd.DataFrame({"side_a": a, "side_b": b, "result": rng.integers(2, size=matches)})


def identical_trios(matches, seed=0):
    """Three roles of seven picks each, with bans and maps, and a coin decides."""
    rng = np.random.default_rng([3, seed])
    table = pd.DataFrame({"map": rng.choice(["dunes", "keep", "reef"], matches)})
    for number, role in enumerate(("top", "mid", "bot")):
        drafted = _named(rng.random((matches, 7)).argsort(axis=1) + 7 * number)
        table[[f"a_{role}", f"b_{role}", f"ban_{number + 1}"]] = drafted[:, :3]
    return table.assign(result=rng.integers(2, size=matches))


def identical_ladder(matches, week):
    """A week of twelve identical picks, among 300 players who differ in skill and have mains."""
    rng = np.random.default_rng(12)
    skill, main = rng.normal(0, 0.5, 300), rng.integers(12, size=300)
    rng = np.random.default_rng([12, week])
    players = rng.random((matches, 300), np.float32).argpartition(2)[:, :2].T
    others = rng.integers(12, size=players.shape)
    a, b = _named(np.where(rng.random(players.shape) < 0.6, main[players], others))
    days = pd.to_timedelta(7 * (week + np.sort(rng.random(matches))), "D").round("s")
    won = rng.random(matches) < expit(skill[players[0]] - skill[players[1]])
    return pd.DataFrame({"side_a": a, "side_b": b, "result": won.astype(int)}).assign(
        player_a=players[0],
        player_b=players[1],
        bracket=rng.choice(["bronze", "silver", "gold"], matches),
        date=pd.Timestamp("2026-01-05") + days,
    )
