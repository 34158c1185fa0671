"""The comparison of methods. It runs on request, never in the nightly job."""

import dagster as dg
from pydantic import Field

from pvp_pipeline.assets.metadata import table
from pvp_pipeline.assets.partitions import PARTITIONS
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


@dg.asset(partitions_def=PARTITIONS, deps=["training_rows", "encodings"], group_name="on_request")
def evaluation(
    context: dg.AssetExecutionContext, config: EvaluationConfig, home: HomeResource
) -> dg.MaterializeResult:
    """One row per method: cross-validated accuracy, log loss, Brier score and used M."""
    changes = config.model_dump(exclude_none=True, exclude={"folds", "methods"})
    with home.workspace(context.partition_key) as work:
        settings = work.partition.settings.changed(changes)
        scores = evaluate(work, settings, config.folds, config.methods or ())
    rows = scores.round(4).astype(object).where(scores.notna(), None).to_dict("records")
    path = dg.MetadataValue.path(evaluation_path(work.partition))
    return dg.MaterializeResult(
        metadata={"recipe": settings.recipe, "scores": table(rows), "path": path}
    )


EVALUATE = dg.define_asset_job(
    "evaluate",
    dg.AssetSelection.assets(evaluation),
    description="Compare the paper's methods on one game and patch.",
)
