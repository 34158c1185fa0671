"""How often a game within its rules alarms, and how surely a broken one does.

    python -m benchmarks.alarms [whole | playtests | nights] [TRIALS]

`whole` judges a file once, `playtests` judges one as it grows, and `nights` a live game. The games
are synthetic. The rules, the pooling of slices and the ledger are the product's, and so are the
ratings, except in `nights` and for large team games, where a plain fit on arrays saves the time.
"""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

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
from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, Z95, holm
from pvp_pipeline.models.games.compositions import Compositions, Vocabulary
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.rating.training import train_rating
from pvp_pipeline.models.slices import Sliced, pooled
from pvp_pipeline.report.names import DisplayNames
from pvp_pipeline.settings import Settings

NIGHTS, GAMES_A_DAY = 21, 10_000
# Above this a team game also trains a network, which no rule looks at.
_MOST_TEAM_GAMES = 2000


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


def _drawn(rng: np.random.Generator, size: int, team: int, games: int) -> NDArray:
    """Each game's picks, side A's first. None is taken twice."""
    picks = rng.random((games, size), np.float32).argpartition(2 * team - 1)[:, : 2 * team]
    return rng.permuted(picks, axis=1)


def _day(rng: np.random.Generator, truth: NDArray, team: int, games: int) -> tuple[NDArray, ...]:
    """A day's curvature, gradient and picks. Taken at the truth they add up from day to day, and
    one Newton step then gives the logistic fit without refitting three weeks of games."""
    size = len(truth)
    picks = _drawn(rng, size, team, games)
    signs, starts = np.tile(np.repeat([1.0, -1.0], team), games), 2 * team * np.arange(games + 1)
    design = sparse.csr_array((signs, picks.ravel(), starts), (games, size))
    win = expit(design @ truth)
    curvature = (design.T @ (sparse.diags_array(win * (1 - win)) @ design)).toarray()
    return curvature, design.T @ ((rng.random(games) < win) - win), np.bincount(picks.ravel())


def _fit(truth: NDArray, curvature: NDArray, gradient: NDArray) -> tuple[NDArray, NDArray]:
    # Games cannot fix the average, so it is pinned at zero.
    covariance = np.linalg.inv(curvature + 1) - 1 / len(truth) ** 2
    return truth + covariance @ gradient, np.diag(covariance)


def estimates(value: NDArray, error: NDArray, **columns: object) -> pd.DataFrame:
    """Rows of `Figures`, for which the report has the same as is tested."""
    ends = {"edge": 0, "low": -Z95, "high": Z95}
    shown = {name: expit(value + z * error) - 0.5 for name, z in ends.items()}
    return pd.DataFrame({"value": value, "error": error, **shown, **columns})


def _figures(games: int, value: NDArray, error: NDArray, played: NDArray) -> Figures:
    names = [f"hero{n:03}" for n in range(len(value))]
    picks = estimates(
        value,
        error,
        element=names,
        composition=names,
        games=played,
        pick_rate=played / (2 * games),
        pick_rate_error=np.nan,
        off_average=holm(value, error) < FALSE_ALARM_RATE,
    )
    return Figures(games, False, picks, picks)


def playtests(case: Case, seed: int, sizes: Iterable[int]) -> Iterator[Figures]:
    """One file, when it holds each of these numbers of games."""
    rng, truth, sizes = np.random.default_rng([seed, 106]), case.truth()[0], list(sizes)
    sides = np.sort(_drawn(rng, case.picks, case.team, sizes[-1]).reshape(-1, case.team))
    won = rng.random(sizes[-1]) < expit(truth[sides].sum(axis=1).reshape(-1, 2) @ [1, -1])
    vocabulary = Vocabulary(tuple(map(str, range(case.picks))))
    for games in sizes:
        codes = sides[: 2 * games] @ case.picks ** np.arange(case.team)
        _, first, side = np.unique(codes, return_index=True, return_inverse=True)
        pairs, row = np.unique(side[::2] * len(first) + side[1::2], return_inverse=True)
        wins, losses = (np.bincount(row, each[:games]).astype(int) for each in (won, ~won))
        teams = Compositions(vocabulary, sides[first], np.zeros(len(first), int))
        rows = Matchups(*np.divmod(pairs, len(first)), wins, losses, 0 * wins)
        own = train_rating(teams, rows, Settings()).readings
        played = np.bincount(sides[: 2 * games].ravel(), minlength=case.picks)
        yield _figures(games, own.value, own.error, played)


def whole(case: Case, seed: int, games: int) -> Figures:
    if case.team > 1 and games > _MOST_TEAM_GAMES:
        return next(nights(case, seed, games))
    return next(playtests(case, seed, [games]))


