"""Rebuild a game's patches in parallel, each as an ordinary Dagster run."""

import logging
import multiprocessing
import os
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import cache

from pvp_pipeline.assets.jobs import BUILD_MODELS, REWRITE_REPORT
from pvp_pipeline.assets.partitions import register_partitions
from pvp_pipeline.errors import PvpError
from pvp_pipeline.launch import Launcher, collecting
from pvp_pipeline.sources.registry import AOESTATS
from pvp_pipeline.stages.feeds.games import BUILT_IN, is_fetched
from pvp_pipeline.stages.ingest import ingest
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.partition import Partition

log = logging.getLogger(__name__)


def backfill(game: Game, patches: Sequence[str], workers: int | None = None) -> list[str]:
    """Rebuild `patches`, or all of them, fetching any that are not held. Returns a message for
    each failure. `workers` defaults to the instance's limit on concurrent runs."""
    launcher = Launcher(game.home)
    failures: list[str] = []
    if is_fetched(game):
        has_archive = BUILT_IN[game.key].source == AOESTATS
        if not game.patches or set(patches) - set(game.patches) or (has_archive and not patches):
            with collecting(failures):
                launcher.fetch(game, patches, everything=not patches)
    with game.home.lock(f"runs-{game.key}"):
        game = ingest(game, thorough=True)
        try:
            chosen = [Partition.chosen(game, patch) for patch in patches or game.patches]
        except PvpError as error:
            return failures or [str(error)]
        if not chosen:
            return failures or [f"The game {game.config.name!r} holds no data."]
        register_partitions(launcher.instance, game)
        queue = launcher.instance.get_concurrency_config().run_queue_config
        workers = workers or (queue.max_concurrent_runs if queue else 1)
        failures += _rebuild(launcher, game, [partition.key for partition in chosen], workers)
    with collecting(failures):
        launcher.publish()
    return failures


def _rebuild(launcher: Launcher, game: Game, keys: list[str], workers: int) -> list[str]:
    """All models first, since each report needs those of earlier patches."""
    with _Runner.open(launcher, min(workers, len(keys))) as runner:
        runner.run_all(BUILD_MODELS.name, keys, "Trained")
        reports = [
            partition.key
            for partition in Partition.of_game(game)
            if partition.key not in runner.failures
            and (partition.key in keys or partition.outstanding()[0] == "report")
        ]
        runner.run_all(REWRITE_REPORT.name, reports, "Reported")
    return list(runner.failures.values())


class _Runner:
    """Runs a job for many partitions: in worker processes, or in this one if there is no pool."""

    def __init__(self, launcher: Launcher, pool: Executor | None) -> None:
        self.launcher, self.pool = launcher, pool
        self.failures: dict[str, str] = {}

    @classmethod
    @contextmanager
    def open(cls, launcher: Launcher, workers: int) -> Iterator["_Runner"]:
        if workers <= 1:
            yield cls(launcher, None)
            return
        pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _end_with_parent)
        try:
            yield cls(launcher, pool)
        except BrokenProcessPool:
            raise PvpError(
                "A worker was killed, perhaps for lack of memory. Finished patches are kept; "
                "`pvp refresh` completes the rest."
            ) from None
        finally:
            pool.shutdown(cancel_futures=True)

    def run_all(self, job: str, keys: list[str], verb: str) -> None:
        if self.pool is None:
            outcomes = (_attempt(self.launcher, job, key) for key in keys)
        else:
            futures = [self.pool.submit(_in_worker, self.launcher.home, job, key) for key in keys]
            outcomes = (future.result() for future in as_completed(futures))
        for number, (key, failure) in enumerate(outcomes, 1):
            log.info("%s %s (%d of %d)", "Failed on" if failure else verb, key, number, len(keys))
            if failure:
                self.failures[key] = failure


def _attempt(launcher: Launcher, job: str, key: str) -> tuple[str, str | None]:
    try:
        launcher.run(job, key)
    except PvpError as error:
        return key, str(error)
    return key, None


# A worker keeps its launcher, so it loads the definitions once.
_launcher_for = cache(Launcher)


def _in_worker(home: Home, job: str, key: str) -> tuple[str, str | None]:
    return _attempt(_launcher_for(home), job, key)


def _end_with_parent() -> None:
    """A worker whose command was killed would otherwise wait for work for ever."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
