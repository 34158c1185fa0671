"""Hand runs to the instance's own run launcher, as Dagster's daemon does, and wait for them."""

import logging
import time
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, cast

import dagster as dg
from dagster._core.definitions.reconstruct import ReconstructableRepository
from dagster._core.launcher import WorkerStatus

from pvp_pipeline.assets.runs import PARTITION_TAG, failure
from pvp_pipeline.assets.sensor import TRIES
from pvp_pipeline.errors import PvpError
from pvp_pipeline.runs.launcher import Launcher

log = logging.getLogger(__name__)

# A partition's key, and why its run failed if it did.
Outcome = tuple[str, str | None]

_POLL_SECONDS = 0.2
_HEALTH_SECONDS = 5


def runs_elsewhere(instance: dg.DagsterInstance) -> bool:
    return not isinstance(instance.run_launcher, dg.DefaultRunLauncher)


@dataclass(frozen=True)
class RemoteRuns:
    launcher: Launcher
    at_once: int

    def run_each(self, job: str, keys: Sequence[str]) -> Iterator[Outcome]:
        """As they finish. A run that fails is tried again, since its worker may have died."""
        instance = self.launcher.instance
        waiting, tries = deque(keys), Counter[str]()
        running: dict[str, str] = {}
        checked = time.monotonic()
        while waiting or running:
            while waiting and len(running) < self.at_once:
                key = waiting.popleft()
                running[self._launch(job, key)] = key
                tries[key] += 1
            time.sleep(_POLL_SECONDS)
            if time.monotonic() - checked > _HEALTH_SECONDS:
                self._fail_the_lost(list(running))
                checked = time.monotonic()
            for run in instance.get_runs(dg.RunsFilter(run_ids=list(running))):
                if not run.is_finished:
                    continue
                key = running.pop(run.run_id)
                message = None if run.is_success else str(failure(instance, run.run_id, key))
                if run.is_failure and tries[key] < TRIES:
                    log.warning("%s. Trying again.", message)
                    waiting.append(key)
                else:
                    yield key, message

    def _launch(self, job: str, key: str) -> str:
        instance = self.launcher.instance
        code = ReconstructableRepository.for_module("pvp_pipeline.definitions", "defs")
        run = instance.create_run_for_job(
            self.launcher.definitions.resolve_job_def(job),
            tags={PARTITION_TAG: key},
            job_code_origin=code.get_reconstructable_job(job).get_python_origin(),
        )
        # The run names its own code, so it needs no workspace.
        instance.launch_run(run.run_id, cast(Any, None))
        return run.run_id

    def _fail_the_lost(self, run_ids: list[str]) -> None:
        """The daemon does this too, but a backfill must not depend on one running."""
        instance = self.launcher.instance
        if not instance.run_launcher.supports_check_run_worker_health:
            return
        for run in instance.get_runs(dg.RunsFilter(run_ids=run_ids)):
            health = instance.run_launcher.check_run_worker_health(run)
            if health.status == WorkerStatus.NOT_FOUND:
                raise PvpError(f"The backfill stopped: {health.msg}. Finished patches are kept.")
            latest = instance.get_run_by_id(run.run_id)
            if health.status != WorkerStatus.RUNNING and latest and not latest.is_finished:
                instance.report_run_failed(latest, health.msg or "its worker stopped early")
