"""Asset specs for the SQL models, so that lineage and documentation come from their headers."""

from collections.abc import Iterator, Mapping

import dagster as dg

from pvp_pipeline.assets.partitions import PARTITIONS
from pvp_pipeline.store.sql_models import SqlModel, models_of, sql_models


def description(model: SqlModel) -> str:
    return f"{model.description.strip()}\n\n```sql\n{model.select}\n```"


def sql_specs(step: str, group: str, learnt_from: tuple[str, ...] = ()) -> list[dg.AssetSpec]:
    """A model that reads a table made in Python depends on the assets `learnt_from`."""
    specs = []
    for model in models_of(step):
        upstream = [name for name in model.depends if name in sql_models()]
        columns = [dg.TableColumn(name, description=text) for name, text in model.columns.items()]
        specs.append(
            dg.AssetSpec(
                model.name,
                deps=[*upstream, *(learnt_from if len(upstream) < len(model.depends) else ())],
                description=description(model),
                group_name=group,
                kinds={"duckdb", "sql"},
                partitions_def=PARTITIONS,
                metadata={"dagster/column_schema": dg.TableSchema(columns)} if columns else None,
            )
        )
    return specs


def materialized(
    rows: Mapping[str, int], extra: Mapping[str, Mapping[str, object]] | None = None
) -> Iterator[dg.MaterializeResult]:
    for name, count in rows.items():
        metadata = {"dagster/partition_row_count": count, **(extra or {}).get(name, {})}
        yield dg.MaterializeResult(asset_key=name, metadata=metadata)  # type: ignore[arg-type]
