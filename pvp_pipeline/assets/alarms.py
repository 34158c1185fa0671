"""The sensor that raises alarms for the daemon, as `pvp refresh` does for cron.

It reads the run history itself: a `run_failure_sensor` would see no success to clear an alarm.
"""

from datetime import UTC, datetime, timedelta
from typing import Any

import dagster as dg

from pvp_pipeline.alarms.failures import note_failed_run, note_fetch
from pvp_pipeline.assets.jobs import PUBLISH, REFRESH_GAME
from pvp_pipeline.assets.rules import log_rule_results
from pvp_pipeline.assets.runs import PARTITION_TAG, WORK_TAG, failure, is_local, tries_since
from pvp_pipeline.assets.sensor import TRIES, outdated_reports
from pvp_pipeline.assets.sources import OP
from pvp_pipeline.resources.home import HomeResource
from pvp_pipeline.sources.registry import SOURCES, games_of
from pvp_pipeline.stages.alarming import review
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.names import safe_name

# The first look goes back one night.
_FIRST_LOOK = timedelta(days=1)
# Looks overlap, since SQLite dates runs to the second. Seeing a run twice changes nothing.
_OVERLAP = timedelta(seconds=5)


@dg.sensor(minimum_interval_seconds=30, default_status=dg.DefaultSensorStatus.RUNNING)
def alarms(context: dg.SensorEvaluationContext, home: HomeResource) -> dg.SkipReason:
    """Sends each new breach, failed run or stalled feed to the webhook and the index."""
    folder, instance, now = home.open(), context.instance, datetime.now(UTC)
    since = datetime.fromisoformat(context.cursor) if context.cursor else now - _FIRST_LOOK
    ended = [dg.DagsterRunStatus.SUCCESS, dg.DagsterRunStatus.FAILURE]
    recent = dg.RunsFilter(statuses=ended, updated_after=since - _OVERLAP)
    for record in instance.get_run_records(recent, ascending=True):
        # A command notes its own runs.
        if not is_local(record.dagster_run):
            _note(instance, folder, record)
    for partition in review(folder, patiently=True):
        log_rule_results(instance, partition)
    context.update_cursor(now.isoformat())
    return dg.SkipReason("This sensor starts no runs. `pvp alarms` lists what it has found.")


def _note(instance: dg.DagsterInstance, home: Home, record: dg.RunRecord) -> None:
    run = record.dagster_run
    error = str(failure(instance, run.run_id, run.job_name)) if run.is_failure else None
    ended = datetime.fromtimestamp(record.end_time or record.update_timestamp.timestamp(), UTC)
    for game, fault in _fetched(instance, home, run, error):
        note_fetch(game, fault, ended)
    publishes = run.job_name == PUBLISH.name or dg.AssetKey("warehouse") in (
        run.asset_selection or ()
    )
    if error and (publishes or PARTITION_TAG in run.tags) and not _will_be_retried(instance, run):
        note_failed_run(home, run.tags.get(PARTITION_TAG), error)


def _fetched(
    instance: dg.DagsterInstance, home: Home, run: dg.DagsterRun, error: str | None
) -> list[tuple[Game, str | None]]:
    """The games whose latest data a run was to bring in, each with its error if it had one."""
    ops: Any = run.run_config.get("ops") or {}
    config = (ops.get(OP) or {}).get("config") or {}
    every = run.job_name == REFRESH_GAME.name and not run.asset_selection
    chosen = [
        s for s in SOURCES.values() if every or dg.AssetKey(s.model) in (run.asset_selection or ())
    ]
    if not chosen or config.get("patches") or config.get("all_patches"):
        return []
    if config.get("game"):
        game = Game(home, safe_name(config["game"]))
        return [(game, error)] if game.exists else []
    made = instance.all_logs(run.run_id, dg.DagsterEventType.ASSET_MATERIALIZATION)
    served = {entry.get_dagster_event().asset_key for entry in made}
    # A source that served one game may have failed another, so a failed run clears nothing.
    told = [s for s in chosen if error is None or dg.AssetKey(s.model) not in served]
    return [(game, error) for source in told for game in games_of(home, source)]


def _will_be_retried(instance: dg.DagsterInstance, run: dg.DagsterRun) -> bool:
    """A worker that died once is no cause for alarm."""
    if WORK_TAG not in run.tags:
        return False
    return (
        tries_since(instance, REFRESH_GAME.name, outdated_reports.name)[run.tags[WORK_TAG]] < TRIES
    )
