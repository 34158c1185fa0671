"""A user's table loaded into DuckDB as `raw_rows`, ready for questions about its values."""

from dataclasses import dataclass, field
from pathlib import Path

import duckdb

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import Columns
from pvp_pipeline.sources.files.charts import chart_table
from pvp_pipeline.sources.files.exports.known import export_table
from pvp_pipeline.sources.files.formats.opening import DataFile
from pvp_pipeline.sources.files.formats.table import MisfitError, Table
from pvp_pipeline.sources.files.layout import Layout, header_fit, resolve
from pvp_pipeline.sources.files.loading import load
from pvp_pipeline.sources.files.options import PLAYERS
from pvp_pipeline.store.database import Database, literal, scalar
from pvp_pipeline.store.names import fingerprint

HIDDEN = "(hidden)"


@dataclass
class Sheet:
    """`raw_rows` has the used columns, trimmed and never null, `copies`, `row_id`, `source_row`
    and `broken`. Unless it is `numbered`, equal rows are merged and `source_row` is null: a million
    games of 45 compositions are then cleaned as a few thousand rows. The `filtered` rows, which
    fail `--where`, are in `filtered_rows`."""

    db: Database
    origin: str
    columns: Columns
    table: Table
    layout: Layout
    notices: list[str] = field(default_factory=list)
    numbered: bool = False
    filtered: int = 0
    # Set once the result column is found to hold players' names.
    winner_is_player: bool = False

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
        file = DataFile(db, path, scratch, origin, columns.encoding)
        return cls.of(file, columns, outcome=outcome)

    @classmethod
    def of(cls, file: DataFile, columns: Columns, *, outcome: bool) -> "Sheet":
        """Without `outcome`, only the columns that say who played are needed."""
        if columns.export:
            table, columns = export_table(file, columns, whole=outcome)
        elif columns.chart:
            if not outcome:
                raise MisfitError(file.origin, " must list pairings, as side_a and side_b.")
            table, columns = chart_table(file, columns)
        else:
            table = file.table(columns, lambda header: header_fit(columns, header, outcome))
            columns = columns.model_copy(update={"rows": table.part.get("rows")})
        layout = resolve(columns, table.header, file.origin, outcome)
        return cls(file.db, file.origin, columns, table, layout, list(table.notices))

    def load_merged(self) -> None:
        if self.table.fast is not None:
            cells = ", ".join(f"c{position}" for position in self.layout.used)
            merged = f"SELECT {cells}, count(*) AS copies FROM ({self.table.fast}) GROUP BY ALL"
            if any(option in self.layout for option in ("match_id", *PLAYERS)):
                merged = f"SELECT {cells}, 1 AS copies FROM ({self.table.fast})"
            try:
                self._load(f"SELECT *, NULL::BIGINT AS source_row, false AS broken FROM ({merged})")
            except (duckdb.InvalidInputException, duckdb.ConversionException):
                pass  # an untidy file, which the numbered reader takes
            else:
                # DuckDB leaves the quotes on a cell that has spaces before them.
                if not self.any(" OR ".join(f"starts_with(c{n}, '\"')" for n in self.layout.used)):
                    return
        self.load_numbered()

    def load_numbered(self) -> None:
        try:
            self._load(f"SELECT *, 1 AS copies FROM ({self.table.numbered()})")
        except (duckdb.InvalidInputException, duckdb.IOException) as error:
            raise PvpError(f"{self.origin} cannot be read: {str(error).splitlines()[0]}") from None
        self.numbered = True

    def _load(self, query: str) -> None:
        self.filtered = load(self.db, query, self.layout)

    def count(self, condition: str = "true", only: str | None = None) -> int:
        """How many rows meet a condition, which may look at `only` one option's column."""
        table = self.values(only) if only else "raw_rows"
        query = f"SELECT coalesce(sum(copies), 0) FROM {table} WHERE {condition}"
        return int(scalar(self.db, query))

    def any(self, condition: str) -> bool:
        return bool(self.db.execute(f"SELECT 1 FROM raw_rows WHERE {condition} LIMIT 1").fetchall())

    def common(self, value: str, condition: str = "true", most: int = 8) -> list[str]:
        query = (
            f"SELECT {value} AS value FROM raw_rows WHERE {condition} "
            f"GROUP BY 1 ORDER BY sum(copies) DESC, 1 LIMIT {most}"
        )
        return [found for (found,) in self.db.execute(query).fetchall()]

    def values(self, option: str) -> str:
        """A table of the distinct values in an option's column, with their `copies`. Costly
        questions are put to it rather than to every row."""
        cell = self.layout.cell(option)
        self.db.execute(
            f"CREATE TABLE IF NOT EXISTS values_{cell} AS "
            f"SELECT {cell}, sum(copies) AS copies FROM raw_rows GROUP BY 1"
        )
        return f"values_{cell}"

    def by_value(self, option: str, value: str) -> str:
        """SQL for `value`, which depends on one column alone, worked out once per distinct cell."""
        cell, table = self.layout.cell(option), f"lookup_{fingerprint(value)}"
        self.db.execute(
            f"CREATE OR REPLACE TABLE {table} AS "
            f"SELECT {cell} AS written, {value} AS meant FROM {self.values(option)}"
        )
        return f"(SELECT meant FROM {table} WHERE written = {cell})"

    def shown(self, position: int) -> str:
        """SQL for a cell as it may be quoted: never with a player's name or id."""
        cell, layout = f"c{position}", self.layout
        players = layout.cells(*PLAYERS)
        if cell in players or (self.winner_is_player and cell == layout.cell("result")):
            return f"if({cell} = '', '', {literal(HIDDEN)})"
        text = f"replace(ltrim({cell}, chr(31)), chr(31), '+')"
        if not players:
            return text
        # A name can stray into any column, as in a row whose cells have slipped.
        ids = " UNION ".join(
            f"SELECT lower(unnest(string_split({each}, chr(31)))) FROM raw_rows" for each in players
        )
        # Other numbers equal some player's id by chance.
        by_chance = r"\d" if cell == layout.cell("result") else r"\d+"
        named = f"NOT regexp_full_match({cell}, '{by_chance}') AND lower({cell}) IN ({ids})"
        return f"if({cell} <> '' AND (broken OR {named}), {literal(HIDDEN)}, {text})"

    def title(self, option: str) -> str:
        """The header of an option's column."""
        return self.table.header[self.layout.positions[option][0]].strip()

    def notice(self, text: str) -> None:
        if (line := f"{self.origin}: {text}") not in self.notices:
            self.notices.append(line)

    def error(self, text: str) -> PvpError:
        return PvpError(f"{self.origin}: {text}")
