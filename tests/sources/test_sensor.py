"""What the sensor asks for, given runs that are recorded but for the most part not executed."""

import dagster as dg
import pandas as pd
import pytest

from pvp_pipeline.assets.runs import marked_as_local
from pvp_pipeline.assets.sensor import TRIES, outdated_reports
from pvp_pipeline.errors import PvpError
from pvp_pipeline.resources.home import HomeResource
from pvp_pipeline.runs.launcher import Launcher
from pvp_pipeline.sources.base import Flags
from pvp_pipeline.sources.importing import import_files
from pvp_pipeline.store.partition import Partition
from tests.sources.fixtures import aoe_week, save_week

Status = dg.DagsterRunStatus


class Daemon:
    def __init__(self, home):
        self.launcher, self.requests = Launcher(home), []
        self.instance, self.resource = self.launcher.instance, HomeResource(path=str(home.root))

    def tick(self):
        with dg.build_sensor_context(
            instance=self.instance, sensor_name=outdated_reports.name
        ) as context:
            self.requests = outdated_reports(context, home=self.resource).run_requests or []
        return [(request.job_name, request.partition_key) for request in self.requests]

    def record(self, job, status, tags=None):
        run = dg.DagsterRun(job_name=job, status=status, tags=tags or {})
        return self.instance.add_run(run)

    def record_requests(self, status):
        for request in self.requests:
            tags = {"dagster/sensor_name": outdated_reports.name}
            tags["dagster/partition"] = request.partition_key
            self.record(request.job_name, status, request.tags | tags)


FIRST = [("build_report", "aoe2__9"), ("build_models", "aoe2__10")]


@pytest.fixture
def game(home, tmp_path):
    (home.root / "settings.toml").write_text("m = [3]")
    return import_files(home, "aoestats", save_week(tmp_path, *aoe_week(0, [9, 10])), Flags())


@pytest.fixture
def daemon(game):
    return Daemon(game.home)


def test_reports_wait_for_earlier_patches_and_the_warehouse_for_everything(daemon):
    assert daemon.tick() == FIRST
    daemon.launcher.run(*FIRST[1])
    assert daemon.tick() == FIRST[:1]
    daemon.launcher.run(*FIRST[0])
    assert daemon.tick() == [("rewrite_report", "aoe2__10")]
    daemon.launcher.run("rewrite_report", "aoe2__10")
    backfill = daemon.record("build_report", Status.STARTED, {"dagster/partition": "aoe2__9"})
    assert daemon.tick() == []
    daemon.instance.report_run_canceled(backfill)
    assert daemon.tick() == [("publish", None)]
    daemon.launcher.run("publish")
    assert daemon.tick() == []


def test_what_is_running_is_not_asked_for_again(daemon):
    assert daemon.tick() == FIRST
    daemon.record_requests(Status.STARTED)
    assert daemon.tick() == []


def test_a_failure_is_tried_again_only_after_a_refresh_or_a_change(daemon, home):
    def fail_until_given_up():
        for _ in range(TRIES):
            assert daemon.tick() == FIRST
            daemon.record_requests(Status.FAILURE)
        assert daemon.tick() == []

    fail_until_given_up()
    (home.root / "settings.toml").write_text("m = [3]\nseed = 1")
    fail_until_given_up()
    # SQLite dates runs to the second, so the night is made to pass.
    with daemon.instance.run_storage.connect() as db:
        db.exec_driver_sql("UPDATE runs SET create_timestamp = datetime('now', '-1 hour')")
    assert daemon.tick() == []
    daemon.record("refresh_game", Status.FAILURE)
    assert daemon.tick() == FIRST


def test_a_command_is_left_to_finish_and_a_dead_one_is_not_waited_for(daemon, home):
    with home.lock("runs-aoe2"):
        assert daemon.tick() == []
    with marked_as_local(home) as tags:
        run = daemon.record("build_report", Status.STARTED, tags | {"dagster/partition": "aoe2__9"})
        assert daemon.tick() == FIRST[1:]
    assert daemon.tick() == FIRST
    assert daemon.instance.get_run_by_id(run.run_id).status == Status.FAILURE


def test_a_game_that_cannot_be_read_does_not_stop_the_others(daemon, home):
    (home.games / "broken").mkdir()
    (home.games / "broken" / "game.toml").write_text("name = ")
    assert daemon.tick() == FIRST


def test_models_that_fail_a_check_get_no_report_from_a_later_run(daemon, game):
    daemon.tick()
    daemon.launcher.run("build_models", "aoe2__9")
    partition = Partition.chosen(game, "9")
    path = partition.build.table("ratings")
    pd.read_parquet(path).assign(low=-1.0).to_parquet(path)
    with pytest.raises(PvpError, match="intervals_hold_their_ratings"):
        daemon.launcher.run("rewrite_report", "aoe2__9")
    assert partition.release is None
