"""A user's table loaded into DuckDB as `raw_rows`, ready for questions about its values."""

from dataclasses import dataclass, field
from pathlib import Path

import duckdb

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import Columns
from pvp_pipeline.sources.files.layout import Layout, header_fit, resolve
from pvp_pipeline.sources.files.tables import Table, TableOpener
from pvp_pipeline.store.database import Database, scalar


@dataclass
class Sheet:
    """`raw_rows` has the used columns, trimmed and never null, `copies`, `source_row` and
    `broken`. Unless it is `numbered`, equal rows are merged and `source_row` is null: a million
    games of 45 compositions are then cleaned as a few thousand rows."""

    db: Database
    origin: str
    columns: Columns
    table: Table
    layout: Layout
    notices: list[str] = field(default_factory=list)
    numbered: bool = False

    @classmethod
    def open(
        cls,
        db: Database,
        path: Path,
        scratch: Path,
        origin: str,
        columns: Columns,
        *,
        outcome: bool,
    ) -> "Sheet":
        opener = TableOpener(
            db, scratch, origin, columns, lambda h: header_fit(columns, h, outcome)
        )
        table = opener.open(path)
        layout = resolve(columns, table.header, origin, outcome)
        return cls(db, origin, columns, table, layout, list(table.notices))

    def load_merged(self) -> None:
        if self.table.fast is not None and "team" not in self.layout:
            cells = ", ".join(f"c{position}" for position in self.layout.used)
            merged = f"SELECT {cells}, count(*) AS copies FROM ({self.table.fast}) GROUP BY ALL"
            if "match_id" in self.layout:
                merged = f"SELECT {cells}, 1 AS copies FROM ({self.table.fast})"
            try:
                self._load(f"SELECT *, NULL::BIGINT AS source_row, false AS broken FROM ({merged})")
            except (duckdb.InvalidInputException, duckdb.ConversionException):
                pass  # an untidy file, which the numbered reader takes
            else:
                # DuckDB leaves the quotes on a cell that has spaces before them.
                quoted = " OR ".join(f"c{n} LIKE '\"%'" for n in self.layout.used)
                if not self.count(quoted):
                    return
        self.load_numbered()

    def load_numbered(self) -> None:
        try:
            self._load(f"SELECT *, 1 AS copies FROM ({self.table.numbered()})")
        except duckdb.InvalidInputException as error:
            raise PvpError(f"{self.origin} cannot be read: {str(error).splitlines()[0]}") from None
        self.numbered = True

    def _load(self, query: str) -> None:
        cells = [f"c{position}" for position in self.layout.used]
        tidied = ", ".join(f"coalesce(tidy({cell}), '') AS {cell}" for cell in cells)
        self.db.execute(
            f"CREATE OR REPLACE TABLE raw_rows AS SELECT {tidied}, copies, source_row, broken "
            f"FROM ({query})"
        )
        # As a filter above, this would be pushed under the merge and trim every single row.
        blank = " AND ".join(f"{cell} = ''" for cell in cells)
        self.db.execute(f"DELETE FROM raw_rows WHERE {blank}")

    def count(self, condition: str = "true") -> int:
        query = f"SELECT coalesce(sum(copies), 0) FROM raw_rows WHERE {condition}"
        return int(scalar(self.db, query))

    def common(self, value: str, condition: str = "true", most: int = 8) -> list[str]:
        query = (
            f"SELECT {value} AS value FROM raw_rows WHERE {condition} "
            f"GROUP BY 1 ORDER BY sum(copies) DESC, 1 LIMIT {most}"
        )
        return [found for (found,) in self.db.execute(query).fetchall()]

    def title(self, option: str) -> str:
        """The header of an option's column."""
        return self.table.header[self.layout.positions[option][0]].strip()

    def notice(self, text: str) -> None:
        if (line := f"{self.origin}: {text}") not in self.notices:
            self.notices.append(line)

    def error(self, text: str) -> PvpError:
        return PvpError(f"{self.origin}: {text}")
