"""The rating, the counter tables, and the measures taken from them."""

from collections.abc import Iterator
from dataclasses import asdict

import dagster as dg

from pvp_pipeline.assets.metadata import table
from pvp_pipeline.assets.partitions import PARTITIONS
from pvp_pipeline.assets.sql import materialized, sql_specs
from pvp_pipeline.models.counters.table import CounterTable
from pvp_pipeline.resources.home import HomeResource
from pvp_pipeline.settings import Settings
from pvp_pipeline.stages import learning
from pvp_pipeline.store.database import records
from pvp_pipeline.store.stored_models import SUPPORTED, table_name


@dg.asset(
    partitions_def=PARTITIONS, deps=["training_rows", "encodings", "settings"], group_name="models"
)
def rating_model(context: dg.AssetExecutionContext, home: HomeResource) -> dg.MaterializeResult:
    """One Bradley-Terry strength per composition, with side and player skill taken out."""
    with home.workspace(context.partition_key) as work:
        rating = learning.learn_rating(work)
    return dg.MaterializeResult(
        metadata={
            "terms": table([{"kind": t.kind, "weights": len(t.keys)} for t in rating.model.terms]),
            "has_network": rating.model.network is not None,
            "held_out_log_loss": rating.held_out_log_loss,
            "confounders": table([asdict(each) for each in rating.confounders]),
        }
    )


@dg.asset(partitions_def=PARTITIONS, deps=[rating_model, "settings"], group_name="models")
def counter_search(context: dg.AssetExecutionContext, home: HomeResource) -> dg.MaterializeResult:
    """One cross-validated trial per size of counter table, against the rating alone."""
    with home.workspace(context.partition_key) as work:
        search = learning.learn_search(work)
    trials = table([asdict(candidate) for candidate in search.candidates])
    return dg.MaterializeResult(metadata={"grouping": search.grouping, "trials": trials})


def _described(counters: CounterTable) -> dg.MaterializeResult:
    return dg.MaterializeResult(
        metadata={
            "m": counters.m,
            "used_m": counters.used_m,
            "shrinkage_games": counters.shrinkage,
            "largest_edge": float(counters.table.max()),
        }
    )


def counter_table(m: int) -> dg.AssetsDefinition:
    @dg.asset(
        name=table_name(m),
        partitions_def=PARTITIONS,
        deps=[counter_search, "settings"],
        group_name="models",
        description=f"One of up to {m} categories per composition, and the edge between each two.",
    )
    def asset(context: dg.AssetExecutionContext, home: HomeResource) -> dg.MaterializeResult:
        with home.workspace(context.partition_key) as work:
            return _described(learning.learn_table(work, m))

    return asset


@dg.asset(partitions_def=PARTITIONS, deps=[counter_search, "settings"], group_name="models")
def supported_model(context: dg.AssetExecutionContext, home: HomeResource) -> dg.MaterializeResult:
    """The smallest counter table that held-out games bear out; one category if none does."""
    with home.workspace(context.partition_key) as work:
        return _described(learning.learn_supported(work).table)


def model_assets(settings: Settings) -> list[dg.AssetsDefinition]:
    models = ("settings", SUPPORTED, *map(table_name, settings.m))

    @dg.multi_asset(specs=sql_specs("findings", "balance", models))
    def measure_balance(
        context: dg.AssetExecutionContext, home: HomeResource
    ) -> Iterator[dg.MaterializeResult]:
        with home.workspace(context.partition_key) as work:
            rows = learning.measure(work)
            work.use("measures")
            measures = records(work.db, "FROM measures WHERE pool = 0")
        yield from materialized(rows, {"measures": {_label(m): m["value"] for m in measures}})

    tables = map(counter_table, settings.m)
    return [rating_model, counter_search, *tables, supported_model, measure_balance]


def _label(measure: dict[str, object]) -> str:
    if measure["measure"] == "top_d":
        return f"top_d_{measure['gap']}"
    return "supported_top_b" if measure["supported"] else f"top_b_m{measure['m']}"
