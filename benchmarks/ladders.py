"""Whether the figures survive players, in named cases and random mixtures of synthetic play.

The tests run the same trials with fewer seeds. Give names to run only some: `... ease mixtures`.
"""

import sys
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit, logit
from threadpoolctl import threadpool_limits

from pvp_pipeline import Settings
from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, holm
from pvp_pipeline.findings.comparison import change_table
from pvp_pipeline.findings.elements import separated
from pvp_pipeline.findings.fitted import Fitted
from pvp_pipeline.findings.mastery import mastery_table
from pvp_pipeline.game_config import Columns
from pvp_pipeline.models.rating.model import Estimates
from pvp_pipeline.models.rating.training import train_players, train_rating
from pvp_pipeline.sources.files.frames import count_frame
from pvp_pipeline.sources.synthetic.ladder import ANSWERS, Habits, Ladder

PLAYERS = {"player_a": "player_a", "player_b": "player_b"}
DATA = Path(__file__).parents[2] / "shared" / "data" / "players"
TEN_POINTS = logit(0.6)
RANKED = Habits()
OPEN = Habits(players=400, skill_spread=0.5, matchmaking=False, loyalty=0.8)
# Everyone plays in every round, against anyone.
LEAGUE = replace(OPEN, players=2000, playing=1, activity_spread=0)


def rated(matches: pd.DataFrame, **columns: str) -> Fitted:
    """Without the counter tables, which these trials do not read."""
    patch, settings = count_frame(matches, Columns(**columns)), Settings()
    players = train_players(patch.compositions, patch.seated, settings)
    rating = train_rating(patch.compositions, patch.matchups, settings, players)
    return Fitted(patch, players, rating, None, (), None, settings)


def names(size: int = 20) -> NDArray:
    return np.array([f"hero{n:02}" for n in range(size)], object)


def with_players(ladder: Ladder, strength: NDArray, games: int) -> Fitted:
    return rated(ladder.play(strength, games).drop(columns=["skill_a", "skill_b"]), **PLAYERS)


@dataclass(frozen=True)
class Case:
    """The first pick is `lead` above the rest, which have a `spread`; both are in log odds.

    `watched` are the picks whose error is given. With `adopters`, the first pick is new, and that
    share of the players take it as their main.
    """

    habits: Habits
    games: int = 100_000
    picks: int = 20
    lead: float = TEN_POINTS
    spread: float = 0.16
    watched: tuple[int, ...] = (0,)
    adopters: float = 0.0
    trials: int = 10

    def play(self, seed: int) -> tuple[Fitted, NDArray]:
        """What is learnt from one patch, and the true strengths."""
        strength = np.random.default_rng([seed, 106]).normal(0, self.spread, self.picks)
        strength[0] = strength[1:].mean() + self.lead * self.picks / (self.picks - 1)
        ladder = Ladder(seed, names(self.picks), self.habits)
        if self.habits.matchmaking:
            ladder.settle(strength, 20 if self.habits.lives else 150)
        if self.adopters:
            ladder.release(0, self.adopters)
        return with_players(ladder, strength, self.games), strength

    def scores(self, seed: int) -> dict[str, float]:
        """Errors and margins are in points. `false` is whether a pick is clearly off its truth by
        the test for candidates, which among identical picks is a false candidate."""
        fitted, strength = self.play(seed)
        present = np.isin(names(self.picks), fitted.compositions.vocabulary.elements)
        truth = strength[present] - np.average(strength[present], weights=fitted.element_games)
        scores = {"told": separated(fitted).mean()}
        for prefix, found, own in (
            ("", fitted.rating.elements, fitted.readings),
            ("as_played_", fitted.as_played, fitted.as_played_readings),
        ):
            error = 100 * (expit(found.value) - expit(truth))
            scores |= {
                f"{prefix}error": error[list(self.watched)].mean(),
                f"{prefix}rms": np.sqrt(np.mean(error**2)),
                f"{prefix}cover": np.mean((found.low <= truth) & (truth <= found.high)),
                f"{prefix}margin": 25 * (found.high - found.low).mean() / 2,
                f"{prefix}false": (holm(own.value - truth, own.error) < FALSE_ALARM_RATE).any(),
            }
        newcomers = mastery_table(fitted).query("earlier_games == 0")
        if len(newcomers):
            # A team is as good as the mean of its players.
            cost = (self.habits.off_main + self.habits.learning) / self.habits.team_size
            first_game = truth - np.broadcast_to(cost, self.picks)[present]
            scores |= {
                "newcomer_cover": np.mean(
                    (newcomers.low <= first_game) & (first_game <= newcomers.high)
                ),
                "hard": newcomers.hard_to_learn.sum(),
                "being_learnt": newcomers.being_learnt.sum(),
            }
        return scores

    def mean_scores(self, trials: int | None = None) -> pd.Series:
        return pd.DataFrame(map(self.scores, range(trials or self.trials))).mean()


