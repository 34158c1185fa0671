"""Whether time and memory grow no faster than the data, as each of its sizes grows by tens.

Every figure is a whole `pvp analyze` process on a new home folder. The data is synthetic.
Name sweeps to run only those: `python -m benchmarks.growth contexts players`.
"""

import sys
import tempfile
from dataclasses import dataclass, replace
from itertools import pairwise
from multiprocessing import get_context
from pathlib import Path
from typing import TYPE_CHECKING

from benchmarks.speed import PLAYER_OPTIONS, analyze

if TYPE_CHECKING:
    import pandas as pd

GROWTH = 10
# Sorting grows a little faster than its data, and timings are noisy.
ALLOWED = 1.3 * GROWTH
# A step that takes less counts as this long, since a ratio to next to nothing is noise.
LEAST_SECONDS = 0.5
# Memory is judged beyond this, which imports alone take, and which would hide its growth.
BASE_GIGABYTES = 0.25
OUTSIDE = "imports, reading the file and Dagster"


@dataclass(frozen=True)
class Shape:
    """A game of `compositions` teams among `picks` picks, with a ring of counters."""

    matches: int = 100_000
    compositions: int = 30
    team_size: int = 1
    picks: int = 60
    contexts: int = 0
    players: int = 0

    @property
    def options(self) -> tuple[str, ...]:
        return ("--context", "map") * bool(self.contexts) + PLAYER_OPTIONS * bool(self.players)

    def games(self, seed: int = 0) -> "pd.DataFrame":
        import numpy as np
        import pandas as pd
        from scipy.special import expit

        rng = np.random.default_rng([seed, 120])
        teams = np.zeros((0, self.team_size), int)
        while len(teams) < self.compositions:
            drawn = rng.random((self.compositions, self.picks)).argsort()[:, : self.team_size]
            teams = np.unique(np.vstack([teams, np.sort(drawn)]), axis=0)
        teams = rng.permutation(teams)[: self.compositions]
        strength, kind = rng.normal(0, 0.1, self.picks)[teams].sum(axis=1), teams[:, 0] % 3
        names = ["+".join(f"hero{pick}" for pick in team) for team in teams]

        a, b = sides = rng.integers(self.compositions, size=(2, self.matches))
        lead = strength[a] - strength[b] + 0.3 * ((kind[a] - kind[b] + 1) % 3 - 1)
        side_a, side_b = (pd.Categorical.from_codes(side, names) for side in sides)
        games = pd.DataFrame({"side_a": side_a, "side_b": side_b})
        if self.contexts:
            games["map"] = rng.integers(self.contexts, size=self.matches)
        if self.players:
            one, other = rng.integers(self.players, size=(2, self.matches))
            skill = rng.normal(0, 0.5, self.players)
            games["player_a"], games["player_b"] = one, other
            lead += skill[one] - skill[other]
        return games.assign(result=(rng.random(self.matches) < expit(lead)) * 1)


# Each sweep's smallest game. The field that names the sweep then grows tenfold, twice.
SWEEPS = {
    "compositions": Shape(compositions=300, team_size=3),
    "matches": Shape(matches=10_000, compositions=3_000, team_size=3),
    "contexts": Shape(contexts=10),
    "players": Shape(players=1_000),
}


def write(shape: Shape, path: Path) -> None:
    shape.games().to_csv(path, index=False)


def step_seconds(home: Path) -> dict[str, float]:
    """How long each step took, by Dagster's record of the runs."""
    from pvp_pipeline.resources.instance import open_instance
    from pvp_pipeline.store.home import Home

    with open_instance(Home.open(home)) as instance:
        runs = instance.get_run_ids()
        steps = [step for run in runs for step in instance.get_run_step_stats(run)]
    return {step.step_key: step.end_time - step.start_time for step in steps if step.end_time}


def too_fast(before: dict[str, float], after: dict[str, float], least: float) -> list[str]:
    """The costs that grew faster than the data, each with its factor."""
    factors = {name: cost / max(before.get(name, 0), least) for name, cost in after.items()}
    return [f"{name} ({factor:.0f} x)" for name, factor in factors.items() if factor > ALLOWED]


def sweep(name: str, folder: Path) -> list[str]:
    """Print one sweep's costs. Returns what grew too fast."""
    path, measured = folder / f"{name}.csv", []
    # In a process of its own: a child's peak memory starts from its parent's.
    with get_context("spawn").Pool(1) as helper:
        for power in range(3):
            size = getattr(SWEEPS[name], name) * GROWTH**power
            shape = replace(SWEEPS[name], **{name: size})
            helper.apply(write, (shape, path))
            cost = analyze(path, *shape.options)
            steps = helper.apply(step_seconds, (path.with_suffix(".home"),))
            steps[OUTSIDE] = cost.seconds - sum(steps.values())
            # As shares of the processor's time, so that a busy machine does not look like growth.
            steps = {step: took / cost.seconds * cost.cpu_seconds for step, took in steps.items()}
            slowest = max(steps, key=steps.__getitem__)
            print(
                f"{size:>9,} {name}: {cost.seconds:5.1f} s, {cost.cpu_seconds:5.1f} s of CPU, "
                f"{cost.gigabytes:.2f} GB; slowest: {slowest}, {steps[slowest]:.1f} s",
                flush=True,
            )
            measured.append((size, steps, {"memory": cost.gigabytes - BASE_GIGABYTES}))
    return [
        f"{fault} on the way to {size:,} {name}"
        for (_, steps, memory), (size, later_steps, later_memory) in pairwise(measured)
        for fault in too_fast(steps, later_steps, LEAST_SECONDS)
        + too_fast(memory, later_memory, BASE_GIGABYTES / GROWTH)
    ]


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(SWEEPS):
        sys.exit(f"There is no sweep {min(unknown)}. The sweeps are {', '.join(SWEEPS)}.")
    with tempfile.TemporaryDirectory() as folder:
        faults = [fault for name in sys.argv[1:] or SWEEPS for fault in sweep(name, Path(folder))]
    if faults:
        sys.exit("Faster than the data:\n  " + "\n  ".join(faults))
    print("Every step's time, and peak memory, grow no faster than the data.")


if __name__ == "__main__":
    main()
