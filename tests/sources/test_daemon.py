"""The schedule, the sensor and a backfill, under the real daemon and UI that `pvp ui` starts."""

import time

import dagster as dg
import duckdb
import pytest
import requests
from dagster._core.remote_origin import (
    RegisteredCodeLocationOrigin,
    RemoteInstigatorOrigin,
    RemoteRepositoryOrigin,
)
from dagster._core.scheduler import instigation

from pvp_pipeline.assets.nightly import NIGHTLY
from pvp_pipeline.resources.instance import open_instance
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.warehouse import is_current, released
from tests.sources.fixtures import GET_DATASET, Aoestats
from tests.sources.server import Reply
from tests.ui import running_ui

BUILD_REPORT = {
    "partitionSetName": "build_report_partition_set",
    "repositorySelector": {
        "repositoryLocationName": "pvp_pipeline",
        "repositoryName": "__repository__",
    },
}
LAUNCH_BACKFILL = """
mutation ($backfill: LaunchBackfillParams!) {
  launchPartitionBackfill(backfillParams: $backfill) {
    ... on LaunchBackfillSuccess { backfillId }
    ... on PythonError { message }
  }
}"""


def miss_last_night(instance):
    """The daemon makes up a missed tick as it starts, which spares the wait until 03:00."""
    location = RegisteredCodeLocationOrigin("pvp_pipeline")
    origin = RemoteInstigatorOrigin(
        RemoteRepositoryOrigin(location, "__repository__"), "nightly_refresh"
    )
    instance.add_instigator_state(
        instigation.InstigatorState(
            origin,
            instigation.InstigatorType.SCHEDULE,
            instigation.InstigatorStatus.DECLARED_IN_CODE,
            instigation.ScheduleInstigatorData(NIGHTLY, time.time() - 24 * 3600),
        )
    )


@pytest.mark.slow
def test_a_night_and_a_backfill(pvp, server, tmp_path):
    home = Home.open(pvp.home)
    (home.root / "settings.toml").write_text("m = [3]")
    Aoestats(server, [8], [9], [10])
    pvp("enable", "aoe2", "--base-url", server.url)
    server.routes[GET_DATASET] = Reply(status=401)
    pvp("enable", "lol", "--base-url", server.url)
    keys = ["aoe2__8", "aoe2__9"]

    def published():
        releases = released([Game(home, "aoe2")])
        return len(releases) == 2 and is_current(home, releases)

    def finished(count, **filters):
        found = instance.get_runs(dg.RunsFilter(**filters))
        return len(found) == count and all(run.is_finished for run in found) and found

    with open_instance(home) as instance:
        miss_last_night(instance)
        with running_ui(home.root, tmp_path / "ui.log") as (url, wait_for):
            night = wait_for(lambda: finished(2, tags={"dagster/schedule_name": "nightly_refresh"}))
            assert {run.tags["pvp/game"]: run.is_success for run in night} == {
                "aoe2": True,
                "lol": False,
            }
            fetched = instance.get_latest_materialization_event(dg.AssetKey("stg_aoestats"))
            assert fetched.run_id in {run.run_id for run in night}
            wait_for(published)
            by_sensor = instance.get_runs(
                dg.RunsFilter(tags={"dagster/sensor_name": "outdated_reports"})
            )
            assert sorted(run.job_name for run in by_sensor) == [
                "build_models",
                "build_report",
                "publish",
                "rewrite_report",
            ]

            before = pvp.outputs()
            with duckdb.connect(home.warehouse, read_only=True) as shell:
                variables = {"backfill": {"partitionNames": keys, "selector": BUILD_REPORT}}
                answer = requests.post(
                    f"{url}/graphql", json={"query": LAUNCH_BACKFILL, "variables": variables}
                ).json()["data"]["launchPartitionBackfill"]
                tags = {"dagster/backfill": answer["backfillId"]}
                backfill = wait_for(lambda: finished(2, tags=tags))
                assert shell.sql("SELECT count(*) FROM matches").fetchall() == [(200,)]
            assert {run.tags["dagster/partition"] for run in backfill if run.is_success} == {*keys}
            page = pvp.report_folder("aoe2", "9") / "index.html"
            assert pvp.outputs()[page] > before[page]
            newest = dg.AssetRecordsFilter(dg.AssetKey("report"), asset_partitions=["aoe2__8"])
            (record,) = instance.fetch_materializations(newest, limit=1).records
            served = requests.get(record.asset_materialization.metadata["report"].url)
            assert served.content == (pvp.report_folder("aoe2", "8") / "index.html").read_bytes()
