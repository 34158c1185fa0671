"""The comparison of methods. It runs on request, never in the nightly job."""

import warnings
from collections.abc import Iterator
from typing import Any

import dagster as dg
from pydantic import Field

from pvp_pipeline.assets.metadata import table
from pvp_pipeline.assets.partitions import PARTITIONS
from pvp_pipeline.assets.trials import workspace
from pvp_pipeline.models.games.matchups import FOLDS
from pvp_pipeline.resources.home import HomeResource
from pvp_pipeline.stages.evaluating import evaluate, evaluation_path


class EvaluationConfig(dg.Config):
    """Options left out take the home folder's settings."""

    folds: int = Field(default=FOLDS, ge=1, le=FOLDS)
    methods: list[str] | None = None
    recipe: str | None = None
    m: list[int] | None = None
    epochs: int | None = None
    beta_n: float | None = None
    beta_m: float | None = None
    device: str | None = None
    seed: int | None = None


_SPEC = dg.AssetSpec(
    "evaluation",
    deps=["training_rows", "encodings"],
    partitions_def=PARTITIONS,
    group_name="on_request",
    description="One row per method: cross-validated accuracy, log loss, Brier score and used M. "
    "It can take hours, so *Materialize all* leaves it out. Launch the job `evaluate`.",
)


with warnings.catch_warnings(action="ignore", category=dg.BetaWarning):
    # The one kind of runnable asset that *Materialize all* passes over.
    _observable = dg.multi_observable_source_asset(specs=[_SPEC])


@_observable
def evaluation(
    context: dg.AssetExecutionContext, config: EvaluationConfig, home: HomeResource
) -> Iterator[dg.ObserveResult]:
    changes = config.model_dump(exclude_none=True, exclude={"folds", "methods"})
    with workspace(context, home) as work:
        settings = work.partition.settings.changed(changes)
        scores = evaluate(work, settings, config.folds, config.methods or ())
    rows = scores.round(4).astype(object).where(scores.notna(), None).to_dict("records")
    path = dg.MetadataValue.path(evaluation_path(work.partition))
    metadata: dict[str, Any] = {"recipe": settings.recipe, "scores": table(rows), "path": path}
    context.log_event(dg.AssetMaterialization(_SPEC.key, None, metadata, context.partition_key))
    yield dg.ObserveResult(asset_key=_SPEC.key, metadata=metadata)


EVALUATE = dg.define_asset_job(
    "evaluate",
    dg.AssetSelection.assets(evaluation),
    description="Compare the paper's methods on one game and patch.",
)