identical = partial(Case, lead=0, spread=0, trials=20)
_AFTER_LOSS = replace(RANKED, loyalty=0.97, after_loss=0.8)
_BEST_OF_THREE = replace(LEAGUE, wins_needed=2, counter_picking=0.7)
_ANSWERS = tuple(range(-ANSWERS, 0))
_PREMADE = replace(LEAGUE, players=750, team_size=3, premade=True, drafted=True, skill_spread=0.8)
_NEW = {"players": 3000, "learning": 0.6 * (np.arange(20) == 0)}
_new_pick = partial(Case, games=84_000, lead=0.19, spread=0, adopters=0.15)
CASES = {
    "ranked": Case(RANKED, trials=20),
    "off_main": Case(replace(RANKED, off_main=0.4)),
    "after_loss": Case(_AFTER_LOSS),
    "four_games": Case(replace(_AFTER_LOSS, players=50_000)),
    "teams": Case(replace(RANKED, team_size=5), 30_000, 40, trials=5),
    "never_switching": Case(replace(RANKED, loyalty=1.0)),
    "knacks": Case(replace(OPEN, knack=0.3, skill_by_main=0.3, off_main=0.3), 25_000),
    "mains": identical(OPEN, 25_000, trials=40),
    "win_stay": identical(
        replace(_PREMADE, popularity=1, loyalty=0, win_stay=0.7, lose_stay=0.3), 6000, 30
    ),
    "ease": identical(replace(RANKED, players=2000, loyalty=0.8, off_main=np.linspace(0.6, 0, 20))),
    "elimination": Case(
        replace(LEAGUE, players=4000, playing=128 / 4000, lives=2, loyalty=0.7), 50_800
    ),
    "giving_up": Case(replace(LEAGUE, loyalty=1, patience=3), 50_000),
    "best_of_three": identical(_BEST_OF_THREE, 50_000, watched=_ANSWERS, trials=10),
    "two_series_each": identical(
        replace(_BEST_OF_THREE, players=15_000), 75_000, watched=_ANSWERS, trials=10
    ),
    "new_pick": _new_pick(replace(LEAGUE, **_NEW)),
    "new_pick_ranked": _new_pick(replace(RANKED, loyalty=0.8, **_NEW)),
}


def mixture(seed: int, games: int = 30_000) -> tuple[Case, list[str]]:
    """Play with each habit present by chance and at a random level, and the names of those."""
    rng = np.random.default_rng([seed, 107])
    between = rng.uniform
    team = {"team_size": int(rng.choice([2, 3, 5])), "drafted": True}
    habits = {
        "matchmaking": {"matchmaking": True, "skill_spread": 1.0},
        "no mains": {"loyalty": 0.0},
        "two mains": {"second_main": between(0.2, 0.5)},
        "uneven popularity": {"popularity": between(0.5, 1.2)},
        "better players on some picks": {"skill_by_main": 0.3},
        "knacks": {"knack": between(0.1, 0.4)},
        "win-stay": {"win_stay": between(0.5, 0.9), "lose_stay": between(0, 0.4)},
        "giving up": {"patience": int(rng.integers(2, 5))},
        "elimination": {"lives": int(rng.integers(1, 3))},
        "series": {"wins_needed": 2},
        "counter-picking": {"counter_picking": between(0.2, 0.7)},
        "ease": {"off_main": between(0, 0.6, 20)},
        "learning": {"learning": between(0, 0.6, 20), "half_life": between(3, 10)},
        "rage-quits": {"rage_quit": between(0.02, 0.2)},
        "drifting skill": {"drift": between(0.02, 0.08)},
        "teams": team,
        "premade teams": team | {"premade": True},
        "bans": {"bans": int(rng.integers(1, 6))},
        "a crawl": {"crawled": between(0.1, 0.4)},
    }
    chosen = [name for name in habits if rng.random() < (0.5 if name == "matchmaking" else 0.25)]
    fields = {
        "loyalty": between(0.6, 0.9),
        "players": int(np.exp(between(np.log(500), np.log(8000)))),
    }
    for name in chosen:
        fields |= habits[name]
    return Case(replace(OPEN, playing=0.3, **fields), games, trials=1), chosen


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
    shown = changes(first.readings, second.readings).log_change[0]
    return (
        100 * (expit(shown) - 0.5),
        changes(second.readings, third.readings).real.any(),
        changes(second.as_played_readings, third.as_played_readings).real.any(),
    )


def after_turnover(seed: int, habits: Habits = OPEN) -> tuple[bool, bool]:
    """Whether identical picks seem to change when 30% of players do: adjusted, and as played."""
    level, ladder = np.zeros(20), Ladder(seed, names(), habits)
    first = with_players(ladder, level, 25_000)
    ladder.replace_players(0.3)
    second = with_players(ladder, level, 25_000)
    return (
        changes(first.readings, second.readings).real.any(),
        changes(first.as_played_readings, second.as_played_readings).real.any(),
    )


def _said(scores: pd.Series) -> str:
    return ", ".join(f"{name} {value:.3g}" for name, value in scores.items())


def nerf() -> str:
    shown, adjusted, played = zip(*map(after_a_nerf, range(20)), strict=True)
    return (
        f"10 points show as {np.mean(shown):.1f}; "
        f"false changes after it: {sum(adjusted)} of 20, as played {sum(played)}"
    )


def turnover() -> str:
    adjusted, played = np.sum([after_turnover(seed) for seed in range(40)], axis=0)
    return f"false changes: {adjusted} of 40, as played {played}"


def mixtures(count: int = 100, tried_again: int = 5) -> str:
    """The worst are played again with fresh seeds, since some were only unlucky."""
    cases, habits = zip(*map(mixture, range(count)), strict=True)
    scores = pd.DataFrame([case.scores(1000 + n) for n, case in enumerate(cases)]).astype(float)
    lines = [_said(scores.mean()), f"cover under 80% in {(scores.cover < 0.8).sum()} of {count}"]
    for n in scores.cover.nsmallest(tried_again).index:
        lines.append(f"{n} ({', '.join(habits[n])}): {_said(cases[n].mean_scores(5))}")
    return "\n  ".join(lines)


if __name__ == "__main__":
    others = {f.__name__: f for f in (nerf, turnover, mixtures)}
    with threadpool_limits(1):
        for name in sys.argv[1:] or [*CASES, *others]:
            found = others[name]() if name in others else _said(CASES[name].mean_scores())
            print(f"{name}: {found}", flush=True)
