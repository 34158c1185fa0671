"""Changes between patches and borrowing from them, on synthetic games and professional League.

The tests run the same trials with fewer seeds. Give names to run only some: `... field nights`.
"""

import sys
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit, logit
from threadpoolctl import threadpool_limits

from benchmarks.games import Duel
from benchmarks.ladders import DATA, OPEN
from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, holm
from pvp_pipeline.findings.comparison import change_table, on_shared_field
from pvp_pipeline.findings.history import history_table
from pvp_pipeline.findings.pick_rates import pick_rate_error, pick_rate_table
from pvp_pipeline.game_config import Columns
from pvp_pipeline.models.field import Rated
from pvp_pipeline.models.games.compositions import Compositions, Vocabulary
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.games.patch import Patch
from pvp_pipeline.models.games.seats import UNKNOWN, SeatedGames
from pvp_pipeline.models.rating.training import train_rating
from pvp_pipeline.settings import Settings
from pvp_pipeline.sources.files.frames import count_frame
from pvp_pipeline.sources.synthetic.ladder import Ladder

ROLES = ("top", "jungle", "mid", "bot", "support")


def counted(
    duel: Duel, rng: np.random.Generator, games: int, meets: NDArray | None = None
) -> NDArray:
    """Wins and losses of each ordered pair, which meets in proportion to `meets`."""
    size = len(duel.log_rating)
    meets = np.ones((size, size)) if meets is None else meets
    played = rng.multinomial(games, (meets / meets.sum()).ravel())
    wins = rng.binomial(played, duel.win(*np.divmod(np.arange(size * size), size)))
    return np.stack([wins, played - wins])


def rated(duel: Duel, counts: NDArray) -> Rated:
    size = len(duel.log_rating)
    picks = Compositions(
        Vocabulary(tuple(duel.names)), np.arange(size)[:, None], np.zeros(size, int)
    )
    rows = Matchups(*np.divmod(np.arange(size * size), size), *counts, 0 * counts[0]).played()
    return Rated(picks, rows.without_mirrors(), train_rating(picks, rows, Settings()))


def flagged(before: Rated, after: Rated, *, fixed: bool = True, repeated: bool = False) -> set[int]:
    tables = []
    for own, other in ((before, after), (after, before)):
        found = {"value": own.rating.readings.value, "error": own.rating.readings.error}
        same = {
            "kind": "element",
            "context": "",
            "pool": 0,
            "games": 1,
            "measured": True,
            "number": -1,
        }
        table = pd.DataFrame({"name": own.compositions.vocabulary.elements} | found | same)
        tables.append(on_shared_field(table, own, other) if fixed else table)
    status = change_table(*tables, repeated=repeated).status
    return set(np.flatnonzero(status.isin(["stronger", "weaker"])))


def nerfed(duel: Duel, points: float) -> Duel:
    first = np.arange(len(duel.log_rating)) == 0
    return replace(duel, log_rating=duel.log_rating + logit(0.5 - points) * first)


def moved_meta(
    seed: int, size: int, games: int, nerf: float = 0.0, counter_picking: float = 0.0
) -> tuple[set[int], set[int]]:
    """A ring of three kinds, whose shares go from thirds to 50, 25 and 25. What is flagged against
    a fixed field, and without one."""
    duel, rng = (
        Duel(np.zeros(size), np.zeros((size, size))).with_ring(3, 0.1),
        np.random.default_rng([seed, 107]),
    )
    share = np.array([2, 1, 1])[np.arange(size) % 3]
    meets = np.outer(share, share) * (1 + counter_picking * (np.abs(duel.edge) > 0) * (share == 2))
    before = rated(duel, counted(duel, rng, games))
    after = rated(duel, counted(nerfed(duel, nerf), rng, games, meets))
    return flagged(before, after), flagged(before, after, fixed=False)


def still_meta(seed: int) -> tuple[bool, bool]:
    """Whether a 3-point nerf among 45 picks is found, with a fixed field and without."""
    duel, rng = Duel.random(seed), np.random.default_rng([seed, 108])
    before, after = (rated(duel, counted(d, rng, 200_000)) for d in (duel, nerfed(duel, 0.03)))
    return 0 in flagged(before, after), 0 in flagged(before, after, fixed=False)


