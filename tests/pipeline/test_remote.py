"""Backfills through a run launcher. `make cluster` does the same on real Celery workers."""

import dagster as dg
import pytest
from dagster._cli.api import _execute_run_command_body
from dagster._core.launcher import CheckRunHealthResult, RunLauncher, WorkerStatus
from dagster._serdes import ConfigurableClass

from benchmarks.cluster import staged_home
from pvp_pipeline.resources.instance import open_instance
from pvp_pipeline.runs.celery_workers import WorkerLauncher
from pvp_pipeline.store.home import Home
from tests.support import Pvp


class LosesFirstRun(RunLauncher, ConfigurableClass):
    """Executes runs as a Celery worker does, except that the first is never heard of again."""

    inst_data, supports_check_run_worker_health = None, True
    lost, status = None, WorkerStatus.FAILED

    @classmethod
    def config_type(cls):
        return {}

    @classmethod
    def from_config_value(cls, inst_data, config_value):
        return cls()

    def launch_run(self, context):
        if self.lost is None:
            self.lost = context.dagster_run.run_id
        else:
            _execute_run_command_body(context.dagster_run.run_id, self._instance, id, False)

    def check_run_worker_health(self, run):
        return CheckRunHealthResult(self.status, "the worker has gone")

    def terminate(self, run_id):
        return False


@pytest.fixture
def pvp(tmp_path, monkeypatch):
    home = staged_home(tmp_path / "game", 1)
    (home / "settings.toml").write_text("m = [3]")
    (home / "dagster").mkdir()
    (home / "dagster" / "dagster.yaml").write_text(
        f"telemetry: {{enabled: false}}\nrun_launcher: {{module: {__name__}, class: LosesFirstRun}}"
    )
    monkeypatch.setenv("PVP_HOME", str(home))
    monkeypatch.setattr("pvp_pipeline.runs.remote._HEALTH_SECONDS", 0)
    return Pvp(home)


def test_a_run_whose_worker_dies_is_started_again(pvp):
    assert "duel__1.0 failed: the worker has gone" in pvp("backfill", "duel").err
    assert pvp.report("duel", "1.0")["games"] == 20_000
    with open_instance(Home.open(pvp.home)) as instance:
        assert [(run.job_name, run.is_success) for run in instance.get_runs(ascending=True)] == [
            ("build_models", False),
            ("build_models", True),
            ("rewrite_report", True),
            ("publish", True),
        ]


def test_a_backfill_with_no_workers_stops(pvp, monkeypatch):
    monkeypatch.setattr(LosesFirstRun, "status", WorkerStatus.NOT_FOUND)
    assert "The backfill stopped" in pvp.error("backfill", "duel")


def test_a_worker_needs_the_celery_launcher(pvp, monkeypatch):
    monkeypatch.setenv("DAGSTER_HOME", "")  # so that it is put back afterwards
    assert "does not name the run launcher" in pvp.error("worker")


def test_a_started_task_that_no_worker_holds_has_failed(monkeypatch):
    monkeypatch.setattr("pvp_pipeline.runs.celery_workers._ANSWER_SECONDS", 0.01)
    launcher = WorkerLauncher("dagster", broker="memory://", backend="cache+memory://")
    run = dg.DagsterRun("job", tags={"dagster-celery/task_id": "task"})
    assert launcher.check_run_worker_health(run).status == WorkerStatus.NOT_FOUND
    launcher.celery.backend.store_result("task", {"hostname": "gone@host"}, "STARTED")
    assert launcher.check_run_worker_health(run).status == WorkerStatus.FAILED
    launcher.celery.backend.store_result("task", 0, "SUCCESS")
    assert launcher.check_run_worker_health(run).status == WorkerStatus.SUCCESS
    assert launcher.check_run_worker_health(dg.DagsterRun("job")).status == WorkerStatus.RUNNING
