"""Which of Dagster's runs are worth keeping. Each takes most of a megabyte."""

import logging
import sqlite3
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

import dagster as dg

from pvp_pipeline.assets.partitions import NAME
from pvp_pipeline.assets.runs import GAME_TAG, PARTITION_TAG, in_flight, is_local
from pvp_pipeline.assets.sources import OP
from pvp_pipeline.resources import history_files
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.names import safe_name
from pvp_pipeline.store.records import Record

log = logging.getLogger(__name__)

NEWEST = 20
# The sensor counts its tries over a day, and the alarms first look back as far.
_READ_BY_SENSORS = timedelta(days=2)
# An upgrade alone deletes nothing: history from before pruning began stays this long.
_INHERITED = timedelta(days=7)
_BACKFILL_TAG = "dagster/backfill"
_BACKFILL_ENDED = ("COMPLETED", "COMPLETED_SUCCESS", "COMPLETED_FAILED", "FAILED", "CANCELED")


class _Pruning(Record):
    began: datetime
    last: datetime


def now() -> datetime:
    return datetime.now(UTC)


def game_of(run: dg.DagsterRun) -> str | None:
    """The key of the one game that a run is for."""
    if PARTITION_TAG in run.tags:
        return run.tags[PARTITION_TAG].partition("__")[0]
    ops: Any = run.run_config.get("ops") or {}
    named = ((ops.get(OP) or {}).get("config") or {}).get("game")
    return safe_name(named) if isinstance(named, str) else run.tags.get(GAME_TAG)


def tidy(instance: dg.DagsterInstance, home: Home, *, every: timedelta = timedelta()) -> None:
    """Prune in passing, unless the operator has turned that off. It never fails its caller."""
    if not history_files.is_ours(instance, home) or (home.dagster / "keep-history").exists():
        return
    path = history_files.folder(home) / "pruning.json"
    try:
        with home.lock_if_free("history") as free:
            state = _Pruning.read(path)
            if not free or (state and now() - state.last < every):
                return
            began = state.began if state else now()
            _Pruning(began=began, last=now()).write(path)
            spared = began if now() - began < _INHERITED else None
            if _delete_superseded(instance, home, NEWEST, spared):
                history_files.reclaim(home)
    except Exception as error:
        log.warning("Dagster's history could not be pruned: %s", error)


def prune(instance: dg.DagsterInstance, home: Home) -> int:
    """Delete every run that nothing needs. Returns how many."""
    with home.lock("history"):
        deleted = _delete_superseded(instance, home, 0, None)
        history_files.reclaim(home, fully=True)
    return deleted


def forget_game(instance: dg.DagsterInstance, home: Home, key: str) -> None:
    """Its partitions; and its runs and events, unless the history is not ours to delete."""
    for partition in instance.get_dynamic_partitions(NAME):
        if partition.startswith(f"{key}__"):
            instance.delete_dynamic_partition(NAME, partition)
    if not history_files.is_ours(instance, home):
        return
    with home.lock("history"):
        for run in instance.get_runs():
            if game_of(run) == key:
                instance.run_storage.delete_run(run.run_id)
        try:
            history_files.forget_events(home, key)
            history_files.reclaim(home, fully=True)
        except sqlite3.Error as error:
            log.warning("Some of %s is still in Dagster's history: %s.", key, error)


def _delete_superseded(
    instance: dg.DagsterInstance, home: Home, newest: int, spared_until: datetime | None
) -> int:
    in_flight(instance, home)  # ends the runs of commands that were killed
    # Those that had ended before the status is read, so none can come to matter meanwhile.
    candidates = list(_superseded(instance.get_run_records(), newest, spared_until))
    if not candidates:
        return 0
    needed = history_files.runs_that_give_status(home)
    backfills = {
        each.backfill_id
        for each in instance.get_backfills()
        if each.status.name not in _BACKFILL_ENDED
    }
    spare = [
        run
        for run in candidates
        if run.run_id not in needed and run.tags.get(_BACKFILL_TAG) not in backfills
    ]
    for run in spare:
        # `reclaim` takes the events of them all at once.
        instance.run_storage.delete_run(run.run_id)
    return len(spare)


def _superseded(
    records: Sequence[dg.RunRecord], newest: int, spared_until: datetime | None
) -> Iterator[dg.DagsterRun]:
    """`records` are newest first."""
    seen = set()
    for place, record in enumerate(records):
        run, changed = record.dagster_run, record.update_timestamp.replace(tzinfo=UTC)
        if not run.is_finished:
            continue
        work = run.job_name, run.tags.get(PARTITION_TAG), game_of(run)
        recent = place < newest or (not is_local(run) and now() - changed < _READ_BY_SENSORS)
        if work in seen and not recent and not (spared_until and changed <= spared_until):
            yield run
        seen.add(work)
