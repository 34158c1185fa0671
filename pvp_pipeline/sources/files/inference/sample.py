"""The first rows of a table, column by column, with the questions that inference asks of them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import median

import duckdb

from pvp_pipeline.models.games.compositions import JOINER
from pvp_pipeline.sources.files.formats.table import Table
from pvp_pipeline.sources.files.inference.words import words_of
from pvp_pipeline.sources.files.options import SEPARATORS, plain
from pvp_pipeline.store.database import Database, scalar

# Real files have a few odd rows, so "always" means this often.
NEARLY_ALL = 0.9

_MOST_ROWS, _LEAST_ROWS, _MOST_CELLS = 4_000, 200, 200_000
_MOST_VALUES = 50
_NUMBER = re.compile(r"[-+]?[\d.,' ]*\d(e[-+]?\d+)?\s*%?")


@dataclass(frozen=True, eq=False)
class Column:
    """`values` are trimmed and in lower case, and 1.0 is 1."""

    position: int
    name: str
    values: Sequence[str]

    @property
    def words(self) -> tuple[str, ...]:
        return words_of(self.name)

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(filter(None, self.values))

    @cached_property
    def separator(self) -> str | None:
        """A mark other than + that parts nearly every cell into as many pieces, which recur."""
        if not self.counts or self.share(_NUMBER.pattern) > 0.5 > self.share(".*,.*,.*"):
            return None
        for mark in SEPARATORS:
            split = {cell: [piece.strip() for piece in cell.split(mark)] for cell in self.counts}
            sizes = Counter(len(split[cell]) for cell in self.counts.elements())
            ((size, rows),) = sizes.most_common(1)
            pieces = Counter(piece for each in split.values() for piece in set(each))
            recur = "" not in pieces and median(pieces.values()) > 1
            if size > 1 and rows >= NEARLY_ALL * sizes.total() and recur:
                return mark
        return None

    @cached_property
    def items(self) -> list[list[str]]:
        """Each cell's names: several where it holds a team."""
        marks = f"[{re.escape(self.separator or '+')}{JOINER}]"
        split = {value: [p.strip() for p in re.split(marks, value)] for value in self.counts}
        return [list(filter(None, split.get(value, []))) for value in self.values]

    @cached_property
    def vocabulary(self) -> Counter[str]:
        return Counter(item for items in self.items for item in items)

    @cached_property
    def is_list(self) -> bool:
        return self.vocabulary.total() > 1.5 * self.counts.total()

    @cached_property
    def is_numeric(self) -> bool:
        numbers = sum(n for item, n in self.vocabulary.items() if _NUMBER.fullmatch(item))
        others = self.vocabulary.total() - numbers
        return numbers > others and others <= max(1, (1 - NEARLY_ALL) * (numbers + others))

    @cached_property
    def is_text(self) -> bool:
        flags = self.counts.keys() <= {"true", "false", "yes", "no"}
        return not flags and not self.is_numeric

    @cached_property
    def numbers(self) -> list[float | None]:
        known = {v: float(v) for v in self.counts if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", v)}
        return [known.get(value) for value in self.values]

    def share(self, pattern: str) -> float:
        """Of the cells that are not blank, how many match."""
        found = sum(n for value, n in self.counts.items() if re.fullmatch(pattern, value))
        return found / max(self.counts.total(), 1)


@dataclass(frozen=True)
class Sample:
    """`is_whole` if it has every row of the table."""

    db: Database
    table: Table
    query: str
    columns: list[Column]
    is_whole: bool

    @cached_property
    def named(self) -> list[Column]:
        """The columns that hold something and that an option can name."""
        uses = Counter(plain(column.name) for column in self.columns)
        return [c for c in self.columns if c.name and c.counts and uses[plain(c.name)] == 1]

    def every_value(self, column: Column) -> Counter[str]:
        """A column's commonest values in the whole table: a rare code may come late."""
        if self.is_whole:
            return column.counts
        written = f"SELECT c{column.position} AS cell, count(*) AS n FROM ({self.query}) GROUP BY 1"
        query = f"""
            SELECT {_cleaned("cell")} AS value, sum(n) FROM ({written}) WHERE value <> ''
            GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT {_MOST_VALUES}
        """
        try:
            return Counter(dict(self.db.execute(query).fetchall()))
        except duckdb.InvalidInputException:
            query = query.replace(self.query, self.table.numbered())
            return Counter(dict(self.db.execute(query).fetchall()))

    def with_whole_groups(self, column: Column) -> "Sample":
        """A sample with all the rows of some of a column's values, wherever they are."""
        if self.is_whole:
            return self
        for query in (self.query, None):
            try:
                query = query or self.table.numbered()
                rows = scalar(self.db, f"SELECT count(*) FROM ({query})")
                every = 2 * rows // len(column.values) + 1
                chosen = f"FROM ({query}) WHERE hash(c{column.position}) % {every} = 0"
                columns = _columns(self.db, self.table, chosen)
                return Sample(self.db, self.table, query, columns, is_whole=False)
            except duckdb.InvalidInputException:
                continue
        return self


def take_sample(db: Database, table: Table) -> Sample:
    columns, query = None, table.fast
    if query:
        try:
            columns = _columns(db, table, query)
        except duckdb.InvalidInputException:
            columns = None
    # The fast reader fails on an untidy file, or leaves quotes on.
    if not query or not columns or any(v.startswith('"') for c in columns for v in c.counts):
        query = table.numbered()
        columns = _columns(db, table, query)
    is_whole = scalar(db, f"SELECT count(*) FROM (FROM ({query}) LIMIT {_size(table)})")
    return Sample(db, table, query, columns, is_whole < _size(table))


def share(tests: Iterable[bool]) -> float:
    found = Counter(tests)
    return found[True] / max(found.total(), 1)


def overlap(ours: Iterable[Column], theirs: Iterable[Column]) -> float:
    """How far two sets of columns draw on one vocabulary, from 0 to 1."""
    a, b = (sum((c.vocabulary for c in columns), Counter[str]()) for columns in (ours, theirs))
    shared = a.keys() & b.keys()
    return min(sum(side[name] for name in shared) / max(side.total(), 1) for side in (a, b))


def _size(table: Table) -> int:
    return max(_LEAST_ROWS, min(_MOST_ROWS, _MOST_CELLS // max(len(table.header), 1)))


def _cleaned(cell: str) -> str:
    return f"player_id(lower(narrow(coalesce(tidy({cell}), ''))))"


def _columns(db: Database, table: Table, query: str) -> list[Column]:
    # As one list, the cleaning is planned once and not once per column.
    cells = ", ".join(f"c{n}" for n in range(len(table.header)))
    listed = "CASE WHEN may_be_list(cell) THEN as_list(cell) ELSE cell END"
    found = db.execute(f"""
        SELECT [{listed} FOR cell IN [{_cleaned("cell")} FOR cell IN [{cells}]]]
        FROM (FROM ({query}) LIMIT {_size(table)})
    """).fetchall()
    rows = [row for (row,) in found if any(row)]
    return [
        Column(n, name.strip(), [row[n] for row in rows]) for n, name in enumerate(table.header)
    ]
