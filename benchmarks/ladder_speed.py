"""Time and memory from file to report with players: real Tekken games, and synthetic ones."""

import sys
import tempfile
from pathlib import Path

from benchmarks.speed import FLOOR, analyze, median, run

GAMES, PLAYERS = 406_109, 190_000
OPTIONS = ("--player-a", "player_a", "--player-b", "player_b")


def write_files(folder: Path) -> None:
    import numpy as np
    import pandas as pd

    from benchmarks.ladders import DATA, names
    from pvp_pipeline.sources.synthetic.ladder import Habits, Ladder

    if (real := DATA / "tekken8_ranked.csv.gz").exists():
        games = pd.read_csv(real, dtype=str).query("patch == '10201'")
        games = games.rename(columns={"pick_a": "side_a", "pick_b": "side_b"})
        games.to_csv(folder / "tekken.csv", index=False)
    strength = np.random.default_rng(0).normal(0, 0.1, 32)
    for times in (1, 10):
        ladder = Ladder(0, names(32), Habits(times * PLAYERS, 0.5, matchmaking=False))
        games = ladder.play(strength, times * GAMES).drop(columns=["skill_a", "skill_b"])
        games.to_csv(folder / f"synthetic{times}.csv", index=False)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        run(sys.executable, "-m", "benchmarks.ladder_speed", name)
        floor = median(lambda: run(sys.executable, "-c", FLOOR, Path(name) / "synthetic1.csv"))
        print(f"floor {floor.seconds:.1f} s")
        for file, more in (
            ("tekken", ()),
            ("tekken", ("--bracket", "rank_a", "--date", "date")),
            ("synthetic1", ()),
            ("synthetic10", ()),
        ):
            if (path := Path(name) / f"{file}.csv").exists():
                cost = analyze(path, *OPTIONS, *more)
                ratio = f"{cost.seconds / floor.seconds:.1f} x the floor"
                print(file, *more, f"{cost.seconds:.1f} s, {ratio}, {cost.gigabytes:.2f} GB")


if __name__ == "__main__":
    write_files(Path(sys.argv[1])) if sys.argv[1:] else main()
