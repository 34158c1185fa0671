"""From raw files to counted matchups."""

from collections.abc import Iterator

import dagster as dg

from pvp_pipeline.assets.arrivals import record_arrivals
from pvp_pipeline.assets.metadata import table
from pvp_pipeline.assets.partitions import HELD_PATCHES, PARTITIONS
from pvp_pipeline.assets.sql import description, materialized, sql_specs
from pvp_pipeline.assets.trials import workspace
from pvp_pipeline.resources.clients import CLIENT_KEYS, clients_of
from pvp_pipeline.resources.home import HomeResource
from pvp_pipeline.sources.ingest import ingest
from pvp_pipeline.stages.sourcing import fetch_patch, fetching
from pvp_pipeline.store.database import records, row
from pvp_pipeline.store.partition import Partition
from pvp_pipeline.store.sql_models import sql_models


@dg.asset(
    partitions_def=PARTITIONS,
    deps=[HELD_PATCHES],
    group_name="staging",
    required_resource_keys={"home", *CLIENT_KEYS},
)
def raw_files(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
    """The stored files that hold this patch's games. A patch that is not yet held is fetched."""
    partition = Partition.from_key(context.resources.home.open(), context.partition_key, held=False)
    if not partition.batches:
        with fetching(partition.game):
            game = fetch_patch(partition.game, partition.patch, clients_of(context))
            record_arrivals(context.instance, game)
        partition = Partition(game, partition.patch)
    files = [
        {"id": b.id, "source": b.source, "origin": b.origin, "added": b.added}
        for b in partition.batches
    ]
    size = sum(seal.size for batch in partition.batches for seal in batch.raw.files.values())
    return dg.MaterializeResult(
        metadata={"patch": partition.patch, "files": table(files), "bytes": size}
    )


@dg.asset(
    partitions_def=PARTITIONS,
    deps=[raw_files],
    group_name="staging",
    kinds={"duckdb", "sql"},
    description=description(sql_models()["stg_matches"]),
)
def stg_matches(context: dg.AssetExecutionContext, home: HomeResource) -> dg.MaterializeResult:
    ingest(Partition.from_key(home.open(), context.partition_key).game)
    with workspace(context, home) as work:
        work.use("stg_matches")
        rows, source_rows = row(work.db, "SELECT count(*), sum(copies) FROM stg_matches")
    return dg.MaterializeResult(
        metadata={"dagster/partition_row_count": rows, "source_rows": source_rows}
    )


@dg.multi_asset(specs=sql_specs("matches", "counting"))
def count_matches(
    context: dg.AssetExecutionContext, home: HomeResource
) -> Iterator[dg.MaterializeResult]:
    with workspace(context, home) as work:
        rows = work.run_sql("matches")
        work.use("left_out")
        left_out = records(work.db, "FROM left_out")
    facts = {
        "games": rows["matches"],
        "rows_left_out": sum(each["rows"] for each in left_out),
        "left_out": table(left_out),
    }
    yield from materialized(rows, {"matches": facts, "left_out": facts})


@dg.multi_asset(specs=sql_specs("encodings", "counting"))
def encode(context: dg.AssetExecutionContext, home: HomeResource) -> Iterator[dg.MaterializeResult]:
    with workspace(context, home) as work:
        rows = work.run_sql("encodings")
        work.use("encodings")
        elements, size = row(work.db, "SELECT max(element_id) + 1, max(slot) + 1 FROM encodings")
    yield from materialized(rows, {"encodings": {"elements": elements, "team_size": size}})


@dg.multi_asset(specs=sql_specs("matchups", "counting"))
def count_matchups(
    context: dg.AssetExecutionContext, home: HomeResource
) -> Iterator[dg.MaterializeResult]:
    with workspace(context, home) as work:
        rows = work.run_sql("matchups")
    yield from materialized(rows)
