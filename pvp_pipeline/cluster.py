"""The run launcher, under the name that users' `dagster.yaml` gives it."""

from pvp_pipeline.runs.celery_workers import WorkerLauncher

__all__ = ["WorkerLauncher"]
