"""Build many small patches on several cores, each still as one ordinary run.

A report compares its patch with earlier ones, so each run trains at once and then waits its turn.
"""

import os
from collections.abc import Callable, Sequence
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, suppress
from functools import cache
from typing import TYPE_CHECKING

from pvp_pipeline.errors import PvpError
from pvp_pipeline.runs.workers import worker_pool
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.partition import Partition
from pvp_pipeline.store.relay import Relay

if TYPE_CHECKING:
    from pvp_pipeline.runs.launcher import Launcher

# A worker takes about as long to start as two small patches do to build.
_PATCHES_PER_PROCESS = 3
# A team game of this size peaks at about 1 GB. Larger patches go one at a time.
_MOST_BYTES = 3_000_000


def worth_sharing(game: Game) -> list[Partition]:
    """The patches to build together; none where there are too few, or one is large."""
    partitions = Partition.of_game(game)
    if sum(p.outstanding()[0] == "everything" for p in partitions) < 2 * _PATCHES_PER_PROCESS:
        return []
    due = [p for p in partitions if p.outstanding(thorough=True)[0] == "everything"]
    return due if all(p.staged_bytes <= _MOST_BYTES for p in due) else []


def build_together(
    launcher: "Launcher", due: Sequence[Partition], announce: Callable[[Partition], None]
) -> dict[str, str]:
    """Returns a message for each key that failed. What a killed worker leaves is still due."""
    keys, unannounced = [p.key for p in due], dict(enumerate(due))

    def reached(place: int) -> None:
        for each in [each for each in unannounced if each <= place]:
            announce(unannounced.pop(each))

    most = len(keys) // _PATCHES_PER_PROCESS
    with launcher.home.scratch() as folder, worker_pool(most - 1) as pool:
        if (os.cpu_count() or 1) > 1:
            pool.submit(_loaded, launcher.home)  # while this process loads Dagster too
        launcher.announce(due[0].game)
        relay, helping = Relay(folder, len(keys)), []
        with suppress(BrokenProcessPool):
            for _ in range(min(launcher.most_runs, most) - 1):
                helping.append(pool.submit(_in_worker, launcher.home, relay, keys))
        try:
            failures = _take_turns(launcher, relay, keys, reached)
        finally:
            relay.stop()
        reached(len(keys))
        for future in helping:
            with suppress(BrokenProcessPool):
                failures |= future.result()
    return {key: failures[key] for key in keys if key in failures}


def _take_turns(
    launcher: "Launcher", relay: Relay, keys: list[str], reached: Callable[[int], None]
) -> dict[str, str]:
    from pvp_pipeline.assets.jobs import BUILD_REPORT

    failures = {}
    with closing(relay.turns()) as turns:
        for place in turns:
            reached(place)
            try:
                launcher.run(BUILD_REPORT.name, keys[place], after=relay.before(place))
            except PvpError as error:
                failures[keys[place]] = str(error)
    return failures


@cache
def _launcher(home: Home) -> "Launcher":
    from pvp_pipeline.assets.jobs import BUILD_REPORT
    from pvp_pipeline.runs.launcher import Launcher

    # Before taking a turn, or the others would wait while this process loads.
    (launcher := Launcher(home)).definitions.resolve_job_def(BUILD_REPORT.name)
    return launcher


def _loaded(home: Home) -> None:
    _ = _launcher(home).instance


def _in_worker(home: Home, relay: Relay, keys: list[str]) -> dict[str, str]:
    return _take_turns(_launcher(home), relay, keys, lambda _: None)
