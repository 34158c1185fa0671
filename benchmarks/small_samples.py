"""Strengths from a playtest's worth of games, sampled from real tables and from synthetic ones.

The truth of a real table is a plain fit to all of it, as played. Errors are in points. Give names
to run only some tables, and TRIALS in the environment for other than 200 samples of each size.
"""

import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit, logit
from threadpoolctl import threadpool_limits

from benchmarks.accuracy import DATA, hearthstone, real_matches
from pvp_pipeline import Settings
from pvp_pipeline.balance.top_d import top_d
from pvp_pipeline.findings.elements import stands_out
from pvp_pipeline.findings.fitted import Fitted
from pvp_pipeline.models.games.compositions import Compositions, Vocabulary
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.games.patch import Patch
from pvp_pipeline.models.rating.logistic import fit_logistic
from pvp_pipeline.models.rating.training import train_rating
from pvp_pipeline.sources.files.frames import count_frame

GAP = 0.04


@dataclass(frozen=True)
class Table:
    """A game of one pick a side, as all its counted games."""

    picks: Compositions
    games: Matchups

    @classmethod
    def of_strengths(cls, strength: NDArray) -> "Table":
        """Synthetic, with every pairing as likely as any other."""
        size = len(strength)
        a, b = np.divmod(np.arange(size * size), size)
        wins = 1e6 * expit(strength[a] - strength[b])
        names = Vocabulary(tuple(f"hero{n:02}" for n in range(size)))
        picks = Compositions(names, np.arange(size)[:, None], np.zeros(size, int))
        return cls(picks, Matchups(a, b, wins, 1e6 - wins, 0 * wins))

    def truth(self) -> NDArray:
        """Each composition's log strength."""
        counts, rows = self.picks.counts, self.games
        vague = np.full(counts.shape[1], 25.0)
        return counts @ fit_logistic(counts[rows.a] - counts[rows.b], rows, vague)

    def sample(self, rng: np.random.Generator, games: int) -> Patch:
        counts = self.games.counts()
        drawn = rng.multinomial(games, counts.ravel() / counts.sum()).reshape(counts.shape)
        return Patch(self.picks, self.games.recounted(drawn).played())


def _counted(matches: pd.DataFrame) -> Table:
    patch = count_frame(matches)
    return Table(patch.compositions, patch.matchups)


@cache
def tekken() -> Table:
    rows = pd.read_csv(DATA / "players" / "tekken8_ranked.csv.gz", dtype={"patch": str})
    rows = rows[rows.patch == "10201"].rename(columns={"pick_a": "side_a", "pick_b": "side_b"})
    return _counted(rows[["side_a", "side_b", "result"]])


@cache
def aoe2() -> Table:
    rows = pd.read_csv(DATA / "aoe2" / "civ_matchups_17civs.csv")
    wins = (rows.games * rows.win_rate_pct / 100).round().astype(int)
    # Each game is in two rows, which doubles every count and changes no share.
    sides = {"side_a": rows.civ, "side_b": rows.opponent}
    return _counted(pd.DataFrame(sides | {"wins_a": wins, "wins_b": rows.games - wins}))


@cache
def other(name: str) -> Table:
    return Table(*hearthstone()) if name == "hearthstone" else _counted(real_matches(name))


def synthetic(rng: np.random.Generator, spread: float, lead: float = 0.0) -> Table:
    """20 picks with a `spread`, the first of which is `lead` ahead; both are in win value."""
    strength = rng.normal(0, logit(0.5 + spread), 20)
    if lead:
        strength[0] = strength[1:].mean() + logit(0.5 + lead) * 20 / 19
    return Table.of_strengths(strength)


TABLES: dict[str, Callable[[np.random.Generator], Table]] = {
    "tekken": lambda _: tekken(),
    "aoe2": lambda _: aoe2(),
    "tekken_small": lambda _: other("other/tekken8_matches.csv"),
    "yomi": lambda _: other("other/yomi_games.csv"),
    "hearthstone": lambda _: other("hearthstone"),
    "llmfao": lambda _: other("other/llmfao_crowd_comparisons.csv"),
    "spread_8": partial(synthetic, spread=0.08),
    "outlier": partial(synthetic, spread=0.02, lead=0.15),
    "lone_outlier": partial(synthetic, spread=0.0, lead=0.15),
    "identical": partial(synthetic, spread=0.0),
}


def trial(name: str, games: int, seed: int) -> dict[str, float]:
    """One sample's figures. The log loss is over the whole table."""
    rng, settings = np.random.default_rng([seed, 121]), Settings()
    table = TABLES[name](rng)
    patch, truth = table.sample(rng, games), table.truth()
    rating = train_rating(patch.compositions, patch.matchups, settings)
    fitted = Fitted(patch, None, rating, None, (), None, settings)
    seen, pick = fitted.games > 0, table.picks.members[:, 0]
    truth -= np.average(truth, weights=fitted.games)
    found, rows = rating.elements, table.games
    value, low, high = found.value[pick], found.low[pick], found.high[pick]
    drawn = value + rating.weight_noise[:, pick]
    count = np.median([top_d(each[seen], GAP) for each in drawn])
    clear = stands_out(fitted, fitted.readings)[0][pick]

    def error(estimate: NDArray) -> float:
        return 100 * np.sqrt(np.mean((expit(estimate) - expit(truth))[seen] ** 2))

    return {
        "error": error(value),
        "own error": error(fitted.readings.value[pick]),
        "all average": error(0 * value),
        "log loss": rows.log_loss(expit(value[rows.a] - value[rows.b])).sum() / rows.games.sum(),
        "cover": np.mean(((low <= truth) & (truth <= high))[seen]),
        "Top-D error": abs(count - top_d(truth[seen], GAP)),
        "best named": clear[truth.argmax()],
        "any named": clear.any(),
    }


def measured(name: str, games: int, trials: int) -> pd.Series:
    return pd.DataFrame([trial(name, games, seed) for seed in range(trials)]).mean()


if __name__ == "__main__":
    trials = int(os.environ.get("TRIALS", 200))
    with threadpool_limits(1):
        found = {
            (name, games): measured(name, games, trials)
            for name in sys.argv[1:] or TABLES
            for games in (500, 2000, 10_000)
        }
    print(pd.DataFrame(found).T.round(4).to_string())
