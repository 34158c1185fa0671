"""Whether the figures are as sure as they say, on synthetic games whose truth is known.

The tests run the same trials with fewer seeds. Give names to run only some: `... rings coverage`.
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import logit
from threadpoolctl import threadpool_limits

from benchmarks.games import Duel
from pvp_pipeline import Settings, analyze
from pvp_pipeline.balance.top_b import top_b
from pvp_pipeline.balance.top_d import top_d
from pvp_pipeline.findings.comparison import change_table
from pvp_pipeline.findings.quality import detectable_edge
from pvp_pipeline.game_config import Columns
from pvp_pipeline.models.counters.training import CounterTrainer
from pvp_pipeline.models.rating.model import Rating
from pvp_pipeline.models.rating.training import train_rating
from pvp_pipeline.sources.files.frames import count_frame


def rate(matches: pd.DataFrame, **columns: str) -> Rating:
    game = count_frame(matches, Columns(**columns))
    return train_rating(game.compositions, game.matchups, Settings())


def supported(matches: pd.DataFrame, **columns: str) -> tuple[int, int]:
    """The supported M and Top-B."""
    game, settings = count_frame(matches, Columns(**columns)), Settings()
    rating = train_rating(game.compositions, game.matchups, settings)
    trainer = CounterTrainer(game.compositions, game.matchups, rating, settings)
    table = trainer.supported(trainer.search()).table
    return table.m, top_b(rating.compositions.value, table.categories, table.table)


def no_counters(seed: int, games: int) -> int:
    return supported(Duel.random(seed).matches(seed, games))[1]


def ring(seed: int, categories: int, games: int, strength: float = 0.1) -> tuple[int, int, int]:
    """The supported M and Top-B, and the true Top-B."""
    duel = Duel.random(seed).with_ring(categories, strength)
    kinds = np.arange(len(duel.log_rating)) % categories
    truth = top_b(duel.log_rating, kinds, duel.edge[:categories, :categories])
    return (*supported(duel.matches(seed, games)), truth)


def covered(duel: Duel, matches: pd.DataFrame, **columns: str) -> float:
    """The share of true ratings inside their 95% intervals."""
    estimates = rate(matches, **columns).compositions
    return float(np.mean((estimates.low <= duel.log_rating) & (duel.log_rating <= estimates.high)))


def covered_in_series(seed: int, **columns: str) -> float:
    duel = Duel(np.zeros(20), np.zeros((20, 20)))
    return covered(duel, duel.series(seed, 4000, 5), **columns)


def flagged(seed: int, games: int, nerf: float) -> dict[str, str]:
    """What is called a real change when the first hero loses `nerf` of win value."""
    before = Duel.random(seed)
    shift = logit(0.5 - nerf) * (np.arange(len(before.log_rating)) == 0)
    tables = []
    for patch, duel in enumerate((before, replace(before, log_rating=before.log_rating + shift))):
        elements = rate(duel.matches(2 * seed + patch, games)).readings
        values = {"name": duel.names, "value": elements.value, "error": elements.error}
        fixed = {"kind": "element", "context": "", "pool": 0, "games": games, "measured": True}
        tables.append(pd.DataFrame(values | fixed))
    real = change_table(*tables).query("status in ('stronger', 'weaker')")
    return dict(zip(real["name"], real["status"], strict=True))


def measure_coverage(seed: int, games: int) -> tuple[float, float, float]:
    """Whether the intervals of Top-D, supported Top-B and the table's cells hold the truth."""
    duel = Duel.random(seed).with_ring(5, 0.06)
    found = analyze(duel.matches(seed, games), Settings(m=(9,)))
    gaps = found.measures.query("measure == 'top_d'")
    true_d = gaps["gap"].map(lambda gap: top_d(duel.log_rating, gap))
    true_b = top_b(duel.log_rating, np.arange(45) % 5, duel.edge[:5, :5])
    (b,) = found.measures.query("supported").itertuples()
    labels = found.tables["categories"].query("supported").sort_values("composition_id")["category"]
    member = pd.get_dummies(labels).to_numpy(float)
    member = member / member.sum(axis=0)
    cells = found.counter_tables.query("supported and category_a < category_b")
    true_cells = (member.T @ duel.edge @ member)[cells["category_a"], cells["category_b"]]
    return (
        float(true_d.between(gaps["low"], gaps["high"]).mean()),
        float(b.low <= true_b <= b.high),
        float(((cells["low"] <= true_cells) & (true_cells <= cells["high"])).mean()),
    )


def show_no_counters() -> None:
    for games in (20_000, 100_000, 1_000_000):
        right = sum(no_counters(seed, games) == 1 for seed in range(100))
        print(f"No counters, {games:,} matches: supported Top-B is 1 in {right} of 100")


def show_rings() -> None:
    for categories in (3, 5, 9):
        for games in (100_000, 1_000_000):
            trials = np.array([ring(seed, categories, games) for seed in range(20)])
            near = (np.abs(trials[:, :2] - categories) <= 1).sum(axis=0)
            exact = (trials[:, 1] == trials[:, 2]).sum()
            print(
                f"Ring of {categories}, {games:,} matches, of 20: M within one {near[0]}, "
                f"Top-B within one {near[1]}, Top-B exactly true {exact}"
            )
    for games in (20_000, 100_000, 1_000_000):
        edge = detectable_edge(45, games)
        seen = sum(ring(seed, 3, games, edge)[0] > 1 for seed in range(20))
        print(
            f"Ring at the stated limit ({100 * edge:.1f} points, {games:,} matches): {seen} of 20"
        )


def show_coverage() -> None:
    for games, spread in ((2_000, 0.1), (20_000, 0.1), (200_000, 0.1), (20_000, 0.7)):
        duels = [Duel.random(seed, spread=spread) for seed in range(100)]
        share = np.mean([covered(d, d.matches(n, games, side=0.1)) for n, d in enumerate(duels)])
        print(f"Rating coverage, {games:,} matches, spread {spread}: {share:.1%}")
    for columns in ({}, {"group": "series"}):
        share = np.mean([covered_in_series(seed, **columns) for seed in range(50)])
        print(f"Rating coverage in five-game series, options {columns}: {share:.1%}")
    for games in (50_000, 500_000):
        shares = np.nanmean([measure_coverage(seed, games) for seed in range(40)], axis=0)
        print(f"Coverage of Top-D, Top-B and cells, {games:,} matches: {shares.round(3)}")


def show_changes() -> None:
    alarms = sum(bool(flagged(seed, 200_000, 0)) for seed in range(200))
    print(f"No change: any flag in {alarms} of 200")


if __name__ == "__main__":
    with threadpool_limits(1):
        for name in sys.argv[1:] or ("no_counters", "rings", "coverage", "changes"):
            globals()[f"show_{name}"]()
