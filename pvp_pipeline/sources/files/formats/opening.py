"""Open a file of any supported format. Its content decides which, not its name."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import Columns
from pvp_pipeline.sources.archives import gunzip, unzip, zip_members
from pvp_pipeline.sources.files.formats import databases, workbook
from pvp_pipeline.sources.files.formats.delimited import delimited_table
from pvp_pipeline.sources.files.formats.documents import JsonFile, Record, is_json
from pvp_pipeline.sources.files.formats.nested import Records, nested_table, row_lists
from pvp_pipeline.sources.files.formats.table import Fits, MisfitError, Table
from pvp_pipeline.sources.files.formats.text import as_utf8
from pvp_pipeline.store.database import Database

_SAMPLE_CHARACTERS = 2**18
_MOST_ROW_LISTS = 8
_KINDS = {
    b"PAR1": "parquet",
    b"PK\x03\x04": "workbook",
    b"\xd0\xcf\x11\xe0": "workbook",
    b"SQLite format 3\0": "sqlite",
}


@dataclass
class DataFile:
    """Unpacked and decoded once, however many readings of it are tried."""

    db: Database
    path: Path
    scratch: Path
    origin: str
    encoding: str | None = None
    _sheets: dict[str | None, dict[str, workbook.Cells]] = field(default_factory=dict)

    def table(self, columns: Columns, fits: Fits, only: Collection[str] = ()) -> Table:
        """The one table that fits, or else the nearest. `only` names the nested fields needed."""
        tables = []
        for table in self.tables(columns, fits, only):
            if not table.part and fits(table.header) >= 1:
                return table
            tables.append(table)
        if len(fitting := [table for table in tables if fits(table.header) >= 1]) > 1:
            (option,) = fitting[0].part
            if option != "rows" or not _lies_within_first(fitting):
                names = ", ".join(table.part[option] for table in fitting)
                kind = "lists" if option == "rows" else f"{option}s"
                raise PvpError(f"{self.origin} has the {kind} {names}. Choose with --{option}.")
        return max(tables, key=lambda table: fits(table.header))

    def tables(self, columns: Columns, fits: Fits, only: Collection[str] = ()) -> Iterator[Table]:
        """Each sheet, database table or list of records that the options leave open."""
        path, kind, bare = self._members[0], self._kind, columns.no_header
        if kind == "parquet":
            flat = databases.parquet_table(self.db, path, self.origin)
            if self.records is None or (not columns.rows and fits(flat.header) >= 1):
                yield flat
                return
        if self.records is not None:
            yield from self._nested(self.records, columns.rows, fits, only)
        elif columns.rows:
            raise MisfitError(self.origin, " holds no nested records, so --rows does not apply.")
        elif kind == "workbook":
            if columns.sheet not in self._sheets:
                self._sheets[columns.sheet] = workbook.read_sheets(path, self.origin, columns.sheet)
            for name, cells in self._sheets[columns.sheet].items():
                table = workbook.sheet_table(cells, self.scratch, self.origin, fits, no_header=bare)
                several = len(self._sheets[columns.sheet]) > 1
                yield replace(table, part={"sheet": name} if several else {})
        elif kind == "text":
            path, sample, notices = self._texts[0]
            table = delimited_table(path, sample, self.scratch, self.origin, fits, no_header=bare)
            yield replace(table, notices=notices)
        else:
            yield from self._database_tables(columns.table)

    @cached_property
    def records(self) -> Records | None:
        """The file's records, if it is of a kind that nests."""
        path = self._members[0]
        if self._kind == "parquet":
            nested = databases.parquet_is_nested(self.db, path)
            return (lambda: databases.parquet_records(path)) if nested else None
        if self._kind != "text" or not is_json(self._texts[0][1]):
            return None
        if len(self._texts) == 1:
            return JsonFile(self._texts[0][0], self.origin).records

        def archived() -> Iterator[Record]:
            for number, (text, *_) in enumerate(self._texts, 1):
                file = JsonFile(text, f"{self.origin}, file {number}")
                yield from ((number, record) for _, record in file.records())

        return archived

    def _nested(
        self, records: Records, rows: str | None, fits: Fits, only: Collection[str]
    ) -> Iterator[Table]:
        notices = self._texts[0][2] if self._kind == "text" else ()
        try:
            table = nested_table(records, rows, self.scratch, self.origin, only)
        except MisfitError:
            # Objects keyed by id make endless columns, which matters only if one is needed.
            table = nested_table(records, rows, self.scratch, self.origin, only, shallow=True)
            if fits(table.header) < 1:
                raise
        if rows and not table.header:
            lists = ", ".join(row_lists(records)[:20]) or "none"
            raise MisfitError(self.origin, f" has no list {rows!r} for --rows. It has: {lists}.")
        if not table.header:
            raise PvpError(f"{self.origin} is valid JSON, but holds no games.")
        yield replace(table, notices=notices)
        for path in [] if rows or only else row_lists(records)[:_MOST_ROW_LISTS]:
            yield replace(nested_table(records, path, self.scratch, self.origin), notices=notices)

    def _database_tables(self, name: str | None) -> list[Table]:
        if self._kind == "sqlite":
            tables = databases.sqlite_tables(self._members[0], self.scratch, self.origin, name)
        else:
            tables = self._duckdb_tables
        if not tables:
            raise PvpError(f"{self.origin} is a database with no tables.")
        if chosen := [table for table in tables if name in (None, table.part["table"])]:
            return chosen
        listed = ", ".join(table.part["table"] for table in tables)
        raise MisfitError(self.origin, f" has the tables {listed}. Choose with --table.")

    @cached_property
    def _duckdb_tables(self) -> list[Table]:
        return databases.duckdb_tables(self.db, self._members[0], self.origin)

    @cached_property
    def _kind(self) -> str:
        head = _head(self._members[0])
        if head[8:12] == b"DUCK" and b"\0" in head[12:]:
            return "duckdb"
        return next((kind for magic, kind in _KINDS.items() if head.startswith(magic)), "text")

    @cached_property
    def _members(self) -> list[Path]:
        """The file once unpacked. Only JSON files may come several to an archive."""
        head, target = _head(self.path), self.scratch / "unpacked"
        if head.startswith(b"\x1f\x8b"):
            return [gunzip(self.path, target, self.origin)]
        if not head.startswith(b"PK\x03\x04"):
            return [self.path]
        members = zip_members(self.path, self.origin)
        if {"[Content_Types].xml", "mimetype"} & set(members):
            return [self.path]
        all_json = members and all(name.lower().endswith((".json", ".jsonl")) for name in members)
        if len(members) != 1 and not all_json:
            raise PvpError(f"{self.origin} holds {len(members)} files. Unpack it and give those.")
        return list(unzip(self.path, target, self.origin).values())

    @cached_property
    def _texts(self) -> list[tuple[Path, str, tuple[str, ...]]]:
        """Each member in UTF-8, how the first begins, and any notice on its encoding."""
        texts: list[tuple[Path, str, tuple[str, ...]]] = []
        for member in self._members:
            path, notices = as_utf8(member, self.encoding, self.scratch, self.origin)
            with path.open(encoding="utf-8", newline="") as file:
                texts.append((path, file.read(0 if texts else _SAMPLE_CHARACTERS), tuple(notices)))
        if not texts[0][1].strip():
            raise PvpError(f"{self.origin} is empty.")
        if len(texts) > 1 and not is_json(texts[0][1]):
            raise PvpError(f"{self.origin} holds {len(texts)} files. Unpack it and give those.")
        return texts


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(20)


def _lies_within_first(tables: list[Table]) -> bool:
    """Lists inside the rows fit too, since their parents' fields stay in reach."""
    return all(table.part["rows"].startswith(f"{tables[0].part['rows']}.") for table in tables[1:])
