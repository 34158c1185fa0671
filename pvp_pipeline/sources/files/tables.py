"""Open a file of any supported format as a table of text."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import islice
from pathlib import Path

import duckdb

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import Columns
from pvp_pipeline.models.games.compositions import JOINER
from pvp_pipeline.sources.archives import gunzip, unzip, zip_members
from pvp_pipeline.sources.files.text import as_utf8
from pvp_pipeline.store.database import Database, file_literal, literal, parquet

_DELIMITERS = (",", ";", "\t", "|")
_SAMPLE_CHARACTERS = 2**18
_MOST_TITLE_ROWS = 30
_LONGEST_LINE = 2**21

Row = tuple[int, Sequence[str]]


@dataclass(frozen=True)
class Table:
    """Text columns `c0`, `c1`, ... under `header`. A list is its items, each after `JOINER`.

    `numbered` gives a query that also has `source_row`, and `broken` for rows with stray cells.
    `fast`, where there is one, reads the same cells without those; it fails on untidy files.
    """

    header: list[str]
    numbered: Callable[[], str]
    fast: str | None = None
    delimiter: str = ","
    decimal_columns: frozenset[int] = frozenset()
    notices: tuple[str, ...] = ()


@dataclass(frozen=True)
class TableOpener:
    """`fits` scores a row as the header: at least 1 where it has every column that is needed."""

    db: Database
    scratch: Path
    origin: str
    columns: Columns
    fits: Callable[[Sequence[str]], float]

    def open(self, path: Path) -> Table:
        path = self._unpacked(path)
        with path.open("rb") as file:
            magic = file.read(4)
        if magic == b"PAR1":
            return self._parquet(path)
        if magic in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
            return self._workbook(path)
        path, notices = as_utf8(path, self.columns.encoding, self.scratch, self.origin)
        with path.open(encoding="utf-8", newline="") as file:
            sample = file.read(_SAMPLE_CHARACTERS)
        if not sample.strip():
            raise PvpError(f"{self.origin} is empty.")
        is_json = sample.lstrip("[ \t\r\n").startswith("{")
        table = self._json(path, sample) if is_json else self._delimited(path, sample)
        return replace(table, notices=tuple(notices))

    def _unpacked(self, path: Path) -> Path:
        with path.open("rb") as file:
            magic = file.read(4)
        if magic.startswith(b"\x1f\x8b"):
            return gunzip(path, self.scratch / "unpacked", self.origin)
        if magic != b"PK\x03\x04":
            return path
        members = zip_members(path, self.origin)
        if {"[Content_Types].xml", "mimetype"} & set(members):
            return path
        if len(members) != 1:
            raise PvpError(f"{self.origin} holds {len(members)} files. Unpack it and give those.")
        return unzip(path, self.scratch / "unpacked", self.origin)[members[0]]

    def _parquet(self, path: Path) -> Table:
        try:
            schema = self.db.execute(f"DESCRIBE FROM {parquet([path])}").fetchall()
        except duckdb.Error as error:
            raise PvpError(f"{self.origin} is a damaged Parquet file: {error}") from None
        kinds = [kind for _, kind, *_ in schema]
        cells = ", ".join(f"{_as_text(f'#{n + 1}', kind)} AS c{n}" for n, kind in enumerate(kinds))
        numbers = "file_row_number + 1 AS source_row, false AS broken"
        return Table(
            [name for name, *_ in schema],
            lambda: f"SELECT {cells}, {numbers} FROM {parquet([path])}",
            f"SELECT {cells} FROM {parquet([path])}",
            decimal_columns=frozenset(n for n, k in enumerate(kinds) if k in ("FLOAT", "DOUBLE")),
        )

    def _delimited(self, path: Path, sample: str) -> Table:
        def rows(lines: Iterable[str], delimiter: str, strict: bool) -> Iterator[Row]:
            reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
            while True:
                line = reader.line_num + 1
                try:
                    yield line, next(reader)
                except StopIteration:
                    return
                except csv.Error as error:
                    if not strict:
                        return
                    raise PvpError(
                        f"{self.origin}, row {line}: a quotation mark is not closed, or a cell is "
                        f"far too long ({error})."
                    ) from None

        found = {
            d: self._header(rows(io.StringIO(sample, newline=""), d, False)) for d in _DELIMITERS
        }
        delimiter = max(found, key=lambda d: (self.fits(found[d][1]), len(found[d][1])))
        line, header = found[delimiter]

        def numbered() -> str:
            with path.open(encoding="utf-8", newline="") as file:
                lines = (
                    self._bounded(text) for text in iter(lambda: file.readline(_LONGEST_LINE), "")
                )
                body = (row for row in rows(lines, delimiter, True) if row[0] > line)
                return self._tidied(body, len(header))

        fast = f"FROM {_read_csv(path, len(header), delimiter, skip=line)}"
        # DuckDB and Python count lines differently around titles and line breaks in a header.
        plain = line == 1 and not any("\n" in cell or "\r" in cell for cell in header)
        return Table(list(header), numbered, fast if plain else None, delimiter)

    def _bounded(self, line: str) -> str:
        if len(line) >= _LONGEST_LINE:
            raise PvpError(
                f"{self.origin} has a line over the limit of {_LONGEST_LINE:,} characters."
            )
        return line.rstrip(" \r\n\x1a") + "\n"

    def _json(self, path: Path, sample: str) -> Table:
        def parse(text: str, number: int) -> object:
            try:
                # Numbers stay as written, or the patch 9.10 would become 9.1.
                return json.loads(text, parse_float=str, parse_int=str)
            except (ValueError, RecursionError) as error:
                raise PvpError(f"{self.origin}, line {number}: not valid JSON ({error}).") from None

        def objects() -> Iterator[tuple[int, dict[str, object]]]:
            with path.open(encoding="utf-8") as file:
                whole = parse(file.read(), 1) if sample.lstrip().startswith("[") else None
                lines = ((n, parse(line, n)) for n, line in enumerate(file, 1) if line.strip())
                for number, item in enumerate(whole, 1) if isinstance(whole, list) else lines:
                    if not isinstance(item, dict):
                        raise PvpError(f"{self.origin}, row {number}: not a JSON object.")
                    yield number, item

        header = list({key: None for _, item in objects() for key in item})
        body = lambda: ((n, [_cell(item.get(key)) for key in header]) for n, item in objects())  # noqa: E731
        return Table(header, lambda: self._tidied(body(), len(header)))

    def _workbook(self, path: Path) -> Table:
        from python_calamine import CalamineError, CalamineWorkbook

        try:
            with path.open("rb") as file:
                book = CalamineWorkbook.from_filelike(file)
            names = [name for name in book.sheet_names if self.columns.sheet in (None, name)]
            sheets = {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in names}
        except CalamineError as error:
            raise PvpError(f"{self.origin} cannot be read as a workbook: {error}") from None

        def rows(name: str) -> Iterator[Row]:
            return enumerate(([_cell(value) for value in row] for row in sheets[name]), 1)

        headers = {name: self._header(rows(name)) for name in names}
        if not names or sum(self.fits(header) >= 1 for _, header in headers.values()) > 1:
            raise PvpError(
                f"{self.origin} has the sheets {', '.join(book.sheet_names)}. Choose with --sheet."
            )
        name = max(names, key=lambda each: self.fits(headers[each][1]))
        line, header = headers[name]
        decimals = {n for r in sheets[name][line:] for n, v in enumerate(r) if isinstance(v, float)}
        return Table(
            list(header),
            lambda: self._tidied(islice(rows(name), line, None), len(header)),
            decimal_columns=frozenset(decimals),
        )

    def _header(self, rows: Iterator[Row]) -> Row:
        """The first row that fits best; failing that, the first of the fullest."""
        candidates = list(islice((r for r in rows if any(map(str.strip, r[1]))), _MOST_TITLE_ROWS))
        rank = lambda row: (self.fits(row[1]), sum(map(bool, row[1])))  # noqa: E731
        return max(candidates, key=rank, default=(0, []))

    def _tidied(self, rows: Iterable[Row], width: int) -> str:
        """Write rows of any length as a file that DuckDB reads strictly; gives its query."""
        path, padding = self.scratch / "tidied.csv", [""] * width
        with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
            csv.writer(file).writerows(
                (*[*cells, *padding][:width], number, any(map(str.strip, cells[width:])))
                for number, cells in rows
            )
        extra = f"c{width}::BIGINT AS source_row, c{width + 1}::BOOLEAN AS broken"
        return f"SELECT *, {extra} FROM {_read_csv(path, width + 2, ',', skip=0)}"


def _read_csv(path: Path, width: int, delimiter: str, skip: int) -> str:
    columns = ", ".join(f"'c{n}': 'VARCHAR'" for n in range(width))
    return (
        f"read_csv({file_literal(path)}, columns = {{{columns}}}, delim = {literal(delimiter)}, "
        f"skip = {skip}, header = false, auto_detect = false, quote = '\"', escape = '\"', "
        "compression = 'none', hive_partitioning = false)"
    )


def _as_text(column: str, kind: str) -> str:
    if kind.endswith("]"):
        return f"chr(31) || join_names({column}::VARCHAR[])"
    if kind in ("FLOAT", "DOUBLE"):
        # Whole numbers become decimals wherever a column has gaps.
        return f"nullif(regexp_replace({column}::VARCHAR, '\\.0$', ''), 'nan')"
    return f"{column}::VARCHAR"


def _cell(value: object) -> str:
    if isinstance(value, list):
        return "".join(JOINER + _cell(item) for item in value)
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, date):
        return value.isoformat()
    return "" if value is None else str(value)
