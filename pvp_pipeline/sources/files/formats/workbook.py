"""Excel and OpenDocument workbooks: a table for each sheet."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.files.formats.table import (
    Fits,
    Row,
    Table,
    as_cell,
    check_width,
    find_header,
    spooled,
)

Cells = list[list[Any]]


def read_sheets(path: Path, origin: str, only: str | None) -> dict[str, Cells]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        names = [name for name in book.sheet_names if only in (None, name)]
        sheets = {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in names}
    except CalamineError as error:
        raise PvpError(f"{origin} cannot be read as a workbook: {error}") from None
    if not sheets:
        listed = ", ".join(book.sheet_names)
        raise PvpError(f"{origin} has the sheets {listed}. Choose with --sheet.")
    return sheets


def sheet_table(cells: Cells, scratch: Path, origin: str, fits: Fits, *, no_header: bool) -> Table:
    def rows() -> Iterator[Row]:
        return enumerate(([as_cell(value) for value in row] for row in cells), 1)

    line, header = find_header(rows(), fits, absent=no_header)
    check_width(origin, len(header))
    decimals = {n for row in cells[line:] for n, v in enumerate(row) if isinstance(v, float)}
    return Table(
        list(header),
        spooled(lambda: islice(rows(), line, None), len(header), scratch),
        decimal_columns=frozenset(decimals),
    )
