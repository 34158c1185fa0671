"""Run config for the model assets, and the partition that each step of a run then works on.

M, recipe or seed given to any model asset hold for the whole run, since its steps feed each other.
Such a run is a trial. Its results go apart, or the sensor would build over them.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import dagster as dg

from pvp_pipeline.errors import PvpError
from pvp_pipeline.resources.home import HomeResource
from pvp_pipeline.store.partition import Partition
from pvp_pipeline.store.workspace import Workspace, open_workspace

_MODEL_OPS = ("rating_model", "counter_search", "counter_table_m", "supported_model", "measure_")

# A schema and not a `dg.Config`, which cannot take both `m: 5` and `m: [3, 5]`.
MODEL_CONFIG = {
    "m": dg.Field(
        dg.ScalarUnion(int, [int]), is_required=False, description="Sizes of counter table."
    ),
    "recipe": dg.Field(
        str, is_required=False, description="`default`, `counted` or the slow `paper`."
    ),
    "seed": dg.Field(int, is_required=False, description="Seeds folds, starts and resamples."),
}

Context = dg.AssetExecutionContext | dg.AssetCheckExecutionContext


def _changes(context: Context) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    ops: Any = context.run.run_config.get("ops") or {}
    for op in (op for name, op in ops.items() if name.startswith(_MODEL_OPS)):
        for name, value in (op.get("config") or {}).items():
            if name == "m":
                changes.setdefault("m", []).extend([value] if isinstance(value, int) else value)
            elif changes.setdefault(name, value) != value:
                raise PvpError(f"This run gives two values of {name}: {changes[name]}, {value}.")
    return changes


@contextmanager
def workspace(context: Context, home: HomeResource) -> Iterator[Workspace]:
    partition = Partition.from_key(home.open(), context.partition_key)
    if (settings := partition.settings.changed(_changes(context))) != partition.settings:
        partition = replace(partition, trial=settings)
    with open_workspace(partition) as work:
        yield work
