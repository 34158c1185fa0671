"""Reading the files that services publish: unpacked, told apart by their columns, and checked."""

import csv
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import duckdb

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.archives import gunzip, unzip
from pvp_pipeline.sources.base import Request
from pvp_pipeline.store.database import file_literal

_HEADER_BYTES = 2**16


def beginning(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEADER_BYTES)


def unpacked(request: Request) -> list[Path]:
    """The batch's files, with each zip or gzip archive replaced by what it holds."""
    files: list[Path] = []
    for number, path in enumerate(request.files):
        target, start = request.scratch / f"unpacked-{number}", beginning(path)
        if start.startswith(b"PK\x03\x04"):
            files += unzip(path, target, request.origin).values()
        elif start.startswith(b"\x1f\x8b"):
            files.append(gunzip(path, target, request.origin))
        else:
            files.append(path)
    return files


def csv_header(path: Path) -> list[str]:
    lines = beginning(path).decode("utf-8-sig", errors="replace").replace("\0", "").splitlines()
    return next(csv.reader(lines[:1]), [])


def csv_as_text(path: Path, columns: Sequence[str]) -> str:
    """SQL that reads a CSV file under the names `columns`. Quoting varies, so all is text."""
    types = ", ".join(f"{name}: 'VARCHAR'" for name in columns)
    return (
        f"read_csv({file_literal(path)}, columns = {{{types}}}, header = true, "
        "auto_detect = false, delim = ',', quote = '\"', escape = '\"', "
        "compression = 'none', hive_partitioning = false)"
    )


def select_columns(path: Path, wanted: Sequence[str]) -> str | None:
    """SQL for the `wanted` columns of a CSV file, or None if it lacks any."""
    header = [name.strip().lower().replace(".", "_") for name in csv_header(path)]
    if not set(wanted) <= set(header):
        return None
    chosen = ", ".join(f"c{header.index(name)} AS {name}" for name in wanted)
    return f"SELECT {chosen} FROM {csv_as_text(path, [f'c{n}' for n in range(len(header))])}"


@contextmanager
def readable(origin: str, expected: str) -> Iterator[None]:
    """Only the first line of DuckDB's message is kept: the rest quotes rows, which name players."""
    cause = None
    try:
        yield
    except (duckdb.DataError, duckdb.ProgrammingError) as error:
        cause = str(error).splitlines()[0]
    except duckdb.Error as error:
        # A damaged Parquet file raises the base class. Other kinds are faults of the machine.
        if type(error) is not duckdb.Error:
            raise
        cause = str(error).splitlines()[0]
    if cause:
        raise PvpError(f"{origin} cannot be read as {expected}: {cause}")
