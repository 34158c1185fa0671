"""Parquet, DuckDB and SQLite files, which are opened read-only."""

import sqlite3
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import duckdb

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.files.formats.table import Row, Table, as_cell, check_width, spooled
from pvp_pipeline.store.database import Database, literal, parquet
from pvp_pipeline.store.filesystem import sqlite_uri


def check_settled(path: Path) -> None:
    """Refuse a database whose latest rows are still in a log beside it: a copy would lack them."""
    for log in (path.with_name(path.name + ending) for ending in ("-wal", ".wal")):
        if log.is_file() and log.stat().st_size:
            raise PvpError(
                f"{path} has changes that are still in {log.name}. Close the program that is "
                "writing it, or give a backup of it."
            )


def parquet_table(db: Database, path: Path, origin: str) -> Table:
    try:
        return _relation(db, parquet([path]), "file_row_number + 1", origin)
    except duckdb.Error as error:
        raise PvpError(f"{origin} is a damaged Parquet file: {error}") from None


def parquet_is_nested(db: Database, path: Path) -> bool:
    schema = db.execute(f"DESCRIBE FROM {parquet([path])}").fetchall()
    return any(kind.startswith("STRUCT") or kind.endswith("[][]") for _, kind, *_ in schema)


def parquet_records(path: Path) -> Iterator[tuple[int, dict[str, object]]]:
    from pyarrow.parquet import ParquetFile

    with path.open("rb") as file:
        batches = ParquetFile(file).iter_batches(1000)
        yield from enumerate((record for batch in batches for record in batch.to_pylist()), 1)


def duckdb_tables(db: Database, path: Path, origin: str) -> list[Table]:
    """Views are passed over, since one could read any other file."""
    alias = f"file_{uuid.uuid4().hex}"
    try:
        db.execute(f"ATTACH {literal(str(path))} AS {alias} (TYPE duckdb, READ_ONLY)")
        query = "SELECT schema_name, table_name FROM duckdb_tables() WHERE database_name = ?"
        return [
            replace(
                _relation(db, f"{alias}.{_quoted(schema)}.{_quoted(name)}", "rowid + 1", origin),
                part={"table": name if schema == "main" else f"{schema}.{name}"},
            )
            for schema, name in sorted(db.execute(query, [alias]).fetchall())
        ]
    except duckdb.Error as error:
        reason = str(error).splitlines()[0]
        raise PvpError(f"{origin} cannot be read as a DuckDB file: {reason}") from None


def sqlite_tables(path: Path, scratch: Path, origin: str, view: str | None) -> list[Table]:
    """A view is run only where it is asked for by name."""

    def table(db: sqlite3.Connection, name: str) -> Table:
        def rows() -> Iterator[Row]:
            with _sqlite(path, origin) as again:
                found = again.execute(f"SELECT * FROM {_quoted(name)}")
                yield from enumerate(([as_cell(value) for value in row] for row in found), 1)

        first = db.execute(f"SELECT * FROM {_quoted(name)} LIMIT 100")
        header = [column[0] for column in first.description]
        decimals = {n for row in first for n, value in enumerate(row) if isinstance(value, float)}
        numbered = spooled(rows, len(header), scratch)
        return Table(header, numbered, decimal_columns=frozenset(decimals), part={"table": name})

    query = """
        SELECT name FROM sqlite_master WHERE name NOT LIKE 'sqlite!_%' ESCAPE '!'
            AND (type = 'table' AND rootpage > 0 OR type = 'view' AND name = ?) ORDER BY name
    """
    with _sqlite(path, origin) as db:
        return [table(db, name) for (name,) in db.execute(query, [view]).fetchall()]


@contextmanager
def _sqlite(path: Path, origin: str) -> Iterator[sqlite3.Connection]:
    try:
        address = f"{sqlite_uri(path.resolve())}?mode=ro&immutable=1"
        with closing(sqlite3.connect(address, uri=True)) as db:
            db.execute("PRAGMA trusted_schema = OFF")
            db.text_factory = lambda text: text.decode("utf-8", "replace")
            yield db
    except sqlite3.Error as error:
        raise PvpError(f"{origin} cannot be read as an SQLite file: {error}.") from None


def _relation(db: Database, relation: str, number: str, origin: str) -> Table:
    schema = db.execute(f"DESCRIBE FROM {relation}").fetchall()
    check_width(origin, len(schema))
    kinds = [kind for _, kind, *_ in schema]
    cells = ", ".join(f"{_as_text(f'#{n + 1}', kind)} AS c{n}" for n, kind in enumerate(kinds))
    return Table(
        [name for name, *_ in schema],
        lambda: f"SELECT {cells}, {number} AS source_row, false AS broken FROM {relation}",
        f"SELECT {cells} FROM {relation}",
        decimal_columns=frozenset(n for n, k in enumerate(kinds) if k in ("FLOAT", "DOUBLE")),
    )


def _as_text(column: str, kind: str) -> str:
    # Whole numbers become decimals wherever a column has gaps.
    if kind in ("FLOAT[]", "DOUBLE[]"):
        return f"chr(31) || join_names([{_as_text('item', 'DOUBLE')} FOR item IN {column}])"
    if kind.endswith("]"):
        return f"chr(31) || join_names({column}::VARCHAR[])"
    if kind in ("FLOAT", "DOUBLE"):
        return f"nullif(regexp_replace({column}::VARCHAR, '\\.0$', ''), 'nan')"
    return f"{column}::VARCHAR"


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
