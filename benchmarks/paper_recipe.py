"""The paper's own recipe at full length: two reproductions and the VQ Mean Loss ablation."""

import numpy as np

from benchmarks.games import Duel
from pvp_pipeline.evaluation.cross_validation import cross_validate
from pvp_pipeline.settings import Settings
from pvp_pipeline.sources.files.frames import count_frame
from pvp_pipeline.sources.synthetic.games import GAMES

ABLATION_FOLDS = 3


def reproduce(name: str, seed: int) -> None:
    game, settings = count_frame(GAMES[name](0)), Settings(recipe="paper", m=(9,), seed=seed)
    table = cross_validate(game.compositions, game.matchups, settings, 1, ["NRT", "NCT"])
    print(f"{name}, one fold, seed {seed}\n{table.round(3).to_string()}\n", flush=True)


def ablate() -> None:
    print("VQ Mean Loss at M = 27: 45 synthetic compositions with counters, 20,000 matches")
    game = count_frame(Duel.random(0).with_random_counters(0, 0.1).matches(0, 20_000))
    for beta_m in (0.0, 0.25):
        settings = Settings(recipe="paper", m=(27,), beta_m=beta_m)
        table = cross_validate(game.compositions, game.matchups, settings, ABLATION_FOLDS, ["NCT"])
        used, train, test = np.ravel(table[["used_m", "train_accuracy", "test_accuracy"]])
        print(
            f"beta_m {beta_m}: used M {used:.1f}, train {train:.1f}%, test {test:.1f}%", flush=True
        )


if __name__ == "__main__":
    reproduce("rock_paper_scissors", 0)
    for seed in range(3):
        reproduce("advanced_combination", seed)
    ablate()