def nights(case: Case, seed: int, games_a_day: int = GAMES_A_DAY) -> Iterator[Figures]:
    rng, truth, totals = np.random.default_rng([seed, 105]), case.truth(), [0, 0, 0]
    for night in range(1, NIGHTS + 1):
        days = [_day(rng, each, case.team, games_a_day // case.brackets) for each in truth]
        totals = [
            total + np.stack(day)
            for total, day in zip(totals, zip(*days, strict=True), strict=True)
        ]
        curvature, gradient, played = totals
        value, variance = _fit(truth.mean(axis=0), curvature.sum(axis=0), gradient.sum(axis=0))
        figures = _figures(night * games_a_day, value, np.sqrt(variance), played.sum(axis=0))
        if case.brackets > 1:
            fits = [_fit(*each) for each in zip(truth, curvature, gradient, strict=True)]
            shared = pooled(Sliced(*map(np.stack, zip(*fits, strict=True)), played))
            slices = estimates(
                shared.value.ravel(),
                np.sqrt(shared.variance).ravel(),
                kind="bracket",
                slice=np.repeat([f"b{n}" for n in range(case.brackets)], case.picks),
                element=list(figures.picks.element) * case.brackets,
                games=played.ravel(),
                measured=played.ravel() >= 100,
            )
            figures = replace(figures, slices=slices)
        yield figures


def alarm_looks(looks: Iterable[Figures]) -> list[int]:
    """The looks at a growing patch, from 1, at which a message would be sent."""
    watch, sent = Watch(), []
    for look, figures in enumerate(looks, 1):
        before, found = set(watch.alarms), judge(figures, Rules(), DisplayNames(), repeated=True)
        update_breaches(watch, found, "1.0", too_small=False)
        sent += [look] * bool(watch.alarms.keys() - before)
    return sent


def outcomes(case: Case, games: int, trials: int) -> NDArray:
    """How many files that arrive whole have a breach, name any pick, and pass `--strict`."""
    seen = []
    for seed in range(trials):
        found = judge(whole(case, seed, games), Rules(), DisplayNames(), repeated=False)
        named, failed = found.breaches or found.off_average, found.breaches or found.too_few
        seen.append([bool(found.breaches), bool(named), not failed])
    return np.sum(seen, axis=0)


def naive_alarm(case: Case, seed: int) -> bool:
    """Whether an ordinary 95% interval ever lies wholly beyond the limit."""
    limit = logit(0.5 + Rules().max_points / 100)
    return any(
        (f.picks.value.abs() - 1.96 * f.picks.error > limit).any() for f in nights(case, seed)
    )


AT_THE_LIMIT = Case(0, 4.99, ends=True)
WITHIN = {
    "45 picks within 3 points, but for one at 4.9": Case(4.9),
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


SIZES = (100, 300, 2000, 10_000, 100_000)
IDENTICAL, ALL_AT_THE_LIMIT = Case(0, 0, picks=10), Case(0, 4.99, ends=True, picks=11)
PLAYTESTS = {
    "10 identical picks": IDENTICAL,
    "One of 10 at 4.9, the rest within 4": Case(4.9, picks=10),
    "10 of 11 right at the limit": ALL_AT_THE_LIMIT,
    "One of 10 at 15": Case(15, 0, picks=10),
    "One of 10 at 25": Case(25, 0, picks=10),
}
WHOLE = PLAYTESTS | {
    "One of 10 at 8": Case(8, 0, picks=10),
    "2 picks, right at the gap for Top-D": Case(2, 0, picks=2),
    "3v3, 20 identical picks": Case(0, 0, picks=20, team=3),
    "3v3, 20 of 21 right at the limit": Case(0, 4.99, ends=True, picks=21, team=3),
    "3v3, one of 20 at 15": Case(15, 0, picks=20, team=3),
}
# A playtest whose files are added one after another.
GROWTH = (100, 200, 300, 500, 1000, 2000)


def show_whole(trials: int = 100) -> None:
    print(f"Breach / any pick named / passes --strict, of {trials}, at {SIZES} games")
    for name, case in WHOLE.items():
        cells = (" / ".join(map(str, outcomes(case, games, trials))) for games in SIZES)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def show_playtests(trials: int = 30) -> None:
    print(f"Trials of {trials} with an alarm by {GROWTH} games")
    for name, case in PLAYTESTS.items():
        sent = [alarm_looks(playtests(case, seed, GROWTH)) for seed in range(trials)]
        first = np.bincount([each[0] - 1 for each in sent if each], minlength=len(GROWTH))
        print(f"| {name} | {' | '.join(map(str, first.cumsum()))} |", flush=True)


def show_nights(trials: int = 15) -> None:
    for name, case in WITHIN.items():
        alarmed = sum(bool(alarm_looks(nights(case, seed))) for seed in range(trials))
        print(f"{name}: any alarm in {alarmed} of {trials}", flush=True)
    naive = sum(naive_alarm(AT_THE_LIMIT, seed) for seed in range(trials))
    print(f"At the limit, by ordinary intervals: {naive} of {trials}", flush=True)
    for name, case in BROKEN.items():
        sent = [alarm_looks(nights(case, seed)) for seed in range(trials)]
        first = [each[0] if each else np.inf for each in sent]
        median, late = np.quantile(first, [0.5, 0.9], method="higher")
        print(
            f"{name}: found in {np.isfinite(first).sum()} of {trials}; median day {median:g}, nine "
            f"in ten by day {late:g}; a second message in {sum(len(s) > 1 for s in sent)}",
            flush=True,
        )


if __name__ == "__main__":
    parts = {"whole": show_whole, "playtests": show_playtests, "nights": show_nights}
    with threadpool_limits(1):
        for part in sys.argv[1:2] or parts:
            parts[part](*map(int, sys.argv[2:]))
