"""How often a game within its rules alarms, and how soon a broken one does, over nightly looks.

Ratings are fitted here, on arrays. The pooling of slices, the default rules and the ledger are the
product's.
Give a number of trials to change the default of 100.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import expit, logit
from threadpoolctl import threadpool_limits

from pvp_pipeline.alarms.breaches import update_breaches
from pvp_pipeline.alarms.figures import Figures
from pvp_pipeline.alarms.judging import judge
from pvp_pipeline.alarms.ledger import Watch
from pvp_pipeline.alarms.rules import Rules
from pvp_pipeline.models.slices import Sliced, pooled
from pvp_pipeline.report.names import DisplayNames

NIGHTS, GAMES_A_DAY = 21, 10_000


@dataclass(frozen=True)
class Case:
    """The first pick is worth `points`, and `in_bracket` in the first of its `brackets`. The rest
    are spread evenly over plus and minus `others`, or all stand at those two `ends`."""

    points: float
    others: float = 3
    ends: bool = False
    picks: int = 45
    team: int = 1
    brackets: int = 1
    in_bracket: float | None = None

    def truth(self) -> NDArray:
        """Log odds by bracket and pick, against each bracket's average."""
        spread = np.linspace(-1, 1, self.picks - 1)
        rest = logit(0.5 + self.others * (np.sign(spread) if self.ends else spread) / 100)
        first = np.full(self.brackets, self.points, float)
        first[0] = self.points if self.in_bracket is None else self.in_bracket
        first = logit(0.5 + first / 100)[:, None]
        return np.hstack([first, rest - first / (self.picks - 1)])


def _day(rng: np.random.Generator, truth: NDArray, team: int, games: int) -> tuple[NDArray, ...]:
    """A day's curvature, gradient and picks. Taken at the truth they add up from day to day, and
    one Newton step then gives the logistic fit without refitting three weeks of games."""
    size = len(truth)
    picks = rng.random((games, size), np.float32).argpartition(2 * team - 1)[:, : 2 * team]
    picks = rng.permuted(picks, axis=1)
    signs, starts = np.tile(np.repeat([1.0, -1.0], team), games), 2 * team * np.arange(games + 1)
    design = sparse.csr_array((signs, picks.ravel(), starts), (games, size))
    win = expit(design @ truth)
    curvature = (design.T @ (sparse.diags_array(win * (1 - win)) @ design)).toarray()
    return curvature, design.T @ ((rng.random(games) < win) - win), np.bincount(picks.ravel())


def _fit(truth: NDArray, curvature: NDArray, gradient: NDArray) -> tuple[NDArray, NDArray]:
    # Games cannot fix the average, so it is pinned at zero.
    covariance = np.linalg.inv(curvature + 1) - 1 / len(truth) ** 2
    return truth + covariance @ gradient, np.diag(covariance)


def nights(case: Case, seed: int) -> Iterator[Figures]:
    rng, truth = np.random.default_rng([seed, 105]), case.truth()
    names, totals = [f"hero{n:03}" for n in range(case.picks)], [0, 0, 0]
    for night in range(1, NIGHTS + 1):
        days = [_day(rng, each, case.team, GAMES_A_DAY // case.brackets) for each in truth]
        totals = [
            total + np.stack(day)
            for total, day in zip(totals, zip(*days, strict=True), strict=True)
        ]
        curvature, gradient, played = totals
        value, variance = _fit(truth.mean(axis=0), curvature.sum(axis=0), gradient.sum(axis=0))
        games = night * GAMES_A_DAY
        picks = pd.DataFrame({"element": names, "value": value, "error": np.sqrt(variance)})
        picks = picks.assign(pick_rate=played.sum(axis=0) / (2 * games), measured=True)
        slices = pd.DataFrame()
        if case.brackets > 1:
            fits = [_fit(*each) for each in zip(truth, curvature, gradient, strict=True)]
            shared = pooled(Sliced(*map(np.stack, zip(*fits, strict=True)), played))
            columns = {
                "slice": np.repeat([f"b{n}" for n in range(case.brackets)], case.picks),
                "element": names * case.brackets,
                "value": shared.value.ravel(),
                "error": np.sqrt(shared.variance).ravel(),
                "games": played.ravel(),
            }
            slices = pd.DataFrame(columns).assign(kind="bracket", measured=played.ravel() >= 100)
        yield Figures(games, False, picks, picks.rename(columns={"element": "composition"}), slices)


def alarm_nights(case: Case, seed: int) -> list[int]:
    """The nights on which a message would be sent."""
    watch, sent = Watch(), []
    for night, figures in enumerate(nights(case, seed), 1):
        before = set(watch.alarms)
        update_breaches(watch, judge(figures, Rules(), DisplayNames()), "1.0", too_small=False)
        sent += [night] * bool(watch.alarms.keys() - before)
    return sent


def naive_alarm(case: Case, seed: int) -> bool:
    """Whether an ordinary 95% interval ever lies wholly beyond the limit."""
    limit = logit(0.5 + Rules().max_points / 100)
    return any(
        (f.picks.value.abs() - 1.96 * f.picks.error > limit).any() for f in nights(case, seed)
    )


AT_THE_LIMIT = Case(0, 4.99, ends=True)
WITHIN = {
    "45 picks within 3 points": Case(0),
    "The same, with one at 4.9": Case(4.9),
    "44 of 45 picks right at the limit": AT_THE_LIMIT,
    "5 brackets, one pick at 5.9 in one": Case(0, brackets=5, in_bracket=5.9),
    "5v5, 136 picks out to 4.9 points": Case(0, 4.9, picks=136, team=5),
}
BROKEN = {
    "10 points, 45 picks": Case(10),
    "10 points, 5v5 with 136 picks": Case(10, picks=136, team=5),
    "7 points, 45 picks": Case(7),
    "6 points, 45 picks": Case(6),
    "15 points in one of 5 brackets": Case(0, brackets=5, in_bracket=15),
}


def main(trials: int) -> None:
    for name, case in WITHIN.items():
        alarmed = sum(bool(alarm_nights(case, seed)) for seed in range(trials))
        print(f"{name}: any alarm in {alarmed} of {trials}", flush=True)
    naive = sum(naive_alarm(AT_THE_LIMIT, seed) for seed in range(trials))
    print(f"At the limit, by ordinary intervals: {naive} of {trials}", flush=True)
    for name, case in BROKEN.items():
        sent = [alarm_nights(case, seed) for seed in range(trials)]
        first = [each[0] if each else np.inf for each in sent]
        median, late = np.quantile(first, [0.5, 0.9], method="higher")
        print(
            f"{name}: found in {np.isfinite(first).sum()} of {trials}; median day {median:g}, nine "
            f"in ten by day {late:g}; a second message in {sum(len(s) > 1 for s in sent)}",
            flush=True,
        )


if __name__ == "__main__":
    with threadpool_limits(1):
        main(int(sys.argv[1]) if sys.argv[1:] else 100)
