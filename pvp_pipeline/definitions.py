"""Wiring only: every asset, check, job and resource in one `Definitions`."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path

import dagster as dg

from pvp_pipeline.assets import checks, data, jobs, report
from pvp_pipeline.assets.alarms import alarms
from pvp_pipeline.assets.evaluation import EVALUATE, evaluation
from pvp_pipeline.assets.models import model_assets
from pvp_pipeline.assets.nightly import NIGHTLY, nightly_refresh
from pvp_pipeline.assets.partitions import HELD_PATCHES
from pvp_pipeline.assets.sensor import outdated_reports
from pvp_pipeline.assets.settings import settings as settings_asset
from pvp_pipeline.assets.sources import sources
from pvp_pipeline.assets.warehouse import warehouse
from pvp_pipeline.resources.clients import client_resources
from pvp_pipeline.resources.home import HomeResource
from pvp_pipeline.settings import Settings
from pvp_pipeline.store.home import home_path


def build_definitions(
    home: Path | str | None = None,
    settings: Settings | None = None,
    resources: Mapping[str, object] | None = None,
    executor: dg.ExecutorDefinition | None = None,
    cron_schedule: str = NIGHTLY,
) -> dg.Definitions:
    """`settings` stand in for the home's `settings.toml`; `resources` replace ours by key."""
    folder = HomeResource(
        path=str(home_path(home)), settings_json=settings.model_dump_json() if settings else None
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*partitions_def.*", dg.PreviewWarning)
        asset_checks = [
            checks.run_checks("check_data", checks.DATA_CHECKS),
            checks.run_checks("check_models", checks.MODEL_CHECKS, with_rules=True),
        ]
    return dg.Definitions(
        assets=[
            sources,
            HELD_PATCHES,
            settings_asset,
            data.raw_files,
            data.stg_matches,
            data.count_matches,
            data.encode,
            data.count_matchups,
            *model_assets(folder.open().settings()),
            report.compare_patches,
            report.report,
            warehouse,
            evaluation,
        ],
        asset_checks=asset_checks,
        jobs=[
            jobs.REFRESH_GAME,
            jobs.BUILD_REPORT,
            jobs.BUILD_MODELS,
            jobs.REWRITE_REPORT,
            jobs.PUBLISH,
            EVALUATE,
        ],
        schedules=[nightly_refresh(cron_schedule)],
        sensors=[outdated_reports, alarms],
        resources={
            "home": folder,
            **client_resources(),
            **(resources or {}),
        },
        # A subprocess per step would cost seconds each; runs are what go in parallel.
        executor=executor or dg.in_process_executor,
    )


@dg.definitions
def defs() -> dg.Definitions:
    """What `workspace.yaml` loads: the home folder in `PVP_HOME`, refreshed at `PVP_SCHEDULE`."""
    return build_definitions(cron_schedule=os.environ.get("PVP_SCHEDULE") or NIGHTLY)
