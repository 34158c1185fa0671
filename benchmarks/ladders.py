"""Whether the figures survive players, on synthetic ladders and on real games.

The tests run the same trials with fewer seeds. Give names to run only some: `... mains yomi`.
"""

import sys
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit, logit
from threadpoolctl import threadpool_limits

from benchmarks.games import Duel
from pvp_pipeline import Settings
from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, Z95, holm
from pvp_pipeline.findings.comparison import change_table
from pvp_pipeline.findings.elements import separated
from pvp_pipeline.findings.fitted import Fitted
from pvp_pipeline.findings.pairs import pair_table
from pvp_pipeline.findings.slices import slice_table
from pvp_pipeline.game_config import Columns
from pvp_pipeline.models.players.adjustment import adjust
from pvp_pipeline.models.rating.model import Estimates
from pvp_pipeline.models.rating.training import train_rating
from pvp_pipeline.sources.files.frames import count_frame
from pvp_pipeline.sources.synthetic.ladder import Habits, Ladder

PLAYERS = {"player_a": "player_a", "player_b": "player_b"}
RANKED = Habits()
OPEN = Habits(players=400, skill_spread=0.5, matchmaking=False, loyalty=0.8)
TEN_POINTS = logit(0.6)
DATA = Path(__file__).parents[2] / "shared" / "data" / "players"


def rated(matches: pd.DataFrame, **columns: str) -> Fitted:
    """Without the counter tables, which these trials do not read."""
    patch, settings = count_frame(matches, Columns(**columns)), Settings()
    players = adjust(patch.compositions, patch.seated, settings.seed)
    rating = train_rating(patch.compositions, patch.matchups, settings, players)
    return Fitted(patch, players, rating, None, (), None, settings)


def names(size: int = 20) -> NDArray:
    return np.array([f"hero{n:02}" for n in range(size)], object)


def with_players(ladder: Ladder, strength: NDArray, games: int) -> Fitted:
    return rated(ladder.play(strength, games).drop(columns=["skill_a", "skill_b"]), **PLAYERS)


@dataclass(frozen=True)
class Score:
    """`first` is the first pick's error, in points, and `margin` the mean half-interval."""

    first: float
    cover: float
    margin: float
    any_clear: bool

    @classmethod
    def of(cls, fitted: Fitted, found: Estimates, strength: NDArray) -> "Score":
        truth = strength - np.average(strength, weights=fitted.element_games)
        return cls(
            100 * float(expit(found.value[0]) - expit(truth[0])),
            float(np.mean(np.abs(found.value - truth) <= Z95 * found.error)),
            25 * Z95 * float(found.error.mean()),
            bool((holm(found.value, found.error) < FALSE_ALARM_RATE).any()),
        )


def one_too_strong(
    seed: int, habits: Habits = RANKED, games: int = 100_000, size: int = 20
) -> tuple[Score, Score, float]:
    """Adjusted, as played, and the share of picks told from their players. One is +10, and the
    rest have a spread of 4 points."""
    strength = np.random.default_rng([seed, 106]).normal(0, 0.16, size)
    strength[0] = strength[1:].mean() + TEN_POINTS * size / (size - 1)
    ladder = Ladder(seed, names(size), habits)
    ladder.settle(strength, 150 * habits.matchmaking)
    fitted = with_players(ladder, strength, games)
    scores = (
        Score.of(fitted, each, strength) for each in (fitted.rating.elements, fitted.as_played)
    )
    return *scores, float(separated(fitted).mean())


def changes(before: Estimates, after: Estimates) -> pd.DataFrame:
    fixed = {"kind": "element", "context": "", "pool": 0, "games": 1, "measured": True}
    tables = [
        pd.DataFrame(
            {"name": names(len(each.value)), "value": each.value, "error": each.error} | fixed
        )
        for each in (before, after)
    ]
    return change_table(*tables).assign(real=lambda t: t.status.isin(["stronger", "weaker"]))


