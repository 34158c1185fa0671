"""The rating, the counter tables, and the measures taken from them."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import dagster as dg

from pvp_pipeline.assets.metadata import table
from pvp_pipeline.assets.partitions import PARTITIONS
from pvp_pipeline.assets.sql import materialized, sql_specs
from pvp_pipeline.assets.trials import MODEL_CONFIG, workspace
from pvp_pipeline.models.counters.table import CounterTable
from pvp_pipeline.resources.home import HomeResource
from pvp_pipeline.settings import Settings
from pvp_pipeline.stages import learning
from pvp_pipeline.store.database import records
from pvp_pipeline.store.stored_models import SUPPORTED, table_name
from pvp_pipeline.store.workspace import Workspace


def _model_asset(*deps: dg.AssetsDefinition | str, **options: Any) -> Any:
    return dg.asset(
        partitions_def=PARTITIONS,
        deps=[*deps, "settings"],
        group_name="models",
        config_schema=MODEL_CONFIG,
        **options,
    )


def _result(work: Workspace, **metadata: Any) -> dg.MaterializeResult:
    settings = work.partition.settings
    used = {"recipe": settings.recipe, "seed": settings.seed, "trial": bool(work.partition.trial)}
    place = dg.MetadataValue.path(work.partition.build.folder)
    return dg.MaterializeResult(metadata=metadata | used | {"path": place})


@_model_asset("training_rows", "seated_rows", "encodings")
def rating_model(context: dg.AssetExecutionContext, home: HomeResource) -> dg.MaterializeResult:
    """One Bradley-Terry strength per composition.

    The default recipe takes out the side and any known players; `counted` and `paper` do not.
    """
    with workspace(context, home) as work:
        rating = learning.learn_rating(work)
    return _result(
        work,
        terms=table([{"kind": t.kind, "weights": len(t.keys)} for t in rating.model.terms]),
        players_allowed_for=rating.as_played is not None,
        has_network=rating.model.network is not None,
        held_out_log_loss=rating.held_out_log_loss,
        confounders=table([asdict(each) for each in rating.confounders]),
    )


@_model_asset(rating_model)
def counter_search(context: dg.AssetExecutionContext, home: HomeResource) -> dg.MaterializeResult:
    """One cross-validated trial per size of counter table, against the rating alone."""
    with workspace(context, home) as work:
        search = learning.learn_search(work)
    trials = table([asdict(candidate) for candidate in search.candidates])
    return _result(work, grouping=search.grouping, trials=trials)


def _described(work: Workspace, counters: CounterTable) -> dg.MaterializeResult:
    return _result(
        work,
        m=counters.m,
        used_m=counters.used_m,
        shrinkage_games=counters.shrinkage,
        largest_edge=float(counters.table.max()),
    )


def counter_table(m: int) -> dg.AssetsDefinition:
    text = f"One of up to {m} categories per composition, and the edge between each two."

    @_model_asset(counter_search, name=table_name(m), description=text)
    def asset(context: dg.AssetExecutionContext, home: HomeResource) -> dg.MaterializeResult:
        with workspace(context, home) as work:
            # Where the run or a changed settings.toml has other sizes, this is the nearest.
            size = min(work.partition.settings.m, key=lambda each: abs(each - m))
            return _described(work, learning.learn_table(work, size))

    return asset


@_model_asset(counter_search)
def supported_model(context: dg.AssetExecutionContext, home: HomeResource) -> dg.MaterializeResult:
    """The smallest counter table that held-out games bear out; one category if none does."""
    with workspace(context, home) as work:
        return _described(work, learning.learn_supported(work).table)


def model_assets(settings: Settings) -> list[dg.AssetsDefinition]:
    models = ("settings", SUPPORTED, *map(table_name, settings.m))

    @dg.multi_asset(specs=sql_specs("findings", "balance", models), config_schema=MODEL_CONFIG)
    def measure_balance(
        context: dg.AssetExecutionContext, home: HomeResource
    ) -> Iterator[dg.MaterializeResult]:
        with workspace(context, home) as work:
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
