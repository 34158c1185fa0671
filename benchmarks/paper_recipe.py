"""The paper's networks under both recipes: accuracy, speed and the VQ Mean Loss ablation.

Name the parts to run, out of `counted`, `speed` and `paper`. The last takes over an hour.
"""

import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks import speed
from benchmarks.games import Duel
from pvp_pipeline.evaluation.cross_validation import cross_validate
from pvp_pipeline.settings import Settings
from pvp_pipeline.sources.files.frames import count_frame
from pvp_pipeline.sources.synthetic.games import GAMES

ABLATION_FOLDS = 3
# The counted recipe's constants were chosen on seeds below 5.
COUNTED_SEEDS = 7
MOST_FLOORS = 30


def reproduce(recipe: str, name: str, seed: int, games_seed: int) -> None:
    game, settings = (
        count_frame(GAMES[name](games_seed)),
        Settings(recipe=recipe, m=(9,), seed=seed),
    )
    start = time.process_time()
    table = cross_validate(game.compositions, game.matchups, settings, 1, ["NRT", "NCT"])
    print(f"{name}, {recipe}, one fold, seed {seed}: {time.process_time() - start:.0f} CPU s")
    print(f"{table.round(3).to_string()}\n", flush=True)


def ablate(recipe: str) -> None:
    print("VQ Mean Loss at M = 27: 45 synthetic compositions with counters, 20,000 matches")
    game = count_frame(Duel.random(0).with_random_counters(0, 0.1).matches(0, 20_000))
    for beta_m in (0.0, 0.25):
        settings = Settings(recipe=recipe, m=(27,), beta_m=beta_m)
        table = cross_validate(game.compositions, game.matchups, settings, ABLATION_FOLDS, ["NCT"])
        used, train, test = np.ravel(table[["used_m", "train_accuracy", "test_accuracy"]])
        print(
            f"beta_m {beta_m}: used M {used:.1f}, train {train:.1f}%, test {test:.1f}%", flush=True
        )


def paper() -> None:
    reproduce("paper", "rock_paper_scissors", 0, 0)
    for seed in range(3):
        reproduce("paper", "advanced_combination", seed, 0)
    ablate("paper")


def counted() -> None:
    for name in ("rock_paper_scissors", "advanced_combination"):
        for seed in range(COUNTED_SEEDS):
            reproduce("counted", name, seed, seed)
    ablate("counted")


def clocked(process: Callable[[], speed.Cost]) -> tuple[float, float]:
    """Elapsed and CPU seconds. On a busy machine only the second means much."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = process().seconds
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return seconds, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def counted_speed() -> None:
    """A whole `pvp analyze` process with all four M, on the 1v1 matches of `benchmarks.speed`."""
    with tempfile.TemporaryDirectory() as name:
        path, home = Path(name) / "duels.csv", Path(name) / "home"
        duel = Duel.random(0).with_random_counters(0, 0.02)
        duel.matches(0, speed.DUELS).to_csv(path, index=False)
        home.mkdir()
        (home / "settings.toml").write_text('recipe = "counted"\n', encoding="utf-8")
        floors = [
            clocked(lambda: speed.run(sys.executable, "-c", speed.FLOOR, path)) for _ in range(3)
        ]
        ours = clocked(lambda: speed.run(speed.PVP, "analyze", path, "--game", "x", "--home", home))
    print(f"{speed.DUELS:,} matches by the counted recipe (target {MOST_FLOORS} x the floor)")
    for clock, seconds, floor in zip(("elapsed", "CPU"), ours, np.median(floors, 0), strict=True):
        print(f"  {clock}: {seconds:.1f} s, {seconds / floor:.1f} x the floor of {floor:.1f} s")


PARTS = {"counted": counted, "speed": counted_speed, "paper": paper}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(__doc__)
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