def first_flag(seed: int, points: float, nights: int = 21) -> tuple[int | None, int | None]:
    """The first night that flags the broken pick, or with none broken any pick: allowing for
    repeated looks, and not. The patch before has 200,000 games, and each night brings 10,000."""
    duel, rng = Duel.random(seed), np.random.default_rng([seed, 109])
    before, counts = rated(duel, counted(duel, rng, 200_000)), 0
    first: dict[bool, int] = {}
    for night in range(1, nights + 1):
        counts = counts + counted(nerfed(duel, -points), rng, 10_000)
        after = rated(duel, counts)
        for repeated in {True, False} - first.keys():
            found = flagged(before, after, repeated=repeated)
            if 0 in found if points else found:
                first[repeated] = night
        if len(first) == 2:
            break
    return first.get(True), first.get(False)


def effects(patch: Rated) -> pd.DataFrame:
    rating, compositions = patch.rating, patch.compositions
    return pd.DataFrame(
        {
            "element": compositions.vocabulary.elements,
            "log_effect": rating.elements.value,
            "log_error": rating.elements.error,
            "low": expit(rating.elements.low) - 0.5,
            "high": expit(rating.elements.high) - 0.5,
            "clear": holm(rating.readings.value, rating.readings.error) < FALSE_ALARM_RATE,
            "own_log_effect": rating.readings.value,
            "own_log_error": rating.readings.error,
            "picks": patch.rows.appearances(len(compositions)) @ compositions.counts,
        }
    )


def borrowed(patches: list[pd.DataFrame]) -> pd.DataFrame:
    return history_table(patches[-8:], [()] * len(patches[-8:]), too_small=True)


def eighth_patch(
    seed: int, moving: float = 0.1, nerf: float = 0.0
) -> tuple[float, float, float, float]:
    """Eight patches of 20,000 games, in each of which some picks move by 3 points and all drift.

    The mean squared errors with history and alone, the cover, and the share of a last nerf shown.
    """
    rng, duel, patches = np.random.default_rng([seed, 110]), Duel.random(seed), []
    for patch in range(8):
        step = rng.normal(0, 0.01, 45) + rng.normal(0, 0.12, 45) * (rng.random(45) < moving)
        duel = replace(duel, log_rating=duel.log_rating + step)
        before = duel.log_rating[0] - duel.log_rating.mean()
        duel = nerfed(duel, nerf * (patch == 7))
        patches.append(effects(rated(duel, counted(duel, rng, 20_000))))
    truth, found = duel.log_rating - duel.log_rating.mean(), borrowed(patches)
    return (
        float(np.mean((found.value - truth) ** 2)),
        float(np.mean((patches[-1].log_effect - truth) ** 2)),
        float(np.mean((found.low <= truth) & (truth <= found.high))),
        float((found.value[0] - before) / (truth[0] - before)) if nerf else np.nan,
    )


def held_out_losses(matches: pd.DataFrame) -> pd.DataFrame:
    """Every fifth game's log loss, from its patch's other games and with earlier patches too."""
    sides = {f"side_{s}": tuple(f"{s}_{role}" for role in ROLES) for s in "ab"}
    patches, losses = [], []
    for _, games in matches.groupby("patch"):
        test = games.iloc[4::5]
        patch = count_frame(
            games.drop(test.index)[[*sum(sides.values(), ()), "result"]], Columns(**sides)
        )
        rating = train_rating(patch.compositions, patch.matchups, Settings())
        patches.append(effects(Rated(patch.compositions, patch.matchups, rating)))
        side = sum(each.estimate for each in rating.confounders)
        loss = {}
        for name, values in (
            ("alone", patches[-1].log_effect),
            ("with history", borrowed(patches).value),
        ):
            effect = dict(zip(patches[-1].element, values, strict=True))
            a, b = (
                test[list(c)].map(lambda pick, e=effect: e.get(pick, 0.0)).sum(axis=1)
                for c in sides.values()
            )
            loss[name] = -np.log(expit((a - b + side) * (2 * test.result - 1)))
        losses.append(pd.DataFrame(loss))
    return pd.concat(losses[1:])


