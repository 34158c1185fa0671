"""A user's files, with effects strong enough to fill every part of a report."""

import json

import numpy as np
import pandas as pd

from tests.sources.fixtures import battle, snapshot

NAMES = {"c0": "Rock", "c1": "Paper, folded", "c2": "Ciseaux émoussés"}
ARCHETYPES = {1: "Aggro", 2: "Control", 3: "Combo"}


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
