"""Celery workers, and the Dagster run launcher that hands them whole runs.

Whole runs, because a task for each step would spend longer starting than working.
"""

import os
import warnings

import dagster as dg
from dagster._core.launcher import CheckRunHealthResult, LaunchRunContext, WorkerStatus
from dagster_celery.launcher import CeleryRunLauncher
from dagster_celery.tags import DAGSTER_CELERY_TASK_ID_TAG
from dagster_celery.tasks import create_execute_job_task

from pvp_pipeline.errors import PvpError
from pvp_pipeline.resources.instance import dagster_environment, open_instance
from pvp_pipeline.store.home import Home

_ANSWER_SECONDS = 15

_WORKER_SETTINGS = {
    # A run held in reserve by a worker that dies would wait an hour to be delivered again.
    "worker_disable_prefetch": True,
    # A new process for each run returns its memory, and reads the settings afresh.
    "worker_max_tasks_per_child": 1,
    # Imported once, before those processes fork.
    "imports": ("pvp_pipeline.definitions",),
    "worker_redirect_stdouts": False,
}


class WorkerLauncher(CeleryRunLauncher):
    """Also notices a worker that has vanished; Celery would call its task started for ever."""

    def launch_run(self, context: LaunchRunContext) -> None:
        with warnings.catch_warnings():
            # dagster-celery declares the same task again for every run.
            warnings.filterwarnings("ignore", "Task name 'execute_job' is already registered")
            super().launch_run(context)

    def check_run_worker_health(self, run: dg.DagsterRun) -> CheckRunHealthResult:
        # A run without a task belongs to a `pvp` command, and the sensor watches those.
        if (task_id := run.tags.get(DAGSTER_CELERY_TASK_ID_TAG)) is None:
            return CheckRunHealthResult(WorkerStatus.RUNNING)
        control = self.celery.control
        task = self.celery.backend.get_task_meta(task_id)
        if task["status"] == "STARTED":
            worker = task["result"]["hostname"]
            replies = control.inspect([worker], _ANSWER_SECONDS).query_task(task_id) or {}
            if not replies.get(worker) and not self.celery.AsyncResult(task_id).ready():
                return CheckRunHealthResult(WorkerStatus.FAILED, f"the worker {worker} has gone")
        elif task["status"] == "PENDING":
            if not control.ping(timeout=_ANSWER_SECONDS, limit=1):
                return CheckRunHealthResult(WorkerStatus.NOT_FOUND, "no `pvp worker` answers")
        else:
            return super().check_run_worker_health(run)
        return CheckRunHealthResult(WorkerStatus.RUNNING)


def work(home: Home, runs: int) -> None:
    """Take runs from the broker that the home's Dagster instance names, until stopped."""
    os.environ.update(dagster_environment(home))
    with open_instance(home) as instance:
        launcher = instance.run_launcher
    if not isinstance(launcher, WorkerLauncher):
        raise PvpError(
            f"{home.dagster / 'dagster.yaml'} does not name the run launcher "
            "pvp_pipeline.cluster.WorkerLauncher, so no run would come. See docs/cluster.md."
        )
    app = launcher.celery
    app.conf.update(_WORKER_SETTINGS)
    create_execute_job_task(app)
    name = f"pvp-{os.getpid()}@%h"
    app.worker_main(["worker", f"--concurrency={runs}", f"--hostname={name}", "--loglevel=INFO"])