def seated(picks: NDArray, players: NDArray) -> Patch:
    """A patch from each game's picks and players' numbers, both by game, side and seat."""
    names, number = np.unique(picks, return_inverse=True)
    order = number.argsort(axis=2)
    number, players = (np.take_along_axis(each, order, axis=2) for each in (number, players))
    sides, ones = number.reshape(-1, picks.shape[2]), np.ones(len(picks), int)
    teams = Compositions(Vocabulary(tuple(map(str, names))), sides, np.zeros(len(sides), int))
    rows = Matchups(*np.arange(len(sides)).reshape(-1, 2).T, ones, 0 * ones, 0 * ones)
    return Patch(teams, rows, SeatedGames(rows, players, -ones, ()))


def rates(patch: Patch) -> pd.DataFrame:
    sides = patch.matchups.appearances(len(patch.compositions))
    picks = sides @ patch.compositions.counts
    return pd.DataFrame(
        {
            "element": patch.compositions.vocabulary.elements,
            "picks": picks,
            "pick_rate": picks / sides.sum(),
            "pick_rate_error": pick_rate_error(patch),
        }
    )


def moves(patches: Sequence[Patch], column: str = "moved") -> tuple[set[str], set[str]]:
    """The picks whose rates moved between two patches: allowing for players, and not."""
    tables = [rates(patch) for patch in patches]
    plain = [table.drop(columns="pick_rate_error") for table in tables]
    found = (pick_rate_table(*pair, repeated=False) for pair in (tables, plain))
    ours, without = (set(table.element[table[column]]) for table in found)
    return ours, without


def mains_meta(
    seed: int,
    games: int = 25_000,
    *,
    size: int = 20,
    new: float = 0.3,
    half_unknown: bool = False,
    half_leave: bool = False,
    **habits: float,
) -> tuple[set[str], set[str]]:
    """`moves` on a ladder where a share of the players is `new` in the second patch. The only real
    change is with `half_leave`: every other player then gives up pick 0."""
    ladder, patches = Ladder(seed, np.arange(size), replace(OPEN, playing=0.25, **habits)), []
    for leaving in (False, half_leave):
        played = ladder.play(np.zeros(size), games)
        picks, who = (
            np.array(played[[f"{name}_a", f"{name}_b"]].to_numpy().tolist(), int).reshape(
                games, 2, -1
            )
            for name in ("side", "player")
        )
        odd = who % 2 == 1
        picks = np.where(leaving & odd & (picks == 0), 1 + who % (size - 1), picks)
        patches.append(seated(picks, np.where(half_unknown & odd, UNKNOWN, who)))
        ladder.replace_players(new)
    return moves(patches)


def yomi_weeks(matches: pd.DataFrame) -> list[tuple[set[str], set[str]]]:
    """`moves` between the odd and the even weeks of each year."""
    dates = pd.to_datetime(matches.date).dt
    columns = Columns(side_a="pick_a", side_b="pick_b", player_a="player_a", player_b="player_b")
    return [
        moves(
            [count_frame(half, columns) for _, half in year.groupby(dates.isocalendar().week % 2)]
        )
        for _, year in matches.groupby(dates.year)
    ]


def field() -> None:
    for title, size, games, picking in (
        ("12 picks, 100,000 games", 12, 100_000, 0),
        ("The same with counter-picking", 12, 100_000, 2),
        ("Sparse: 300 picks, 300,000 games", 300, 300_000, 0),
    ):
        fixed, plain = zip(
            *(moved_meta(s, size, games, 0, picking) for s in range(20)), strict=True
        )
        print(
            f"{title}: a false change in {sum(map(bool, fixed))} of 20; "
            f"{sum(map(bool, plain))} without"
        )
    found = sum(0 in moved_meta(seed, 12, 100_000, 0.03)[0] for seed in range(20))
    print(f"A 3-point nerf while the meta moves: found in {found} of 20")
    fixed, plain = zip(*map(still_meta, range(100)), strict=True)
    print(f"A 3-point nerf among 45 picks: found in {sum(fixed)} of 100; {sum(plain)} without")


