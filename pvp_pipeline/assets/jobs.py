"""The jobs that the command line, the sensor and the UI all launch."""

import dagster as dg

from pvp_pipeline.assets.sources import sources
from pvp_pipeline.store.partition import Work
from pvp_pipeline.store.sql_models import models_of

_REPORT = dg.AssetSelection.assets(*(model.name for model in models_of("changes")), "report")
_PATCH = dg.AssetSelection.assets("report").upstream() & (
    dg.AssetSelection.assets("raw_files").downstream()
)

REFRESH_GAME = dg.define_asset_job(
    "refresh_game",
    dg.AssetSelection.assets(sources),
    description="New data and patches. The sensor then builds their reports.",
)
BUILD_REPORT = dg.define_asset_job(
    "build_report",
    _PATCH,
    description=(
        "Everything for one game and patch, from its raw files to its report. A patch that is not "
        "yet held is fetched first, so *All* on aoe2 downloads its whole archive, several GB."
    ),
)
BUILD_MODELS = dg.define_asset_job(
    "build_models",
    _PATCH - _REPORT,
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
