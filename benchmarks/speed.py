"""Time and memory from file to report, beside the floor, the paper's recipe, evalica and choix.

Every pipeline figure is a whole `pvp analyze` process on a new home folder. The data is synthetic,
but for the Clash Royale file, which is timed where it is present.
"""

import math
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

PVP = str(Path(sys.executable).with_name("pvp"))
FLOOR = """
import sys, dagster, torch, pandas, duckdb
duckdb.execute("SELECT side_a, side_b, count(*), sum(result) FROM read_csv(?) GROUP BY ALL",
               [sys.argv[1]]).df()
"""
DUELS, TEAMS, PATCHES = 1_260_000, 180_000, 20
PAPER_STEPS = 800
PLAYER_OPTIONS = ("--player-a", "player_a", "--player-b", "player_b")
DECKS = Path(__file__).parents[2] / "shared" / "data" / "decks" / "clash_royale.csv.gz"
# An installed package is compiled once, not at every start.
_CACHING = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}


@dataclass(frozen=True)
class Cost:
    seconds: float
    gigabytes: float
    cpu_seconds: float


def run(*command: object) -> Cost:
    start = time.perf_counter()
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(
            list(map(str, command)), stdout=output, stderr=output, env=_CACHING
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            output.seek(0)
            sys.exit(output.read().decode())
    seconds = time.perf_counter() - start
    return Cost(seconds, usage.ru_maxrss * 1024 / 1e9, usage.ru_utime + usage.ru_stime)


def median(measure: Callable[[], Cost], repeats: int = 3) -> Cost:
    costs = [measure() for _ in range(repeats)]
    return Cost(
        statistics.median(c.seconds for c in costs),
        max(c.gigabytes for c in costs),
        statistics.median(c.cpu_seconds for c in costs),
    )


def analyze(path: Path, *options: str) -> Cost:
    home = path.with_suffix(".home")
    shutil.rmtree(home, ignore_errors=True)
    return run(PVP, "analyze", path, "--game", "benchmark", "--home", home, *options)


def write_files(folder: Path) -> None:
    from benchmarks.games import Duel, patched_matches, team_matches

    duel = Duel.random(0).with_random_counters(0, 0.02)
    patched_matches(PATCHES).to_csv(folder / "patches.csv", index=False)
    for times in (1, 10):
        duel.matches(0, times * DUELS).to_csv(folder / f"duels{times}.csv", index=False)
        teams = team_matches(0, times * TEAMS, pairs=10).drop(columns="truth")
        teams.to_csv(folder / f"teams{times}.csv", index=False)


def beside_floor(path: Path, repeats: int, *options: str) -> Cost:
    """Floor and pipeline take turns, so that a slow spell of the machine slows both."""
    pairs = [
        (run(sys.executable, "-c", FLOOR, path), analyze(path, *options)) for _ in range(repeats)
    ]
    floor, cost = (median(iter(side).__next__, repeats) for side in zip(*pairs, strict=True))
    ratio = f"{cost.seconds / floor.seconds:.2f} x its floor of {floor.seconds:.1f} s"
    print(f"{path.stem}: {cost.seconds:.1f} s, {ratio}, {cost.gigabytes:.2f} GB")
    return cost


def pipeline(folder: Path) -> None:
    beside_floor(folder / "patches.csv", 3)
    for kind, repeats in (("duels", 3), ("teams", 1)):
        base = beside_floor(folder / f"{kind}1.csv", 3)
        grown = median(lambda kind=kind: analyze(folder / f"{kind}10.csv"), repeats)
        ratio = f"{grown.seconds / base.seconds:.1f} x the row above"
        print(f"  ten times that: {grown.seconds:.1f} s, {ratio}, {grown.gigabytes:.2f} GB")
    if DECKS.exists():
        beside_floor(Path(shutil.copy(DECKS, folder)), 3, *PLAYER_OPTIONS)
    refresh = median(lambda: run(PVP, "refresh", "--home", folder / "duels1.home"))
    print(f"pvp refresh with nothing new: {refresh.seconds:.2f} s")
    print(f"pvp --help: {median(lambda: run(PVP, '--help'), 7).seconds:.2f} s")


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def rivals(path: Path) -> None:
    import choix
    import evalica
    import numpy as np
    import pandas as pd

    from pvp_pipeline.models.neural.paper import BATCH, train_paper_rating, train_paper_table
    from pvp_pipeline.models.rating.training import train_rating
    from pvp_pipeline.settings import Settings
    from pvp_pipeline.sources.files.frames import count_frame

    matches = pd.read_csv(path)

    def ours() -> None:
        game = count_frame(matches)
        train_rating(game.compositions, game.matchups, Settings())

    def by_evalica() -> None:
        counts = matches.value_counts().reset_index()
        winners = [evalica.Winner.X if won else evalica.Winner.Y for won in counts.result]
        weights = counts["count"].astype(float).tolist()
        evalica.bradley_terry(counts.side_a, counts.side_b, winners, weights=weights)

    def by_choix() -> None:
        codes, names = pd.factorize(pd.concat([matches.side_a, matches.side_b]))
        a, b = np.where(matches.result, codes.reshape(2, -1), codes.reshape(2, -1)[::-1])
        wins = np.zeros((len(names), len(names)))
        np.add.at(wins, (a, b), a != b)
        choix.ilsr_pairwise_dense(wins)

    print("The rating alone, from a DataFrame:")
    for name, fit in (("ours, with intervals", ours), ("evalica", by_evalica), ("choix", by_choix)):
        print(f"  {name}: {statistics.median(timed(fit) for _ in range(3)):.2f} s")

    sample = count_frame(matches.head(PAPER_STEPS * BATCH))
    game, paper = (sample.compositions, sample.matchups), Settings(recipe="paper", epochs=1)
    train_paper_rating(*game, paper)  # the first call pays for torch's own start-up
    seconds = timed(lambda: train_paper_rating(*game, paper))
    for m in paper.m:
        seconds += timed(lambda m=m: train_paper_table(*game, np.zeros(len(game[0])), m, paper))
    hours = seconds / PAPER_STEPS * 100 * math.ceil(DUELS / BATCH) / 3600
    print(f"The paper's recipe, extrapolated from {PAPER_STEPS} steps a network: {hours:.1f} hours")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        # In a process of its own: a child's peak memory starts from its parent's.
        run(sys.executable, "-m", "benchmarks.speed", name)
        pipeline(Path(name))
        rivals(Path(name) / "duels1.csv")


if __name__ == "__main__":
    write_files(Path(sys.argv[1])) if sys.argv[1:] else main()
