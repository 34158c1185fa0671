"""The table that every format becomes, and how its header is found."""

import csv
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from itertools import islice
from pathlib import Path
from statistics import median_low

from pvp_pipeline import limits
from pvp_pipeline.errors import PvpError
from pvp_pipeline.models.games.compositions import JOINER
from pvp_pipeline.store.database import file_literal, literal

_MOST_TITLE_ROWS = 30

Row = tuple[int, Sequence[str]]
# Scores a row as the header: at least 1 where it has every column that is needed.
Fits = Callable[[Sequence[str]], float]


class MisfitError(PvpError):
    """The options do not describe this file, though others may."""

    def __init__(self, origin: str, message: str) -> None:
        super().__init__(f"{origin}{message}")
        self.origin = origin


@dataclass(frozen=True)
class Table:
    """Text columns `c0`, `c1`, ... under `header`. A list is its items, each after `JOINER`.

    `numbered` gives a query that also has `source_row`, and `broken` for rows with stray cells.
    `fast`, where there is one, reads the same cells without those; it fails on untidy files.
    `part` holds the option that chooses this table among the file's others.
    """

    header: list[str]
    numbered: Callable[[], str]
    fast: str | None = None
    delimiter: str = ","
    decimal_columns: frozenset[int] = frozenset()
    notices: tuple[str, ...] = ()
    part: Mapping[str, str] = field(default_factory=dict)


def find_header(rows: Iterator[Row], fits: Fits, *, absent: bool = False) -> Row:
    """The first row that fits best; failing that, the first as wide as the rows usually are.
    Where the header is `absent`, the columns are numbered from 1."""
    candidates = list(islice((r for r in rows if any(map(str.strip, r[1]))), _MOST_TITLE_ROWS))
    if not candidates:
        return 0, []
    if absent:
        return 0, [str(n + 1) for n in range(max(len(cells) for _, cells in candidates))]
    filled = {number: [n for n, c in enumerate(cells) if c.strip()] for number, cells in candidates}
    usual = median_low(places[-1] for places in filled.values())

    def rank(row: Row) -> tuple[float, bool]:
        fit, places = fits(row[1]), filled[row[0]]
        return fit if fit >= 0.5 else 0, len(row[1]) > usual and 2 * len(places) > usual

    return max(candidates, key=rank)


def check_width(origin: str, columns: int) -> None:
    if columns > limits.COLUMNS:
        raise MisfitError(origin, f" has more than {limits.COLUMNS:,} columns, which is the limit.")


def spooled(rows: Callable[[], Iterable[Row]], width: int, scratch: Path) -> Callable[[], str]:
    """A `Table.numbered` for rows of any length: written once, for DuckDB to read strictly."""

    @cache
    def query() -> str:
        path, padding = scratch / f"rows-{uuid.uuid4().hex}.csv", [""] * width
        with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
            csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_ALL).writerows(
                (*[*cells, *padding][:width], number, any(map(str.strip, cells[width:])))
                for number, cells in rows()
            )
        extra = f"c{width}::BIGINT AS source_row, c{width + 1}::BOOLEAN AS broken"
        return (
            f"SELECT * EXCLUDE (c{width}, c{width + 1}), {extra} "
            f"FROM {read_csv(path, width + 2, ',', skip=0)}"
        )

    return query


def read_csv(path: Path, width: int, delimiter: str, skip: int) -> str:
    columns = ", ".join(f"'c{n}': 'VARCHAR'" for n in range(width))
    return (
        f"read_csv({file_literal(path)}, columns = {{{columns}}}, delim = {literal(delimiter)}, "
        f"skip = {skip}, header = false, auto_detect = false, quote = '\"', escape = '\"', "
        "compression = 'none', hive_partitioning = false)"
    )


def as_cell(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, list):
        return "".join(JOINER + as_cell(item) for item in value)
    if isinstance(value, float):
        return "" if value != value else repr(value).removesuffix(".0")
    if isinstance(value, date):
        return value.isoformat()
    return "" if value is None else str(value)
