"""What a small sample is said to rule out and to need, checked by playing the games asked for.

The games are synthetic, but for Tekken, which is drawn from the real file with the whole file as
its truth. The tests run the same trials with fewer seeds. Give names to run only some: `limits`.
"""

import sys
from dataclasses import dataclass, replace
from functools import cache
from unittest.mock import Mock, patch

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit, logit
from threadpoolctl import threadpool_limits

from benchmarks.accuracy import DATA
from pvp_pipeline.findings.certainty import Certainty
from pvp_pipeline.findings.comparison import change_table
from pvp_pipeline.findings.elements import element_table
from pvp_pipeline.findings.fitted import Fitted
from pvp_pipeline.findings.intentions import intention_table, wait_for
from pvp_pipeline.models.games.compositions import Compositions, Vocabulary
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.games.patch import Patch
from pvp_pipeline.models.rating import training
from pvp_pipeline.settings import Settings


@dataclass(frozen=True)
class World:
    """A game's true log strengths and pick rates. Games are rows of both sides' picks and then
    twice side A's win value. With `real` games, new ones are drawn from those."""

    effect: NDArray
    rate: NDArray
    team_size: int = 1
    real: NDArray | None = None

    @classmethod
    def even(cls, size: int, team_size: int = 1, *, by_rank: bool = False) -> "World":
        rate = 1 / np.arange(1, size + 1) if by_rank else np.ones(size)
        return cls(np.zeros(size), rate / rate.sum(), team_size)

    def with_edges(self, *edges: float) -> "World":
        effect = self.effect.copy()
        effect[: len(edges)] = logit(0.5 + np.array(edges))
        return replace(self, effect=effect)

    def play(self, rng: np.random.Generator, games: int) -> NDArray:
        if self.real is not None:
            return self.real[rng.integers(len(self.real), size=games)]
        return self.played(rng, self.deal(rng, games))

    def deal(self, rng: np.random.Generator, games: int) -> NDArray:
        if self.team_size == 1:
            return rng.choice(len(self.rate), (games, 2), p=self.rate)
        liking = np.log(self.rate) + rng.gumbel(size=(games, len(self.rate)))
        return rng.permuted((-liking).argsort(axis=1)[:, : 2 * self.team_size], axis=1)

    def played(self, rng: np.random.Generator, seats: NDArray) -> NDArray:
        lead = self.effect[seats] @ np.repeat([1, -1], self.team_size)
        return np.c_[seats, 2 * (rng.random(len(seats)) < expit(lead))]


@cache
def tekken() -> World:
    rows = pd.read_csv(DATA / "other" / "tekken8_matches.csv").query("gameVersion == 10201")
    seats = np.unique(rows[["1pCharaId", "2pCharaId"]], return_inverse=True)[1].reshape(-1, 2)
    games = np.c_[seats, rows.winResult.map({1: 2, 2: 0, 3: 1})]
    whole = elements(games)
    return World(
        whole.own_effect.to_numpy(), (whole.picks / whole.picks.sum()).to_numpy(), 1, games
    )


def elements(games: NDArray) -> pd.DataFrame:
    """The product's table of picks, indexed by their numbers."""
    seen, seats = np.unique(games[:, :-1], return_inverse=True)
    sides = np.sort(seats.reshape(2 * len(games), -1), axis=1)
    teams, number = np.unique(sides, axis=0, return_inverse=True)
    pairs, row = np.unique(number.reshape(-1, 2) @ [len(teams), 1], return_inverse=True)
    counts = (np.bincount(row, games[:, -1] == value).astype(int) for value in (2, 0, 1))
    vocabulary = Vocabulary(tuple(f"pick{n:03}" for n in seen))
    compositions = Compositions(vocabulary, teams, np.zeros(len(teams), int))
    matchups, settings = Matchups(*np.divmod(pairs, len(teams)), *counts), Settings()
    # Neither a pick's own evidence nor its test depends on terms or counters, which are slow.
    with patch.object(training, "_LEAST_GAMES_TO_HOLD_OUT", np.inf):
        rating = training.train_rating(compositions, matchups, settings)
    fitted = Fitted(Patch(compositions, matchups, None), None, rating, Mock(), (), Mock(), settings)
    return element_table(fitted).set_index(seen)


def evidence(games: NDArray) -> tuple[Certainty, NDArray]:
    """With the numbers of the picks that it is about."""
    table = elements(games)
    columns = (table[name].to_numpy() for name in ("own_effect", "own_error", "picks", "clear"))
    effect, error, picks, clear = columns
    return Certainty(effect, error, picks, clear, len(games)), table.index.to_numpy()