def after_a_nerf(
    seed: int, habits: Habits = RANKED, games: int = 100_000
) -> tuple[float, bool, bool]:
    """The nerf as shown, and whether the next patch shows a change: adjusted, as played."""
    level = np.zeros(20)
    nerfed = level - TEN_POINTS * (np.arange(20) == 0)
    ladder = Ladder(seed, names(), habits)
    ladder.settle(level, 150)
    first, second, third = (with_players(ladder, each, games) for each in (level, nerfed, nerfed))
    shown = changes(first.rating.elements, second.rating.elements).log_change[0]
    return (
        100 * (expit(shown) - 0.5),
        changes(second.rating.elements, third.rating.elements).real.any(),
        changes(second.as_played, third.as_played).real.any(),
    )


def identical_picks(seed: int, habits: Habits = OPEN) -> tuple[Score, Score, bool, bool]:
    """Adjusted and as played; then whether each shows a change once 30% of players are replaced."""
    level, ladder = np.zeros(20), Ladder(seed, names(), habits)
    first = with_players(ladder, level, 25_000)
    ladder.replace_players(0.3)
    second = with_players(ladder, level, 25_000)
    return (
        Score.of(first, first.rating.elements, level),
        Score.of(first, first.as_played, level),
        changes(first.rating.elements, second.rating.elements).real.any(),
        changes(first.as_played, second.as_played).real.any(),
    )


def spread_between_halves(matches: pd.DataFrame, seed: int) -> tuple[NDArray, NDArray]:
    """z-scores of the differences between halves that share no player: adjusted, and as played."""
    players = pd.unique(matches[["player_a", "player_b"]].to_numpy().ravel())
    half = pd.Series(np.random.default_rng(seed).permutation(len(players)) % 2, players)
    a, b = (matches[column].map(half) for column in PLAYERS)
    fits = [
        rated(matches[(a == n) & (b == n)], side_a="pick_a", side_b="pick_b", **PLAYERS)
        for n in (0, 1)
    ]
    scores = []
    for pair in ([f.rating.elements for f in fits], [f.as_played for f in fits]):
        one, two = (
            pd.DataFrame(
                {"value": e.value, "variance": e.error**2}, f.compositions.vocabulary.elements
            )
            for e, f in zip(pair, fits, strict=True)
        )
        difference, variance = (
            (one.value - two.value).dropna(),
            (one.variance + two.variance).dropna(),
        )
        difference -= np.average(difference, weights=1 / variance)
        scores.append((difference / np.sqrt(variance)).to_numpy())
    return scores[0], scores[1]


def lopsided_pair(seed: int, edge: float = 0.2, games: int = 100_000) -> tuple[bool, bool, float]:
    """Whether one matchup among 32 equal picks is named or another is, and the stated limit."""
    duel = Duel(np.zeros(32), np.zeros((32, 32)))
    duel.edge[0, 1], duel.edge[1, 0] = edge, -edge
    found, limit = pair_table(rated(duel.matches(seed, games)))
    right = (found.element_a == "hero00") & (found.element_b == "hero01")
    return bool(right.any()), bool((~right).any()), limit


