"""The pipeline's own SQL, run on a DataFrame with no home folder."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import Columns, GameConfig
from pvp_pipeline.models.games.patch import Patch
from pvp_pipeline.sources.base import Request
from pvp_pipeline.sources.files import source as user_file
from pvp_pipeline.sources.files.formats.opening import DataFile
from pvp_pipeline.sources.files.settling import settle
from pvp_pipeline.sources.staging import check_limits
from pvp_pipeline.store.arrays import read_compositions, read_matchups, read_seated
from pvp_pipeline.store.database import Database, connect, define
from pvp_pipeline.store.sql_models import COUNTING, models_of

ORIGIN = "The DataFrame"


@dataclass(frozen=True)
class Counted(Patch):
    notices: tuple[str, ...] = ()


@contextmanager
def as_file(frame: pd.DataFrame) -> Iterator[tuple[Database, Path]]:
    """A database, and the frame as a temporary file, so that one reader serves files and frames."""
    if not isinstance(frame, pd.DataFrame):
        raise PvpError(f"Expected a pandas DataFrame, not {type(frame).__name__}.")
    with tempfile.TemporaryDirectory() as folder, connect(Path(folder)) as db:
        path = Path(folder) / "frame.parquet"
        frame = frame.rename(columns=str)
        kinds = {name: pd.api.types.infer_dtype(column) for name, column in frame.items()}
        mixed = [
            name
            for name, kind in kinds.items()
            if kind.startswith("mixed") and not frame[name].map(pd.api.types.is_list_like).any()
        ]
        try:
            frame.astype(dict.fromkeys(mixed, "string")).to_parquet(path, index=False)
        except (ValueError, TypeError) as error:
            raise PvpError(f"{ORIGIN} cannot be read: {error}") from None
        yield db, path


def count(db: Database, path: Path, columns: Columns) -> Counted:
    """Stage and count one patch's file. The counting models stay in `db`."""
    config = GameConfig(name=ORIGIN, columns=columns)
    reading = user_file.read(Request(db, [path], ORIGIN, "", config, path.parent))
    define(db, "stg_matches", as_table=True)
    patches = check_limits(db, ORIGIN)["patches"]
    if len(patches) != 1:
        raise PvpError(
            f"{ORIGIN} holds {len(patches)} patches with games. Give one at a time, such as each "
            "part of `matches.groupby('patch')`."
        )
    db.execute("ALTER TABLE stg_matches ADD COLUMN batch INTEGER DEFAULT 0")
    for step in COUNTING:
        run_sql(db, step)
    compositions, matchups = read_compositions(db), read_matchups(db, sided=reading.sided)
    seated = read_seated(db, compositions, sided=reading.sided)
    return Counted(compositions, matchups, seated, notices=reading.notices)


def count_inferring(
    db: Database, path: Path, options: Mapping[str, object]
) -> tuple[Counted, Columns]:
    """Count it, working out whatever the options leave open."""
    reading = settle(DataFile(db, path, path.parent, ORIGIN), Columns(), options)
    counted = count(db, path, reading.columns)
    said = (reading.explained(ORIGIN),) if reading.inferred else ()
    return replace(counted, notices=(*said, *counted.notices)), reading.columns


def count_frame(frame: pd.DataFrame, columns: Columns | None = None) -> Counted:
    with as_file(frame) as (db, path):
        return count(db, path, columns or Columns())


def run_sql(db: Database, step: str, frames: Mapping[str, pd.DataFrame] | None = None) -> None:
    for name, frame in (frames or {}).items():
        db.register(name, frame)
    for model in models_of(step):
        define(db, model.name, as_table=not model.view)
