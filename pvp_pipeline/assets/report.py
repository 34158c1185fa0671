"""The comparison with the previous patch, and the report."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import dagster as dg

from pvp_pipeline.assets.partitions import PARTITIONS
from pvp_pipeline.assets.runs import wait_for_earlier_patches
from pvp_pipeline.assets.sql import materialized, sql_specs
from pvp_pipeline.assets.trials import workspace
from pvp_pipeline.errors import PvpError
from pvp_pipeline.report.brief import Brief
from pvp_pipeline.report.chart import chart_markdown
from pvp_pipeline.report.headline import headline
from pvp_pipeline.report.serving import link
from pvp_pipeline.resources.home import HomeResource
from pvp_pipeline.stages.comparing import compare
from pvp_pipeline.stages.publishing import publish_report
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.partition import Partition
from pvp_pipeline.store.sql_models import published_models
from pvp_pipeline.store.warehouse import released


@dg.multi_asset(specs=sql_specs("changes", "balance", ("ratings", "element_effects", "patches")))
def compare_patches(
    context: dg.AssetExecutionContext, home: HomeResource
) -> Iterator[dg.MaterializeResult]:
    wait_for_earlier_patches(context.run, home.open())
    with workspace(context, home) as work:
        rows = compare(work)
    yield from materialized(rows)


@dg.asset(
    partitions_def=PARTITIONS,
    deps=[model.name for model in published_models()],
    group_name="publishing",
)
def report(context: dg.AssetExecutionContext, home: HomeResource) -> dg.MaterializeResult:
    """One folder per game and patch: the page, `report.json` and CSV files.

    It also releases the partition's tables to the warehouse.
    """
    with workspace(context, home) as work:
        summary = publish_report(work)
    page = work.partition.report_folder / "index.html"
    return dg.MaterializeResult(metadata=_link(work.partition) | report_metadata(summary, page))


def _link(partition: Partition) -> dict[str, Any]:
    page = partition.report_folder / "index.html"
    return {"report": dg.MetadataValue.url(link(partition.game.home, page))}


def relink(instance: dg.DagsterInstance, home: Home) -> None:
    """Give each published report a link to the address at which it is now served."""
    for game in Game.all(home):
        with suppress(PvpError):
            for each in released([game]):
                key, metadata = each.partition.key, _link(each.partition)
                instance.report_runless_asset_event(
                    dg.AssetObservation(report.key, partition=key, metadata=metadata)
                )


def report_metadata(summary: dict[str, Any], page: Path) -> dict[str, Any]:
    """Numbers, which the UI plots across partitions, and sentences as plain text, so that no
    name is read as markdown."""
    brief = Brief.of(summary)
    metadata = {
        "headline": dg.MetadataValue.text(" ".join(headline(summary))),
        "chart": dg.MetadataValue.md(chart_markdown(summary)),
        "path": dg.MetadataValue.path(page),
        "warnings": dg.MetadataValue.text(" ".join(summary["warnings"]) or "None."),
        "games": summary["games"],
        "compositions": summary["compositions"],
        "supported_m": summary["supported"]["m"],
        "supported_top_b": summary["supported"]["top_b"],
        **{f"top_d_{gap}": count for gap, count in summary["top_d"].items()},
        "nash_entropy_bits": round(summary["nash"]["entropy_bits"], 3),
        "clear_changes": brief.changed,
    }
    return {key: value for key, value in metadata.items() if value is not None}