def nights() -> None:
    repeated, plain = zip(*(first_flag(seed, 0) for seed in range(100)), strict=True)
    print(
        f"Quiet patches flagged: {sum(map(bool, repeated))} of 100; {sum(map(bool, plain))} without"
    )
    for points in (0.05, 0.1):
        days = [first_flag(seed, points)[0] or np.inf for seed in range(40)]
        median, most = np.quantile(days, [0.5, 0.9], method="higher")
        print(
            f"A {100 * points:.0f}-point break: flagged by day {median:g} in half, "
            f"{most:g} in 90% of 40"
        )


def history() -> None:
    for moving in (0.1, 1.0):
        ours, alone, cover, _ = np.mean([eighth_patch(seed, moving) for seed in range(40)], axis=0)
        errors = f"{25 * ours**0.5:.2f} points against {25 * alone**0.5:.2f} alone"
        print(
            f"{moving:.0%} of picks move: error {errors} ({(ours / alone) ** 0.5:.2f}), "
            f"cover {cover:.1%}"
        )
    shown = [eighth_patch(seed, nerf=0.1)[3] for seed in range(40)]
    print(f"A 10-point nerf: {np.mean(shown):.0%} shown on average, and {min(shown):.0%} at least")


def league() -> None:
    for name in ("pro_2026", "pro_2023_2025"):
        losses = held_out_losses(
            pd.read_csv(DATA.parent / "lol" / f"{name}.csv.gz", dtype={"patch": str})
        )
        gain = losses["alone"] - losses["with history"]
        print(name, losses.mean().round(4).to_dict(), f"gain {gain.mean():.4f} ± {gain.sem():.4f}")


def meta() -> None:
    for title, options in (
        ("400 players", {}),
        ("All new, and half unknown", {"half_unknown": True, "new": 1}),
        ("30 players, all new", {"players": 30, "games": 2000, "new": 1}),
        ("5v5, 170 picks", {"players": 4000, "games": 5000, "size": 170, "team_size": 5}),
    ):
        ours, plain = zip(*(mains_meta(seed, **options) for seed in range(40)), strict=True)
        print(f"{title}: a false move in {sum(map(bool, ours))} of 40; {sum(map(bool, plain))}")
    for players, loyalty in ((20_000, 0.8), (4000, 0.8), (400, 0.8), (400, 0.3)):
        trials = [
            mains_meta(seed, players=players, loyalty=loyalty, half_leave=True)
            for seed in range(40)
        ]
        ours, plain = (sum("0" in each for each in found) for found in zip(*trials, strict=True))
        print(f"A rate halves, {players} players, {loyalty:.0%} on mains: found in {ours}; {plain}")


def real_meta() -> None:
    ours, plain = zip(*yomi_weeks(pd.read_csv(DATA / "yomi.csv.gz")), strict=True)
    print(f"Yomi: moves in {sum(map(bool, ours))} of {len(ours)} years; {sum(map(bool, plain))}")
    picks = [f"{side}_{role}" for side in "ab" for role in ROLES]
    for name in ("pro_2026", "pro_2023_2025"):
        matches = pd.read_csv(DATA.parent / "lol" / f"{name}.csv.gz", dtype={"patch": str})
        patches = [
            seated(
                games[picks].to_numpy(str).reshape(-1, 2, 5),
                games[["team_a"] * 5 + ["team_b"] * 5]
                .fillna(UNKNOWN)
                .to_numpy(int)
                .reshape(-1, 2, 5),
            )
            for _, games in matches.groupby("patch")
        ]
        for column in ("moved", "large"):
            found = zip(*(moves(pair, column) for pair in pairwise(patches)), strict=True)
            ours, plain = (sum(map(len, each)) for each in found)
            print(f"{name}, from patch to patch: {ours} {column}; {plain} without players")


if __name__ == "__main__":
    trials = {f.__name__: f for f in (field, nights, history, league, meta, real_meta)}
    with threadpool_limits(1):
        for name in sys.argv[1:] or trials:
            trials[name]()
