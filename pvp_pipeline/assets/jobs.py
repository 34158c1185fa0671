"""The jobs that the command line, the sensor and the UI all launch."""

import dagster as dg

from pvp_pipeline.store.partition import Work

_REPORT = dg.AssetSelection.assets("patch_changes", "category_changes", "report")

BUILD_REPORT = dg.define_asset_job(
    "build_report",
    dg.AssetSelection.assets("report").upstream(),
    description="Everything for one game and patch, from its raw files to its report.",
)
BUILD_MODELS = dg.define_asset_job(
    "build_models",
    dg.AssetSelection.assets("report").upstream() - _REPORT,
    description="Everything but the report, which must wait while earlier patches are training.",
)
REWRITE_REPORT = dg.define_asset_job(
    "rewrite_report",
    # With the checks, so that models which failed them are not reported by a later run.
    _REPORT | dg.AssetSelection.all_asset_checks(),
    description="The report alone, after an earlier patch or a display name has changed.",
)
PUBLISH = dg.define_asset_job(
    "publish", ["warehouse"], description="The warehouse and the index of reports."
)

JOB_FOR: dict[Work, str] = {"everything": BUILD_REPORT.name, "report": REWRITE_REPORT.name}
