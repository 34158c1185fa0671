"""A patch's trained models, by name."""

import logging
from dataclasses import replace
from typing import TypeVar

import pandas as pd

from pvp_pipeline.errors import PvpError
from pvp_pipeline.models.counters.table import CounterTable
from pvp_pipeline.models.counters.training import SupportedModel
from pvp_pipeline.models.picks.model import PickExtras
from pvp_pipeline.models.predictor import Predictor
from pvp_pipeline.models.rating.model import Rating, RatingModel
from pvp_pipeline.models.storage import load_model
from pvp_pipeline.store.partition import Build, Partition

log = logging.getLogger(__name__)

T = TypeVar("T")

# Each is an asset's key, and the name of the file it stores.
RATING, SEARCH, SUPPORTED = "rating_model", "counter_search", "supported_model"
# Stored with the rating, where players are known.
PLAYERS = "player_model"
# Stored with the measures.
PICKS = "pick_model"


def table_name(m: int) -> str:
    return f"counter_table_m{m}"


def stored_model(build: Build, kind: type[T], name: str) -> T:
    path = build.model(name)
    if not path.exists():
        raise PvpError(f"{path} is missing. Materialize the asset {name} first.")
    return load_model(kind, path)


def stored_history(partition: Partition) -> pd.DataFrame | None:
    """The table `element_history`, if the last report was made from the last models."""
    release = partition.release
    if release is None or release.build != partition.measured_build().folder.name:
        return None
    path = Build(partition.folder / release.fingerprint).table("element_history")
    return pd.read_parquet(path) if path.exists() else None


def _with_history(partition: Partition, rating: Rating) -> RatingModel:
    """In a thin patch, the elements' effects are those that borrow from earlier patches."""
    model, history = rating.model, stored_history(partition)
    if history is None or not history["used"].any():
        return model
    log.info("Patch %s is thin, so its strengths borrow from earlier patches.", partition.patch)
    borrowed = history.set_index("element")["log_effect"][list(model.vocabulary.elements)]
    weights = model.weights.copy()
    weights[: len(borrowed)] += borrowed.to_numpy() - rating.elements.value
    return replace(model, weights=weights)


def load_predictor(partition: Partition, m: int | None = None) -> Predictor:
    """The supported model; or the table at `m`, where 1 is the rating alone."""
    build, measured = partition.measured_build(), partition.measured
    if measured and (damaged := measured.damaged(build.folder)):
        raise PvpError(f"{damaged[0]} is damaged. Run `pvp refresh` to rebuild it.")
    rating = _with_history(partition, stored_model(build, Rating, RATING))
    supported = stored_model(build, SupportedModel, SUPPORTED)
    if m is None:
        has_extras = build.model(PICKS).exists()
        extras = stored_model(build, PickExtras, PICKS) if has_extras else PickExtras()
        return Predictor.supported(rating, supported, extras)
    if build.model(table_name(m)).exists():
        return Predictor(rating, stored_model(build, CounterTable, table_name(m)))
    if m in (1, supported.table.m):
        return Predictor(rating, supported.table if m > 1 else None)
    sizes = ", ".join(map(str, sorted({1, supported.table.m, *partition.settings.m})))
    raise PvpError(f"There is no counter table at M = {m}. Choose from {sizes}.")
