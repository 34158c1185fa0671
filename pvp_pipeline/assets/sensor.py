"""The sensor that builds whatever is out of date, and then the warehouse."""

from collections import Counter
from collections.abc import Collection, Iterator
from datetime import timedelta

import dagster as dg

from pvp_pipeline.assets.history import tidy
from pvp_pipeline.assets.jobs import (
    BUILD_MODELS,
    BUILD_REPORT,
    JOB_FOR,
    PUBLISH,
    REFRESH_GAME,
    REWRITE_REPORT,
)
from pvp_pipeline.assets.partitions import log_changed_data, register_partitions
from pvp_pipeline.assets.runs import GAME_TAG, PARTITION_TAG, WORK_TAG, in_flight, tries_since
from pvp_pipeline.assets.settings import log_changed_settings
from pvp_pipeline.errors import PvpError
from pvp_pipeline.resources.home import HomeResource
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.partition import HISTORY, Partition
from pvp_pipeline.store.warehouse import contents_fingerprint, is_current, released

# For the same work between one refresh and the next. The second covers a worker that died.
TRIES = 2


@dg.sensor(
    jobs=[BUILD_REPORT, BUILD_MODELS, REWRITE_REPORT, PUBLISH],
    minimum_interval_seconds=10,
    default_status=dg.DefaultSensorStatus.RUNNING,
)
def outdated_reports(context: dg.SensorEvaluationContext, home: HomeResource) -> dg.SensorResult:
    """Runs each partition whose data, settings or code differ from those of its last report.

    The warehouse follows once nothing else is running, so a backfill builds it once.
    """
    folder, instance = home.open(), context.instance
    running, games = in_flight(instance, folder), Game.all(folder)
    tried = tries_since(instance, REFRESH_GAME.name, context.sensor_name)
    keys = {run.tags[PARTITION_TAG] for run in running if PARTITION_TAG in run.tags}
    refreshing = {run.tags.get(GAME_TAG) for run in running}
    busy = bool(keys) or any(run.job_name == PUBLISH.name for run in running)
    requests: list[dg.RunRequest] = []
    for game in games:
        if game.key in refreshing or _held_by_a_command(game):
            busy = True
            continue
        try:
            register_partitions(instance, game)
            log_changed_settings(instance, folder.settings())
            for partition in Partition.of_game(game):
                if partition.key not in keys:
                    log_changed_data(instance, partition)
            requests += _requests(game, keys, tried)
        except PvpError as error:
            context.log.warning(str(error))
    if requests or busy:
        return dg.SensorResult(requests) if requests else dg.SensorResult(skip_reason="Waiting.")
    tidy(instance, folder, every=timedelta(hours=1))
    releases = released(games)
    work = f"warehouse {contents_fingerprint(releases)}"
    if is_current(folder, releases) or tried[work] >= TRIES:
        return dg.SensorResult(
            skip_reason="Nothing to run. What failed waits for the next refresh."
        )
    return dg.SensorResult([dg.RunRequest(job_name=PUBLISH.name, tags={WORK_TAG: work})])


def _requests(game: Game, running: Collection[str], tried: Counter[str]) -> Iterator[dg.RunRequest]:
    """A report compares a patch with earlier ones, so it waits while any of those is training."""
    training: list[bool] = []
    for partition in Partition.of_game(game):
        work, _ = partition.outstanding()
        inputs = partition.report_fingerprint if work == "report" else partition.fingerprint
        tag = f"{partition.key} {inputs}"
        waits, allowed = any(training[-HISTORY:]), tried[tag] < TRIES
        training.append(work == "everything" and (allowed or partition.key in running))
        if work is None or partition.key in running or not allowed:
            continue
        if not waits or work == "everything":
            job = BUILD_MODELS.name if waits else JOB_FOR[work]
            yield dg.RunRequest(job_name=job, partition_key=partition.key, tags={WORK_TAG: tag})


def _held_by_a_command(game: Game) -> bool:
    """A `pvp` command that is working through a game's patches is left to finish."""
    with game.home.lock_if_free(f"runs-{game.key}") as free:
        return not free
