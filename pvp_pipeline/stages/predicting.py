"""Win values for the rows of a user's file, from a patch's stored models."""

import logging
from pathlib import Path

import numpy as np
import pandas as pd

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import Columns
from pvp_pipeline.models.compositions import Array, Compositions, Vocabulary
from pvp_pipeline.models.counter_table import CounterTable
from pvp_pipeline.models.counter_training import SupportedModel
from pvp_pipeline.models.predictor import Predictor
from pvp_pipeline.models.rating import Rating
from pvp_pipeline.sources.files.pairings import read_pairings
from pvp_pipeline.stages.learning import RATING, SUPPORTED, table_name
from pvp_pipeline.stages.workspace import stored_model
from pvp_pipeline.store.database import connect
from pvp_pipeline.store.partition import Partition

log = logging.getLogger(__name__)


def load_predictor(partition: Partition, m: int | None = None) -> Predictor:
    """The supported model; or the table at `m`, where 1 is the rating alone."""
    build, measured = partition.measured_build(), partition.measured
    if measured and (damaged := measured.damaged(build.folder)):
        raise PvpError(f"{damaged[0]} is damaged. Run `pvp refresh` to rebuild it.")
    rating = stored_model(build, Rating, RATING).model
    supported = stored_model(build, SupportedModel, SUPPORTED)
    if m is None:
        return Predictor(rating, supported.table, supported.element_counters)
    if build.model(table_name(m)).exists():
        return Predictor(rating, stored_model(build, CounterTable, table_name(m)))
    if m in (1, supported.table.m):
        return Predictor(rating, supported.table if m > 1 else None)
    sizes = ", ".join(map(str, sorted({1, supported.table.m, *partition.settings.m})))
    raise PvpError(f"There is no counter table at M = {m}. Choose from {sizes}.")


def predict_file(partition: Partition, path: Path, m: int | None) -> pd.DataFrame:
    """One row per row of the file, in order. `win_a` is empty where a pick is missing."""
    if not path.is_file():
        raise PvpError(f"{path} is not there; give a file.")
    predictor, config = load_predictor(partition, m), partition.game.config
    choices = [config.columns, *config.file_columns.values(), Columns()]
    with partition.game.home.scratch() as scratch, connect(scratch) as db:
        pairings = read_pairings(db, path, scratch, choices, predictor.rating.vocabulary)
    return pairings.rows.assign(win_a=pairings.scatter(predict(predictor, pairings.compositions)))


def predict(predictor: Predictor, sides: Compositions) -> Array:
    """`sides` holds every side A, then every side B, in any vocabulary."""
    vocabulary = predictor.rating.vocabulary
    _warn_of_unknown_names(sides.vocabulary, vocabulary)
    first = np.arange(len(sides) // 2)
    return predictor(sides.in_vocabulary(vocabulary), first, first + len(first))


def _warn_of_unknown_names(asked: Vocabulary, known: Vocabulary) -> None:
    if picks := sorted(set(asked.elements) - set(known.elements)):
        log.warning("Not seen in this patch, so taken as average: %s.", _some(picks))
    contexts = [
        asked.context_name(n) for n, c in enumerate(asked.contexts) if c not in known.contexts
    ]
    if contexts:
        log.warning("Contexts not seen in this patch, so given no effect: %s.", _some(contexts))


def _some(names: list[str]) -> str:
    more = f" and {len(names) - 10:,} more" if len(names) > 10 else ""
    return ", ".join(map(repr, names[:10])) + more
