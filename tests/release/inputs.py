"""A user's files, of synthetic games, with effects strong enough to fill every part of a report."""

import json

import numpy as np
import pandas as pd

from tests.sources.fixtures import battle, snapshot

NAMES = {"c0": "Rock", "c1": "Paper, folded", "c2": "Ciseaux émoussés"}
ARCHETYPES = {1: "Aggro", 2: "Control", 3: "Combo"}
PLAYER = "quokka"


def duels(seed, patch, codes, strongest="c0", n=3000):
    """Six picks in a ring of three kinds. `codes` are the results for an A win and a B win."""
    rng, picks = np.random.default_rng(seed), np.array([f"c{i}" for i in range(6)])
    a, b = rng.integers(6, size=(2, n))
    strength = np.linspace(-0.2, 0.2, 6) + 0.8 * (picks == strongest)
    logit = np.array([0, 1.2, -1.2])[(a - b) % 3] + strength[a] - strength[b] + 0.2
    outcome = np.where(rng.random(n) < 1 / (1 + np.exp(-logit)), *codes)
    outcome[::50] = 3
    frame = pd.DataFrame({"left": picks[a], "right": picks[b], "outcome": outcome})
    frame.loc[n - 3 :, "right"] = ""
    return frame.assign(version=patch)


def teams(n=4000):
    """Two a side. h0 is strong, h1 and h2 work together, and h3 counters h4."""
    rng = np.random.default_rng(2)
    a, b = rng.random((2, n, 7)).argsort()[:, :, :2]
    elo_a, elo_b = rng.integers(900, 1300, size=(2, n))

    def edge(ours, theirs):
        has, faces = (np.eye(7)[side].sum(axis=1).T for side in (ours, theirs))
        return 0.7 * has[0] + 1.5 * has[1] * has[2] + 1.5 * has[3] * faces[4]

    logit = edge(a, b) - edge(b, a) + (elo_a - elo_b) / 300
    return pd.DataFrame(
        {
            "side_a": [f"h{i}/h{j}" for i, j in a],
            "side_b": [f"h{i}/h{j}" for i, j in b],
            "result": (rng.random(n) < 1 / (1 + np.exp(-logit))).astype(int),
            "map": rng.choice(["dunes", "harbour"], n, p=[0.7, 0.3]),
            "elo_a": elo_a,
            "elo_b": elo_b,
        }
    )


def _played(rng, logit, days, games_a_day):
    """Ids, results and times in order of play. Patch 2 begins on day 3."""
    day = np.repeat(np.arange(1, days + 1), games_a_day)
    minute = np.arange(len(day)) % games_a_day
    return {
        "id": np.arange(len(day)),
        "day": day,
        "played": pd.Timestamp("2024-02-29") + pd.to_timedelta(day * 1440 + minute, "min"),
        "version": np.where(day < 3, "v1", "v2"),
        "result": (rng.random(len(day)) < 1 / (1 + np.exp(-logit))).astype(int),
    }


def ladder(days=6, games_a_day=1200):
    """Named players who have mains. p0 is far too strong, and p1 is so among the gold."""
    rng, n = np.random.default_rng(4), days * games_a_day
    skill, who = rng.normal(0, 0.4, 120), rng.random((n, 120)).argsort()[:, :2].T
    pick = np.where(rng.random((2, n)) < 0.3, who % 6, rng.integers(6, size=(2, n)))
    gold = rng.random(n) < 0.5
    a, b = skill[who] + 1.5 * (pick == 0) + 1.2 * (pick == 1) * (gold - 0.5)
    columns = _played(rng, a - b, days, games_a_day) | {"rank": np.where(gold, "gold", "iron")}
    for side, picks, players in zip("ab", pick, who, strict=True):
        columns[f"side_{side}"] = [f"p{each}" for each in picks]
        columns[f"player_{side}"] = [f"{PLAYER}{each}" for each in players]
    return pd.DataFrame(columns).drop(columns="id")


def drafts(days=6, games_a_day=800):
    """Two picks and a ban a side, from one pool. d0 is far too strong."""
    rng, n = np.random.default_rng(5), days * games_a_day
    drawn = rng.random((n, 8)).argsort().T
    edge = 1.5 * (drawn == 0)
    columns = _played(rng, edge[0] + edge[1] - edge[2] - edge[3], days, games_a_day)
    for side, (front, back, ban) in {"a": drawn[[0, 1, 4]], "b": drawn[[2, 3, 5]]}.items():
        columns[f"side_{side}"] = [f"d{i}+d{j}" for i, j in zip(front, back, strict=True)]
        columns[f"ban_{side}"] = [f"d{i}" for i in ban]
    return pd.DataFrame(columns)


def casual(days=6, games_a_day=100):
    """Three equal picks, and no ids."""
    rng = np.random.default_rng(6)
    a, b = rng.choice(["x", "y", "z"], (2, days * games_a_day))
    columns = _played(rng, 0, days, games_a_day) | {"side_a": a, "side_b": b}
    return pd.DataFrame(columns).drop(columns=["id", "version"])


def write_inputs(folder):
    tables = {
        "spring": duels(0, "1.9", (1, 2)),
        "summer": duels(1, "1.10", (2, 1), strongest="c1"),
        "teams": teams(),
        "names": pd.DataFrame(NAMES.items(), columns=["id", "name"]),
        "aoe2 pairings": pd.DataFrame({"side_a": ["aztecs", "franks"], "side_b": "mayans"}),
        "hearthstone pairings": pd.DataFrame({"side_a": ["Aggro", "Combo"], "side_b": "Control"}),
        "brawl_stars pairings": pd.DataFrame(
            {"side_a": ["A+B+C"], "side_b": "D+E+F", "mode": "heist", "map": "Safe Zone"}
        ),
    }
    for game, games in {"ladder": ladder(), "drafts": drafts(), "casual": casual()}.items():
        tables[game] = games
        tables[f"{game} pairings"] = games[["side_a", "side_b"]].head(20)
    tables["duel pairings"] = tables["spring"][["left", "right"]].head(20)
    tables["Team Arena pairings"] = tables["teams"].drop(columns="result").head(20)
    for name, frame in tables.items():
        frame.to_csv(folder / f"{name}.csv", index=False)

    cells = {(1, 2): (400, 65.0), (2, 3): (300, 60.0), (3, 1): (500, 55.0)}
    cells |= {(b, a): (games, 100 - rate) for (a, b), (games, rate) in cells.items()}
    battles = [battle(n, "victory" if n % 3 else "defeat") for n in range(60)]
    documents = {
        "snapshot": snapshot(cells | {(2, 2): (5, 150)}),
        "archetypes": [{"id": id_, "name": name} for id_, name in ARCHETYPES.items()],
        "battles": [*battles, battles[0], battle(61, type="friendly")],
    }
    for name, document in documents.items():
        (folder / f"{name}.json").write_text(json.dumps(document))
