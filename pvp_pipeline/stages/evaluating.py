"""Cross-validate the methods on a stored patch."""

from collections.abc import Collection
from pathlib import Path

import pandas as pd

from pvp_pipeline.evaluation.cross_validation import cross_validate
from pvp_pipeline.settings import Settings
from pvp_pipeline.store.atomic import write_atomically
from pvp_pipeline.store.partition import Partition
from pvp_pipeline.store.workspace import Workspace


def evaluation_path(partition: Partition) -> Path:
    return partition.folder / "evaluation.csv"


def evaluate(
    work: Workspace, settings: Settings, folds: int, only: Collection[str]
) -> pd.DataFrame:
    scores = cross_validate(work.compositions(), work.matchups(), settings, folds, only)
    write_atomically(evaluation_path(work.partition), scores.to_csv(index=False))
    return scores