def limit_holds(world: World, games: int, seed: int) -> tuple[bool, float, int]:
    """Whether every pick that the limit speaks for is within it; the limit; those left aside."""
    found, seen = evidence(world.play(np.random.default_rng([seed, 120]), games))
    rest = found.picks * ~found.clear + 1e-9
    truth = world.effect[seen] - np.average(world.effect[seen], weights=rest)
    edges = np.abs(expit(truth) - 0.5)[~found.clear & ~found.unknown]
    limit = found.limit or 0.5
    return bool((edges <= limit).all()), limit, int(found.unknown.sum())


def after_more_games(world: World, games: int, edge: float, seed: int) -> tuple[float, float]:
    """The games asked for to bring the limit to `edge`, and the limit once they are played."""
    rng = np.random.default_rng([seed, 121])
    first = world.play(rng, games)
    if (more := evidence(first)[0].more_games(edge)) is None:
        return np.nan, np.nan
    return more, evidence(np.r_[first, world.play(rng, more)])[0].limit or 0.0


def at_games_needed(world: World, games: int, edge: float, seed: int) -> tuple[int, float, float]:
    """The games said to be needed; and on a new sample of that size, the median pick's margin and
    the share of the middle half of the picks, by games, that are within `edge` of their truth."""
    rng = np.random.default_rng([seed, 122])
    needed = evidence(world.play(rng, games))[0].games_needed(edge)
    found, seen = evidence(world.play(rng, needed))
    truth = world.effect[seen] - np.average(world.effect[seen], weights=found.picks)
    middle = np.argsort(world.rate[seen], kind="stable")[len(seen) // 4 : -len(seen) // 4]
    close = np.abs(expit(found.effect) - expit(truth))[middle] <= edge
    return needed, found.margin(), float(close.mean())


def variance_removed(world: World, games: int, seed: int) -> tuple[float, float]:
    """The share of the picks' summed variance that three sessions remove, each of a tenth as many
    games again: played as advised, and as before."""
    rng = np.random.default_rng([seed, 123])
    advised = usual = first = world.play(rng, games)
    for _ in range(3):
        found, seen = evidence(advised)
        doubtful, seats = seen[found.most_in_doubt()], world.deal(rng, games // 10)
        turn = np.arange(len(seats)) % len(doubtful)
        if world.team_size == 1:
            met = np.zeros((len(world.rate),) * 2)
            np.add.at(met, (advised[:, 0], advised[:, 1]), 1)
            others = found.opponents((met + met.T)[doubtful][:, seen], 0 * seen)
            seats[:, 1] = seen[[other or 0 for other in others]][turn]
        seats = np.where(seats == doubtful[turn, None], seats[:, :1], seats)
        seats[:, 0] = doubtful[turn]
        advised = np.r_[advised, world.played(rng, seats)]
        usual = np.r_[usual, world.play(rng, len(seats))]
    before = elements(first).own_error ** 2
    left = [(elements(each).own_error[before.index] ** 2).sum() for each in (advised, usual)]
    return 1 - left[0] / before.sum(), 1 - left[1] / before.sum()


def outcome(before: pd.DataFrame, after: pd.DataFrame) -> pd.Series:
    """Of a listed nerf to the first pick, in a patch that grows."""
    same = {"kind": "element", "context": "", "pool": 0}
    names = {"element": "name", "own_effect": "value", "own_error": "error", "picks": "games"}
    tables = (t[[*names, "measured"]].rename(columns=names).assign(**same) for t in (before, after))
    changes = change_table(*tables, repeated=True)
    now = after.assign(
        log_error=after.error, own_log_effect=after.own_effect, own_log_error=after.own_error
    )
    return intention_table({"pick000": "nerf"}, changes, now, repeated=True).iloc[0]


def nerf_is_told(world: World, earlier: int, later: int, seed: int) -> tuple[float, float]:
    """The first pick is three points too strong, and is nerfed to average. Where that is too early
    to tell and the forecast is for that move: the games asked for, and whether they told it. The
    games are infinite where no number would do, and then thirty times the earlier patch is played.
    """
    rng = np.random.default_rng([seed, 124])
    before, games = elements(world.with_edges(0.03).play(rng, earlier)), world.play(rng, later)
    if (row := outcome(before, after := elements(games))).outcome != "too_early":
        return np.nan, np.nan
    ends = expit(row.log_change + row.margin * np.array([-1, 0, 1])) - 0.5
    listed = dict(zip(("low", "change", "high"), ends, strict=True)) | {"intent": "nerf"}
    share = before.picks[0] / (before.picks[0] + after.picks[0])
    move, more = wait_for(listed, 0.03, share, later, 1)
    if move != 0.03:
        return np.nan, np.nan
    grown = elements(np.r_[games, world.play(rng, more or 30 * earlier)])
    return more or np.inf, outcome(before, grown).outcome in ("worked", "not_enough", "overshot")


def worlds() -> dict[str, tuple[World, int]]:
    found = {
        "8 even picks, 100 games": (World.even(8), 100),
        "20 even picks at rates of 1/rank, 300 games": (World.even(20, by_rank=True), 300),
        "3v3, 20 even picks, 300 games": (World.even(20, 3), 300),
        "5v5, 40 even picks at rates of 1/rank, 500 games": (World.even(40, 5, by_rank=True), 500),
    }
    return found | ({"Real Tekken, 500 games": (tekken(), 500)} if DATA.exists() else {})


def show_limits() -> None:
    spread = np.random.default_rng(0).normal(0, 0.08, 20)
    for name, (world, games) in (
        worlds()
        | {
            "One of 8 at +15, 300 games": (World.even(8).with_edges(0.15), 300),
            "One of 20 at +10, 2,000 games": (World.even(20).with_edges(0.1), 2000),
            "20 with a spread of 8, 2,000 games": (World.even(20).with_edges(*spread), 2000),
            "10 at +12 and 10 at -12, 1,500": (
                World.even(20).with_edges(*[0.12, -0.12] * 10),
                1500,
            ),
        }
    ).items():
        held, limit, aside = np.array([limit_holds(world, games, n) for n in range(200)]).T
        print(
            f"{name}: held in {held.mean():.1%}; median limit {100 * np.median(limit):.0f} points, "
            f"with {aside.mean():.1f} picks left aside"
        )


def show_more_games() -> None:
    broken = {"One of 20 at +25, 1,000 games": (World.even(20).with_edges(0.25), 1000)}
    for name, (world, games) in (worlds() | broken).items():
        for edge, trials in ((0.1, 40), (0.05, 40), (0.02, 10)):
            found = np.array([after_more_games(world, games, edge, n) for n in range(trials)])
            if len(found := found[np.isfinite(found[:, 0])]):
                more, limit = found.T
                print(
                    f"{name}, to {100 * edge:.0f} points: {np.median(more):,.0f} more; reached in "
                    f"{(limit <= edge).sum()} of {len(limit)}; median {100 * np.median(limit):.1f}"
                )


def show_games_needed() -> None:
    for name, (world, games) in worlds().items():
        for edge in (0.1, 0.05, 0.02):
            found = np.array([at_games_needed(world, games, edge, n) for n in range(20)])
            needed, margin, close = found.T
            print(
                f"{name}, to {100 * edge:.0f} points: {np.median(needed):,.0f} games; margin "
                f"{100 * np.median(margin):.1f}; {close.mean():.0%} within"
            )


def show_play_next() -> None:
    for name, (world, games) in worlds().items():
        advised, usual = np.mean([variance_removed(world, games, n) for n in range(20)], axis=0)
        print(f"{name}: variance down {advised:.0%} as advised, and {usual:.0%} as before")


def show_changes() -> None:
    for name, world, earlier, later in (
        ("12 picks", World.even(12), 50_000, 1000),
        ("3v3, 20 picks", World.even(20, 3), 30_000, 500),
        ("12 picks", World.even(12), 2000, 1000),
    ):
        more, told = np.array([nerf_is_told(world, earlier, later, n) for n in range(60)]).T
        name = f"{name}, {earlier:,} games and then {later:,}"
        if (own := np.isfinite(more)).any():
            asked = f"{np.median(more[own]):,.0f} more"
            print(f"{name}: {asked}; told in {told[own].sum():.0f} of {own.sum()}")
        if (own := np.isinf(more)).any():
            print(f"{name}: too thin; told all the same in {told[own].sum():.0f} of {own.sum()}")


if __name__ == "__main__":
    with threadpool_limits(1):
        for part in sys.argv[1:] or [
            "limits",
            "more_games",
            "games_needed",
            "play_next",
            "changes",
        ]:
            globals()[f"show_{part}"]()
