"""The default recipe on held-out games: every fifth match, or a fifth of each count.

Real files are read from ../shared/data where it exists. Give names to run only some.
"""

import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import optimize, sparse
from scipy.special import expit, xlogy
from threadpoolctl import threadpool_limits

from benchmarks.games import team_matches
from pvp_pipeline import Settings, analyze
from pvp_pipeline.evaluation.cross_validation import cross_validate
from pvp_pipeline.game_config import GameConfig
from pvp_pipeline.models.games.compositions import Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.sources.base import Request
from pvp_pipeline.sources.files.frames import count_frame
from pvp_pipeline.sources.hsreplay import read as hsreplay
from pvp_pipeline.sources.synthetic import games as synthetic
from pvp_pipeline.store.database import connect

DATA = Path(__file__).parents[2] / "shared" / "data"


def split(matches: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    held_out = np.arange(len(matches)) % 5 == 4
    return matches[~held_out], matches[held_out]


def log_loss(test: pd.DataFrame, win: NDArray | pd.Series) -> float:
    return float(-(xlogy(test.result, win) + xlogy(1 - test.result, 1 - win)).mean())


def relation_accuracy(test: pd.DataFrame, win: pd.Series) -> float:
    """The paper's accuracy, worked out apart from the product's own scoring."""
    flipped = test.side_a > test.side_b
    pair = [test.side_a.where(~flipped, test.side_b), test.side_b.where(~flipped, test.side_a)]
    mean = test.result.where(~flipped, 1 - test.result).groupby(pair).transform("mean")
    mean = mean.where(~flipped, 1 - mean).where(test.side_a != test.side_b, 0.5)
    label, guess = ((value > 0.501) * 1 - (value < 0.499) for value in (mean, win))
    return float(100 * (label == guess).mean())


def accuracies(matches: pd.DataFrame, settings: Settings) -> list[float]:
    train, test = split(matches)
    balance = analyze(train, settings)
    return [relation_accuracy(test, balance.predict(test, m)) for m in settings.m]


def ridge_log_loss(matches: pd.DataFrame) -> float:
    """Logistic ridge regression on elements, flattered: its penalty is chosen on test games."""
    sides = pd.concat([matches.side_a, matches.side_b], ignore_index=True).astype(str)
    picks = sides.str.split("+").explode()
    counts = sparse.csr_array((np.ones(len(picks)), (picks.index, pd.factorize(picks)[0])))
    design = counts[: len(matches)] - counts[len(matches) :]
    train, test = split(matches.reset_index(drop=True))
    x, y, losses = design[train.index.to_numpy()], train.result.to_numpy(float), []
    for penalty in (1, 3, 10, 30, 100, 300):

        def cost(w: NDArray, penalty: float = penalty) -> tuple[float, NDArray]:
            logit = x @ w
            loss = np.logaddexp(0, logit).sum() - y @ logit + penalty * w @ w / 2
            return loss, x.T @ (expit(logit) - y) + penalty * w

        w = optimize.minimize(cost, np.zeros(x.shape[1]), jac=True, method="L-BFGS-B").x
        losses.append(log_loss(test, expit(design[test.index.to_numpy()] @ w)))
    return min(losses)


def supported_log_loss(matches: pd.DataFrame, **columns: object) -> float:
    train, test = split(matches)
    return log_loss(test, analyze(train, Settings(), **columns).predict(test))


def real_matches(name: str) -> pd.DataFrame:
    def canonical(a: pd.Series, b: pd.Series, result: pd.Series, **more: pd.Series) -> pd.DataFrame:
        return pd.DataFrame({"side_a": a, "side_b": b, "result": result.astype(float), **more})

    rows = pd.read_csv(DATA / name)
    if "yomi" in name:
        return canonical(rows.character_p, rows.character_o, rows.p_won)
    if "tekken" in name:
        return canonical(
            rows["1pCharaId"], rows["2pCharaId"], rows.winResult.map({1: 1, 2: 0, 3: 0.5})
        )
    if "llmfao" in name:
        return canonical(
            rows.left, rows.right, rows.winner.map({"left": 1, "right": 0, "tie": 0.5})
        )
    if "trio" in name:
        a, b = (rows.filter(regex=f"tm{team}_brawler$").agg("+".join, axis=1) for team in (1, 2))
        return canonical(a, b, rows.tm1_win, mode=rows["mode"], map=rows["map"])
    return rows


def hearthstone() -> tuple[Compositions, Matchups]:
    """The snapshot as the HSReplay source reads it, with each game counted once."""
    with tempfile.TemporaryDirectory() as name, connect(Path(name)) as db:
        path = Path(name) / hsreplay.MATCHUPS_FILE
        path.symlink_to(DATA / "hearthstone" / "hsreplay1129.json")
        config = GameConfig(name="hearthstone")
        hsreplay.read(
            Request(db, [path], "", "", config, Path(name), {"patch": "all", "time_range": ""})
        )
        query = "SELECT picks_a AS side_a, picks_b AS side_b, wins_a, wins_b FROM source_rows"
        counted = count_frame(db.sql(query).df())
    return counted.compositions, counted.matchups


def _listed(values: Sequence[float]) -> str:
    return ", ".join(f"{value:.1f}" for value in values)


def show_synthetic() -> None:
    for name, seeds in (
        ("advanced_combination", 5),
        ("rock_paper_scissors", 1),
        ("simple_combination", 1),
    ):
        for seed in range(seeds):
            found = accuracies(synthetic.GAMES[name](seed), Settings(seed=seed))
            print(f"{name}, seed {seed}, M = 3, 9, 27, 81: {_listed(found)}")
    matches = team_matches(0, 100_000, elements=60, pairs=10)
    test = split(matches)[1]
    print(
        f"5v5 with planted pairs: ours {supported_log_loss(matches):.4f}, "
        f"ridge {ridge_log_loss(matches):.4f}, the truth {log_loss(test, test.truth):.4f}"
    )


def show_hearthstone() -> None:
    game, methods = hearthstone(), ["NRT", "NCT", "Tabular PairWin"]
    tables = [cross_validate(*game, Settings(seed=seed), 1, methods) for seed in range(20)]
    print("hsreplay1129.json, test accuracy over 20 splits")
    by_method = pd.concat(tables).groupby("method", sort=False).test_accuracy
    print(by_method.agg(["mean", "min", "max"]).round(1).to_string())


def show_real() -> None:
    for name in (
        "lol/ranked_98k.csv.gz",
        "brawl_stars/trio_battles_2021-08.csv",
        "other/yomi_games.csv",
        "other/tekken8_matches.csv",
        "other/llmfao_crowd_comparisons.csv",
    ):
        matches = real_matches(name)
        print(
            f"{name}: ours {supported_log_loss(matches):.4f}, ridge {ridge_log_loss(matches):.4f}"
        )
        if "map" in matches:
            print(f"  with mode and map: {supported_log_loss(matches, context='mode,map'):.4f}")


if __name__ == "__main__":
    with threadpool_limits(1):
        for part in sys.argv[1:] or ["synthetic", *["hearthstone", "real"] * DATA.exists()]:
            globals()[f"show_{part}"]()
