"""CSV and its kin."""

import csv
import io
from collections.abc import Iterable, Iterator
from pathlib import Path

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.files.formats.table import (
    Fits,
    Row,
    Table,
    check_width,
    find_header,
    read_csv,
    spooled,
)

_DELIMITERS = (",", ";", "\t", "|")
_LONGEST_LINE = 2**21


def delimited_table(
    path: Path, sample: str, scratch: Path, origin: str, fits: Fits, *, no_header: bool
) -> Table:
    """`sample` is how the file begins."""
    found = {
        d: find_header(_rows(io.StringIO(sample, newline=""), d), fits, absent=no_header)
        for d in _DELIMITERS
    }
    delimiter = max(found, key=lambda d: (fits(found[d][1]), len(found[d][1])))
    line, header = found[delimiter]
    check_width(origin, len(header))

    def body() -> Iterator[Row]:
        with path.open(encoding="utf-8", newline="") as file:
            lines = (_bounded(t, origin) for t in iter(lambda: file.readline(_LONGEST_LINE), ""))
            yield from (row for row in _rows(lines, delimiter, origin) if row[0] > line)

    fast = f"FROM {read_csv(path, len(header), delimiter, skip=line)}"
    # DuckDB and Python count lines differently around titles and line breaks in a header.
    plain = line <= 1 and not any("\n" in cell or "\r" in cell for cell in header)
    numbered = spooled(body, len(header), scratch)
    return Table(list(header), numbered, fast if plain else None, delimiter)


def _rows(lines: Iterable[str], delimiter: str, origin: str | None = None) -> Iterator[Row]:
    """With no `origin` to blame, the rows just end at a fault."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=bool(origin))
    while True:
        line = reader.line_num + 1
        try:
            yield line, next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            if not origin:
                return
            raise PvpError(
                f"{origin}, row {line}: a quotation mark is not closed, or a cell is far too long "
                f"({error})."
            ) from None


def _bounded(line: str, origin: str) -> str:
    if len(line) >= _LONGEST_LINE:
        raise PvpError(f"{origin} has a line over the limit of {_LONGEST_LINE:,} characters.")
    return line.rstrip(" \r\n\x1a") + "\n"
