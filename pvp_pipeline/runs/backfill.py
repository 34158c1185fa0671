"""Rebuild a game's patches in parallel, each as an ordinary Dagster run."""

import logging
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import cache

from pvp_pipeline.assets.jobs import BUILD_MODELS, REWRITE_REPORT
from pvp_pipeline.errors import PvpError, collecting
from pvp_pipeline.progress import at
from pvp_pipeline.runs.launcher import Launcher
from pvp_pipeline.runs.remote import Outcome, RemoteRuns, runs_elsewhere
from pvp_pipeline.runs.workers import worker_pool
from pvp_pipeline.sources.fetching import feed_of
from pvp_pipeline.sources.ingest import ingest
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.partition import Partition

log = logging.getLogger(__name__)

RunEach = Callable[[str, Sequence[str]], Iterator[Outcome]]


def backfill(game: Game, patches: Sequence[str], workers: int | None = None) -> list[str]:
    """Rebuild `patches`, or all of them, fetching any that are not held. Returns a message for
    each failure. `workers` defaults to the instance's limit on concurrent runs."""
    launcher = Launcher(game.home)
    failures: list[str] = []
    if feed := feed_of(game):
        has_archive = feed.has_archive
        if not game.patches or set(patches) - set(game.patches) or (has_archive and not patches):
            with collecting(failures):
                launcher.fetch(game, patches, everything=not patches)
    with game.home.lock(f"runs-{game.key}"):
        game = ingest(game, thorough=True)
        chosen = []
        for patch in patches or game.patches:
            # A patch whose fetch failed has been named, and holds up no other.
            if patch in game.patches or not failures:
                try:
                    chosen.append(Partition.chosen(game, patch))
                except PvpError as error:
                    return [str(error)]
        if not chosen:
            return failures or [f"The game {game.config.name!r} holds no data."]
        launcher.announce(game)
        workers = workers or launcher.most_runs
        failures += _rebuild(launcher, game, [partition.key for partition in chosen], workers)
    with collecting(failures):
        launcher.publish()
    return failures


def _rebuild(launcher: Launcher, game: Game, keys: list[str], workers: int) -> list[str]:
    """All models first, since each report needs those of earlier patches."""
    with _pool(launcher, min(workers, len(keys))) as run_each:
        failures = _collect(run_each(BUILD_MODELS.name, keys), len(keys), "Trained")
        reports = [
            partition.key
            for partition in Partition.of_game(game)
            if partition.key not in failures
            and (partition.key in keys or partition.outstanding()[0] == "report")
        ]
        failures |= _collect(run_each(REWRITE_REPORT.name, reports), len(reports), "Reported")
    return list(failures.values())


def _collect(outcomes: Iterator[Outcome], total: int, verb: str) -> dict[str, str]:
    failures = {}
    for number, (key, failure) in enumerate(outcomes, 1):
        done = "Failed on" if failure else verb
        log.info("%s %s (%d of %d)", done, key, number, total, extra=at(number, total))
        if failure:
            failures[key] = failure
    return failures


@contextmanager
def _pool(launcher: Launcher, workers: int) -> Iterator[RunEach]:
    """Runs go to the instance's cluster if it has one, else to processes on this machine."""
    if runs_elsewhere(launcher.instance):
        yield RemoteRuns(launcher, workers).run_each
        return
    if workers <= 1:
        yield lambda job, keys: (_attempt(launcher, job, key) for key in keys)
        return
    pool = worker_pool(workers)

    def run_each(job: str, keys: Sequence[str]) -> Iterator[Outcome]:
        futures = [pool.submit(_in_worker, launcher.home, job, key) for key in keys]
        return (future.result() for future in as_completed(futures))

    try:
        yield run_each
    except BrokenProcessPool:
        raise PvpError(
            "A worker was killed, perhaps for lack of memory. Finished patches are kept; "
            "`pvp refresh` completes the rest."
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _attempt(launcher: Launcher, job: str, key: str) -> Outcome:
    try:
        launcher.run(job, key)
    except PvpError as error:
        return key, str(error)
    return key, None


# A worker keeps its launcher, so it loads the definitions once.
_launcher_for = cache(Launcher)


def _in_worker(home: Home, job: str, key: str) -> Outcome:
    return _attempt(_launcher_for(home), job, key)
