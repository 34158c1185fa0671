"""What a step works with: a partition's stored tables in DuckDB, and its stored models."""

import logging
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

import pandas as pd
from threadpoolctl import ThreadpoolController

from pvp_pipeline.models.games.compositions import Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.games.seats import SeatedGames
from pvp_pipeline.models.storage import dump_model
from pvp_pipeline.progress import partway
from pvp_pipeline.store.arrays import read_seated
from pvp_pipeline.store.atomic import write_atomically
from pvp_pipeline.store.database import (
    Database,
    attach,
    connect_briefly,
    define,
    export,
    parquet,
    scalar,
)
from pvp_pipeline.store.partition import Partition
from pvp_pipeline.store.sql_models import COUNTING, models_of, sql_models
from pvp_pipeline.store.stored_arrays import stored_compositions, stored_matchups
from pvp_pipeline.store.stored_models import stored_model

log = logging.getLogger(__name__)

T = TypeVar("T")
_SLOW_BYTES = 500_000


@dataclass(frozen=True)
class Workspace:
    partition: Partition
    db: Database
    scratch: Path
    _attached: set[str] = field(default_factory=set)

    def announce(self, step: str, share: float) -> None:
        """Say what is happening, where the data is large enough to keep someone waiting.
        `share` is roughly how much of a patch's time comes before this step."""
        if self.partition.staged_bytes > _SLOW_BYTES:
            log.info("  %s", step, extra=partway(share))

    def use(self, *tables: str) -> None:
        """Make stored tables of this partition readable under their names."""
        for name in (name for name in tables if name not in self._attached):
            model = sql_models().get(name)
            if name == "stg_matches":
                files = parquet(self.partition.staged_files)
                # Rows that an earlier release staged have no position until they are read again.
                query = f"""
                    SELECT *, file_index AS batch FROM {files}
                    UNION ALL BY NAME SELECT NULL::BIGINT AS row_position WHERE false
                """
                self.db.execute(f"CREATE OR REPLACE VIEW {name} AS {query}")
            elif model is not None and model.view:
                self.use(*model.depends)
                define(self.db, name)
            else:
                self._count(name)
                attach(self.db, name, self.table(name))
                self._attached.add(name)

    def _count(self, *tables: str) -> None:
        """Counting needs nothing but the staged rows, so what is missing of it is made."""
        for name in tables:
            model = sql_models().get(name)
            if model and model.step in COUNTING and not self.table(name).exists():
                self.run_sql(model.step, only=name)

    def table(self, name: str) -> Path:
        compares = name in sql_models() and sql_models()[name].step == "changes"
        return (self.partition.changes if compares else self.partition.build).table(name)

    def run_sql(
        self, step: str, frames: Mapping[str, pd.DataFrame] | None = None, only: str | None = None
    ) -> dict[str, int]:
        """Build a step's SQL models from stored tables and `frames`. Returns their rows."""
        rows = {}
        for name, frame in (frames or {}).items():
            self.db.register(name, frame)
        for model in [sql_models()[only]] if only else models_of(step):
            self.use(*(name for name in model.depends if name not in (frames or {})))
            if model.view:
                rows[model.name] = self.games()
            else:
                rows[model.name] = export(self.db, model.select, self.table(model.name))
        return rows

    def games(self) -> int:
        self.use("accepted_matches")
        return int(scalar(self.db, "SELECT sum(wins_a + wins_b + draws) FROM accepted_matches"))

    def compositions(self) -> Compositions:
        self._count("numbered_compositions", "encodings")
        return stored_compositions(self.db, self.partition.build)

    def matchups(self) -> Matchups:
        self._count("training_rows")
        return stored_matchups(self.db, self.partition.build, sided=self.partition.sided)

    def seated(self) -> SeatedGames | None:
        self.use("seated_rows")
        return read_seated(self.db, self.compositions(), sided=self.partition.sided)

    def save(self, name: str, model: object) -> None:
        write_atomically(self.partition.build.model(name), dump_model(model))

    def load(self, kind: type[T], name: str) -> T:
        return stored_model(self.partition.build, kind, name)


@lru_cache(1)
def _pools(_modules: int) -> ThreadpoolController:
    """Finding the libraries is slow, and only an import can add one."""
    return ThreadpoolController()


@contextmanager
def open_workspace(partition: Partition) -> Iterator[Workspace]:
    # One BLAS thread: the matrices are small, and parallel runs would fight over the cores.
    with (
        partition.game.home.scratch() as scratch,
        connect_briefly(scratch) as db,
        _pools(len(sys.modules)).limit(limits=1),
    ):
        yield Workspace(partition, db, scratch)