def by_map(seed: int, edge: float, maps: int = 2, games: int = 40_000) -> tuple[bool, bool, float]:
    """One pick is `edge` better on one map and as much worse on the next. Whether it is named,
    whether anything else is, and the share of true edges inside their intervals."""
    duel, frames, truths = Duel.random(seed, 20), [], {}
    for number in range(maps):
        shift = logit(0.5 + edge) * {0: 1, 1: -1}.get(number, 0) * (np.arange(20) == 0)
        own = replace(duel, log_rating=duel.log_rating + shift)
        frames.append(own.matches(maps * seed + number, games // maps).assign(map=f"map{number}"))
        centred = own.log_rating - own.log_rating.mean()
        truths |= {(f"map{number}", n): v for n, v in zip(own.names, centred, strict=True)}
    table = slice_table(rated(pd.concat(frames), context="map"))
    truth = [truths[key] for key in zip(table.slice, table.element, strict=True)]
    planted = (table.element == "hero00") & (edge != 0)
    cover = float(((table.value - truth).abs() <= table.margin).mean())
    return table.out_of_line[planted].any(), table.out_of_line[~planted].any(), cover


def _said(scores: list[Score]) -> str:
    first, cover, margin = (
        np.mean([vars(s)[k] for s in scores]) for k in ("first", "cover", "margin")
    )
    return f"error {first:+.1f}, cover {cover:.1%}, margin {margin:.1f}"


def _too_strong(title: str, trials: int, habits: Habits, **options: int) -> None:
    adjusted, played, told = zip(
        *(one_too_strong(s, habits, **options) for s in range(trials)), strict=True
    )
    print(
        f"{title}, {trials} trials: {_said(adjusted)}; told {np.mean(told):.0%}; "
        f"as played {_said(played)}"
    )


def matchmaking() -> None:
    _too_strong("Matchmaking", 20, RANKED)


def nerf() -> None:
    shown, adjusted, played = zip(*map(after_a_nerf, range(20)), strict=True)
    print(
        f"A 10-point nerf shows as {np.mean(shown):.1f}; "
        f"false changes after it: {sum(adjusted)} of 20, as played {sum(played)}"
    )


def mains() -> None:
    adjusted, played, changed, changed_as_played = zip(
        *map(identical_picks, range(40)), strict=True
    )
    for title, scores, moved in (
        ("Mains", adjusted, changed),
        ("  as played", played, changed_as_played),
    ):
        false = sum(score.any_clear for score in scores)
        print(
            f"{title}: {_said(scores)}; false candidates {false} of 40, false changes {sum(moved)}"
        )


def habits() -> None:
    _too_strong("Worse off their main", 10, replace(RANKED, off_main=0.4))
    _too_strong("Switching after a loss", 10, replace(RANKED, loyalty=0.97, after_loss=0.8))
    _too_strong("Never switching", 10, replace(RANKED, loyalty=1.0))
    _too_strong(
        "Four games each", 10, replace(RANKED, players=50_000, loyalty=0.97, after_loss=0.8)
    )
    uneven = replace(OPEN, knack=0.3, skill_by_main=0.3, off_main=0.3)
    _too_strong("Open play with knacks and uneven mains", 10, uneven, games=25_000)
    _too_strong("5v5", 5, replace(RANKED, team_size=5), games=30_000, size=40)


def real() -> None:
    for name, splits, patch in (("yomi", 20, None), ("tekken8_ranked", 3, "10201")):
        matches = pd.read_csv(DATA / f"{name}.csv.gz", dtype=str)
        matches = matches[matches.patch == patch] if patch else matches
        scores = zip(*(spread_between_halves(matches, s) for s in range(splits)), strict=True)
        adjusted, played = (np.sqrt(np.mean([z.var(ddof=1) for z in each])) for each in scores)
        print(f"{name}, {splits} splits: spread of z {adjusted:.2f}, as played {played:.2f}")


def pairs() -> None:
    found, false, limit = zip(*map(lopsided_pair, range(20)), strict=True)
    print(
        f"A 70-30 matchup: named in {sum(found)} of 20, others in {sum(false)}; "
        f"stated limit {100 * np.mean(limit):.1f}"
    )


def maps() -> None:
    for edge, count in ((0.1, 2), (0.1, 10), (0.0, 10)):
        found, false, cover = zip(*(by_map(s, edge, count) for s in range(20)), strict=True)
        print(
            f"{edge:.0%} on 2 of {count} maps: named in {sum(found)} of 20, "
            f"others in {sum(false)}; cover {np.mean(cover):.1%}"
        )


if __name__ == "__main__":
    trials = {f.__name__: f for f in (matchmaking, nerf, mains, habits, real, pairs, maps)}
    with threadpool_limits(1):
        for name in sys.argv[1:] or trials:
            trials[name]()
