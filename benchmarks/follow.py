"""Whether following gets dearer: the 30th day against the 3rd, and many files against few."""

import argparse
import os
import sqlite3
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

from benchmarks.local_cluster import PVP
from pvp_pipeline.sources.fetching import catch_up
from pvp_pipeline.sources.followed import following
from pvp_pipeline.sources.ingest import ingest
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home

DAYS, GAMES_A_DAY, PICKS = 30, 10_000, 30
COLUMNS = {"match_id": "id", "date": "played"}


def day_of_games(day: int, games: int = GAMES_A_DAY) -> pd.DataFrame:
    """A patch lasts nine days, so days 3 and 30 are both a patch's third."""
    random = np.random.default_rng(day)
    a, b = random.integers(PICKS, size=(2, games))
    return pd.DataFrame(
        {
            "id": day * games + np.arange(games),
            "played": str(np.datetime64("2026-01-01") + day),
            "patch": f"p{(day - 1) // 9}",
            "side_a": [f"hero{n}" for n in a],
            "side_b": [f"hero{n}" for n in b],
            "result": (random.random(games) < 0.5 + (a - b) / 200).astype(int),
        }
    )


def new_file(folder: Path, day: int) -> None:
    day_of_games(day).to_csv(folder / f"{day}.csv", index=False)


def longer_file(folder: Path, day: int) -> None:
    day_of_games(day).to_csv(folder / "all.csv", index=False, mode="a", header=day == 1)


def more_rows(folder: Path, day: int) -> None:
    with closing(sqlite3.connect(folder / "live.db")) as db:
        day_of_games(day).to_sql("matches", db, index=False, if_exists="append")


def seconds(work: Callable[[], object]) -> float:
    """Of processor time, children included, which other work on the machine disturbs less."""
    start = sum(os.times()[:4])
    work()
    return sum(os.times()[:4]) - start


def month(export: Callable[[Path, int], None], root: Path, *, reports: bool) -> str:
    game, folder = Game.named(Home.open(root / "home"), "live"), root / "export"
    folder.mkdir()
    export(folder, 1)
    query = "SELECT * FROM matches" if export is more_rows else None
    following.start(
        game, "live", str(folder / "live.db" if query else folder), COLUMNS, query=query
    )

    def refresh() -> None:
        command = [PVP, "refresh", "--home", str(game.home.root)]
        subprocess.run(command, check=True, capture_output=True)

    reading, whole = {}, {}
    for day in range(2, DAYS + 1):
        export(folder, day)
        if reports and day in (2, 3, DAYS - 1, DAYS):
            whole[day] = seconds(refresh)
        else:
            reading[day] = seconds(lambda: (catch_up(game), ingest(game, thorough=True)))
    held = sum(p.games for batch in game.reopened().batches for p in batch.staged.patches.values())
    assert held == DAYS * GAMES_A_DAY
    if reports:
        idle = seconds(refresh)
        return f"pvp refresh, day 3 {whole[3]:.1f} s, day 30 {whole[DAYS]:.1f} s, idle {idle:.1f} s"
    early, late = (median(reading[d] for d in range(n, n + 3)) for n in (2, DAYS - 2))
    return f"reading, days 2-4 {early:.2f} s, days 28-30 {late:.2f} s"


def small_files(count: int, root: Path) -> str:
    game, folder = Game.named(Home.open(root / "home"), "live"), root / "export"
    folder.mkdir()
    for number in range(count):
        day_of_games(number, 20).assign(patch="p").to_csv(folder / f"{number}.csv", index=False)
    first = seconds(lambda: following.start(game, "live", str(folder), {}))
    return f"first reading {first:.1f} s, idle {seconds(lambda: catch_up(game)):.2f} s"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reports", action="store_true", help="Time the whole of `pvp refresh`.")
    reports = parser.parse_args().reports
    for export in (new_file, longer_file, more_rows):
        with tempfile.TemporaryDirectory() as name:
            print(f"{export.__name__}: {month(export, Path(name), reports=reports)}", flush=True)
    for count in () if reports else (100, 1000):
        with tempfile.TemporaryDirectory() as name:
            print(f"{count} files: {small_files(count, Path(name))}", flush=True)
