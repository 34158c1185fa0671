"""What Dagster's run history says: what is running, and what has been tried."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path

import dagster as dg

from pvp_pipeline.errors import PvpError
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.relay import wait_for

GAME_TAG, WORK_TAG = "pvp/game", "pvp/work"
PARTITION_TAG = "dagster/partition"
_SCRATCH_TAG, _AFTER_TAG = "pvp/scratch", "pvp/after"

_Status = dg.DagsterRunStatus
_UNFINISHED = [
    _Status.QUEUED,
    _Status.NOT_STARTED,
    _Status.STARTING,
    _Status.STARTED,
    _Status.CANCELING,
]


@contextmanager
def marked_as_local(home: Home, after: Path | None = None) -> Iterator[dict[str, str]]:
    """Tags for a run in this process. They name a scratch folder, which lasts while it lives, and
    any turn of a `Relay` that its report comes `after`."""
    with home.scratch() as folder:
        paths = {_SCRATCH_TAG: folder, _AFTER_TAG: after}
        yield {tag: path.relative_to(home.root).as_posix() for tag, path in paths.items() if path}


def wait_for_earlier_patches(run: dg.DagsterRun, home: Home) -> None:
    if _AFTER_TAG in run.tags:
        wait_for(home.root / run.tags[_AFTER_TAG])


def is_local(run: dg.DagsterRun) -> bool:
    return _SCRATCH_TAG in run.tags


def in_flight(instance: dg.DagsterInstance, home: Home) -> list[dg.DagsterRun]:
    """Unfinished runs. Those of a command that was killed are first marked as failed."""
    runs = []
    home.sweep()
    for run in instance.get_runs(dg.RunsFilter(statuses=_UNFINISHED)):
        if not is_local(run) or (home.root / run.tags[_SCRATCH_TAG]).exists():
            runs.append(run)
        elif (latest := instance.get_run_by_id(run.run_id)) and not latest.is_finished:
            instance.report_run_failed(latest, "The command that started this run has gone.")
    return runs


def failure(instance: dg.DagsterInstance, run_id: str, what: str) -> PvpError:
    """The error to show for a run that did not succeed, with its first cause."""
    kinds = {dg.DagsterEventType.STEP_FAILURE, dg.DagsterEventType.RUN_FAILURE}
    cause = "it was stopped"
    for entry in instance.all_logs(run_id, kinds)[:1]:
        event = entry.get_dagster_event()
        error = getattr(event.event_specific_data, "error", None)
        while error and error.cause:
            error = error.cause
        text = error.message if error else event.message or cause
        cause = re.sub(r"^(pvp_pipeline[\w.]+|dagster[\w.]+Failure): ", "", text.strip())
    return PvpError(f"{what} failed: {cause} (run {run_id[:8]})")


def tries_since(instance: dg.DagsterInstance, job: str, sensor: str) -> Counter[str]:
    """A sensor's runs by `WORK_TAG`, since `job` last started or else in the last day."""
    latest = instance.get_run_records(dg.RunsFilter(job_name=job), limit=1)
    starts = [record.create_timestamp.replace(tzinfo=UTC) for record in latest]
    since = max([datetime.now(UTC) - timedelta(days=1), *starts])
    runs = instance.get_runs(
        dg.RunsFilter(created_after=since, tags={"dagster/sensor_name": sensor})
    )
    return Counter(run.tags.get(WORK_TAG, "") for run in runs)
