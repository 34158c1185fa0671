"""Whether the whole-game measures print luck as fact: on identical picks, on two halves of real
files, and on samples of real tables, whose truth is a plain fit to all of the table.

Give names to run only some: `... even halves`. TRIALS in the environment sets the number of seeds.
"""

import os
import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import logit
from threadpoolctl import threadpool_limits

from benchmarks.small_samples import GAP, Table, aoe2, other, tekken
from pvp_pipeline import Settings
from pvp_pipeline.balance.tiers import LETTERS
from pvp_pipeline.balance.top_d import top_d
from pvp_pipeline.findings import measures
from pvp_pipeline.findings.fitted import Fitted
from pvp_pipeline.findings.resampling import resample
from pvp_pipeline.models.counters.table import CounterTable, Placer
from pvp_pipeline.models.counters.training import SupportedModel
from pvp_pipeline.models.games.patch import Patch
from pvp_pipeline.models.rating.training import train_rating


@dataclass(frozen=True)
class Found:
    """`tier` counts from 0, and is NaN for a pick that is not measured. `top_d` is by gap."""

    viable: int
    tier: NDArray
    dominator: NDArray
    nash: NDArray
    top_d: pd.DataFrame

    @property
    def tiers(self) -> int:
        return int(np.nanmax(self.tier)) + 1


def measured(patch: Patch) -> Found:
    """By strength alone, since the search for counters would be most of the time."""
    settings, no_keys = Settings(), np.zeros(0, int)
    alike = np.zeros(len(patch.compositions), int)
    rating = train_rating(patch.compositions, patch.matchups, settings)
    table = CounterTable(1, alike, *np.zeros((3, 1, 1)), 1.0, Placer(no_keys, no_keys))
    fitted = Fitted(patch, None, rating, None, (), SupportedModel(table), settings)
    samples, (dominator,) = resample(fitted), measures.dominators(fitted)
    ratings = measures.rating_table(fitted, samples, dominator)
    counts = measures.measure_table(fitted, samples, dominator)
    return Found(
        measures.pool_table(fitted, ratings, dominator)["viable"][0],
        ratings["tier"].astype(object).map(LETTERS.index, na_action="ignore").to_numpy(float),
        dominator,
        ratings["nash_share"].to_numpy(),
        counts.query("pool == 0 and measure == 'top_d'").set_index("gap"),
    )


def sampled(table: Table, games: int, seed: int) -> Found:
    return measured(table.sample(np.random.default_rng([seed, 130]), games))


def even(lead: float = 0.0) -> Table:
    """24 identical picks, but that the first is `lead` ahead in win value."""
    return Table.of_strengths(np.r_[logit(0.5 + lead), np.zeros(23)])


def halves(table: Table, seed: int) -> tuple[Found, Found]:
    counts = table.games.counts().astype(int)
    half = np.random.default_rng([seed, 131]).binomial(counts, 0.5)
    rows = (table.games.recounted(part).played() for part in (half, counts - half))
    first, second = (measured(Patch(table.picks, each)) for each in rows)
    return first, second


def opposite_tiers(first: Found, second: Found) -> int:
    """How many pairs of picks the two put in opposite orders."""
    return int(((first.tier[:, None] < first.tier) & (second.tier[:, None] > second.tier)).sum())


def opposite_dominance(first: Found, second: Found) -> int:
    losers = np.flatnonzero(first.dominator >= 0)
    return int((second.dominator[first.dominator[losers]] == losers).sum())


def show_even(trials: int) -> None:
    for games in (300, 1_500, 30_000, 300_000):
        found = [sampled(even(), games, seed) for seed in range(trials)]
        held = np.mean([each.top_d["high"] == 24 for each in found], axis=0)
        print(
            f"24 identical picks, {games:,} games, of {trials}: "
            f"22 or more viable {sum(each.viable >= 22 for each in found)}, "
            f"one tier {sum(each.tiers == 1 for each in found)}, "
            f"no Nash share over a third {sum(each.nash.max() <= 1 / 3 for each in found)}; "
            f"Top-D's interval holds 24, by gap: {held.round(2)}"
        )


def show_ahead(trials: int) -> None:
    for games in (10_000, 20_000, 40_000):
        alone = sum(sampled(even(0.08), games, seed).viable == 1 for seed in range(trials))
        print(f"One of 24 is 8 points ahead, {games:,} games: 1 is viable in {alone} of {trials}")


def show_halves(trials: int) -> None:
    files = {name: other(f"other/{name}.csv") for name in ("tekken8_matches", "yomi_games")}
    for name, table in {"Tekken 10201": tekken(), **files}.items():
        pairs = [halves(table, seed) for seed in range(trials)]
        print(
            f"{name}, of {trials} splits: a pair in opposite tiers "
            f"{sum(opposite_tiers(*pair) > 0 for pair in pairs)}, "
            f"opposite dominance {sum(opposite_dominance(*pair) > 0 for pair in pairs)}; "
            f"on average {np.mean([each.tiers for pair in pairs for each in pair]):.1f} tiers, and "
            f"{np.mean([np.minimum(a.nash, b.nash).sum() for a, b in pairs]):.0%} of the mix alike"
        )


def show_top_d(trials: int) -> None:
    for name, table in (("Tekken 10201", tekken()), ("Age of Empires II", aoe2())):
        truth = top_d(table.truth(), GAP)
        for games in (2_000, 10_000, 400_000):
            found = pd.DataFrame(sampled(table, games, n).top_d.loc[GAP] for n in range(trials))
            print(
                f"{name}, {games:,} games: Top-D is {truth}; mean {found['value'].mean():.1f}, "
                f"mean error {(found['value'] - truth).abs().mean():.2f}, "
                f"held {((found['low'] <= truth) & (truth <= found['high'])).mean():.0%}"
            )


if __name__ == "__main__":
    with threadpool_limits(1):
        for name in sys.argv[1:] or ("even", "ahead", "halves", "top_d"):
            globals()[f"show_{name}"](int(os.environ.get("TRIALS", 40)))
