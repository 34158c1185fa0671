"""The warehouse file and the index of reports."""

import dagster as dg

from pvp_pipeline.report.serving import link
from pvp_pipeline.resources.home import HomeResource
from pvp_pipeline.stages.publishing import publish_warehouse


@dg.asset(deps=["report"], group_name="publishing", kinds={"duckdb"})
def warehouse(home: HomeResource) -> dg.MaterializeResult:
    """`warehouse.duckdb` and the index of reports, for every game and patch that has a report.

    It is one file, so it has no partitions: rebuilt after each, a backfill would be quadratic.
    """
    folder = home.open()
    rows = publish_warehouse(folder)
    index = dg.MetadataValue.url(link(folder, folder.reports / "index.html"))
    return dg.MaterializeResult(
        metadata={"reports": index, "path": dg.MetadataValue.path(folder.warehouse), "rows": rows}
    )
