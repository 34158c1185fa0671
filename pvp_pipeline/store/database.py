"""In-memory DuckDB over Parquet files. Users' text reaches SQL only as a parameter or `literal`."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any
from uuid import uuid4

import duckdb

from pvp_pipeline.errors import PvpError
from pvp_pipeline.store.atomic import replacing
from pvp_pipeline.store.sql_models import sql_folder, sql_models

Database = duckdb.DuckDBPyConnection

# Past this DuckDB spills to disk, so memory does not grow with the file.
_MEMORY_LIMIT = "1GB"
_SESSION = "SET TimeZone = 'UTC'; SET enable_progress_bar = false"

_engine: ContextVar[Database | None] = ContextVar("engine", default=None)


@contextmanager
def connect(scratch: Path) -> Iterator[Database]:
    config: dict[str, Any] = {
        "memory_limit": _MEMORY_LIMIT,
        "temp_directory": str(scratch / "spill"),
        # Joins run in the order written. Left to choose, DuckDB may first join two tables on a
        # column they share with a third, such as the context, which pairs every row with every row.
        "disabled_optimizers": "join_order",
        "autoinstall_known_extensions": False,
        # Our files are local, so the system caches them already.
        "enable_external_file_cache": False,
        "python_enable_replacements": False,
    }
    with duckdb.connect(config=config) as db:
        db.execute(_SESSION)
        db.execute((sql_folder() / "macros.sql").read_text("utf-8"))
        yield db


@contextmanager
def one_engine(scratch: Path) -> Iterator[None]:
    """Starting DuckDB costs more than a small patch's queries, so a run's steps may share it."""
    with connect(scratch) as db:
        db.execute("SET threads = 1")  # on so few rows, handing work out costs more than it saves
        token = _engine.set(db)
        try:
            yield
        finally:
            _engine.reset(token)


@contextmanager
def connect_briefly(scratch: Path) -> Iterator[Database]:
    """An empty database like `connect`'s, for work that changes none of the engine's settings."""
    if (engine := _engine.get()) is None:
        with connect(scratch) as db:
            yield db
        return
    catalog = f"step_{uuid4().hex}"
    engine.execute(f"ATTACH ':memory:' AS {catalog}")
    try:
        with engine.cursor() as db:
            yield db.execute(f"{_SESSION}; SET search_path = '{catalog},memory'")
    finally:
        engine.execute(f"DETACH {catalog}")


def literal(text: str) -> str:
    return "'" + text.replace("\0", "").replace("'", "''") + "'"


def file_literal(path: Path) -> str:
    """A path for DuckDB to read, with its wildcard characters made plain."""
    return literal(re.sub(r"[*?\[]", r"[\g<0>]", str(path)))


def parquet(paths: Sequence[Path], options: str = "") -> str:
    files = ", ".join(map(file_literal, paths))
    return f"read_parquet([{files}], hive_partitioning = false{options})"


def attach(db: Database, name: str, path: Path, *, temporary: bool = False) -> None:
    """Make a stored table readable under `name`."""
    if not path.exists():
        raise PvpError(f"{path} is missing. Materialize the assets upstream of this one first.")
    db.execute(f"CREATE OR REPLACE {'TEMP' * temporary} VIEW {name} AS FROM {parquet([path])}")


def define(db: Database, model: str, *, as_table: bool = False) -> None:
    """Make a SQL model readable under its own name."""
    kind = "TABLE" if as_table else "VIEW"
    db.execute(f"CREATE OR REPLACE {kind} {model} AS {sql_models()[model].select}")


def export(db: Database, query: str, path: Path) -> int:
    """Write a query's rows as Parquet, atomically. Returns how many."""
    with replacing(path) as temporary:
        return int(scalar(db, f"COPY ({query}) TO {literal(str(temporary))} (FORMAT parquet)"))


def row(db: Database, query: str, *parameters: object) -> tuple[Any, ...]:
    return db.execute(query, parameters).fetchall()[0]


def scalar(db: Database, query: str, *parameters: object) -> Any:
    return row(db, query, *parameters)[0]


def records(db: Database, query: str, *parameters: object) -> list[dict[str, Any]]:
    result = db.execute(query, parameters)
    names = [column[0] for column in result.description]
    return [dict(zip(names, values, strict=True)) for values in result.fetchall()]
