"""Stage a batch of followed rows, through the reader of users' files."""

import csv
import json
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import Columns, GameConfig
from pvp_pipeline.sources.base import Reading, Request
from pvp_pipeline.sources.files import source as user_file
from pvp_pipeline.sources.files.filters import FILTERED
from pvp_pipeline.sources.files.formats.opening import DataFile
from pvp_pipeline.sources.files.formats.table import Fits, Table
from pvp_pipeline.sources.files.unusable import UNUSABLE
from pvp_pipeline.sources.followed.options import columns_of, follow_name
from pvp_pipeline.sources.followed.shapes import Shape
from pvp_pipeline.store.database import Database, define, literal, parquet, scalar

# As for `pvp analyze`, but for each file in the batch.
_MOST_UNUSABLE = 0.05


class UnusableFilesError(PvpError):
    def __init__(self, messages: dict[str, str]) -> None:
        super().__init__("\n".join(messages.values()))
        self.messages = messages


@dataclass(kw_only=True)
class _Stored(DataFile):
    """Rows that have already been taken out of their files."""

    shape: Shape

    def table(self, columns: Columns, fits: Fits, only: Collection[str] = ()) -> Table:
        shape, stored, cells = self.shape, parquet([self.path]), ", ".join(self.shape.cells)
        tidy = not scalar(self.db, f"SELECT bool_or(broken) FROM {stored}")
        return Table(
            list(shape.header),
            lambda: f"SELECT {cells}, file_row_number AS source_row, broken FROM {stored}",
            f"SELECT {cells} FROM {stored}" if tidy else None,
            shape.delimiter,
            frozenset(shape.decimal_columns),
            part={"rows": shape.rows} if shape.rows else {},
        )


def as_for_a_file(config: GameConfig, batch_id: str, shape: Shape | None = None) -> GameConfig:
    columns = columns_of(config, follow_name(batch_id))
    if shape and columns.chart:
        columns = Columns(**columns.model_dump() | json.loads(shape.uncharted))
    if shape and shape.patch and columns.patch:
        columns = columns.model_copy(update={"patch": shape.patch})
    return config.model_copy(update={"columns": columns})


def read(request: Request) -> Reading:
    db, shape = request.db, Shape.model_validate_json(request.options["shape"])
    file = _Stored(db, request.files[0], request.scratch, request.origin, shape=shape)
    config = as_for_a_file(request.config, request.batch_id, shape)
    try:
        reading = user_file.read_file(file, replace(request, config=config, lenient=True))
    except PvpError:
        if not _all_filtered(db):
            raise
        # That is a slip for a whole file, but not for the few rows of a quiet day.
        db.execute(f"""
            CREATE VIEW source_rows AS
            SELECT {literal(FILTERED)} AS left_out, {int(request.options["rows"])} AS copies,
                []::VARCHAR[] AS picks_a, []::VARCHAR[] AS picks_b, 0 AS wins_a, 0 AS wins_b
        """)
        return Reading()
    db.execute(f"""
        ALTER VIEW source_rows RENAME TO rows_as_read;
        CREATE VIEW places AS
        SELECT file_row_number AS source_row, file, line, on_trial FROM {parquet(request.files)}
    """)
    define(db, "stg_followed")
    db.execute("CREATE VIEW source_rows AS FROM stg_followed")
    if reading.left_out_file is None:
        return reading
    places = _name_places(db, reading.left_out_file)
    _refuse_unusable_files(db)
    found = lambda match: "{}, row {}".format(*places[match[1]])  # noqa: E731
    notices = (re.sub(r"(?<=the first is )row (\d+)", found, n, count=1) for n in reading.notices)
    return replace(reading, notices=tuple(notices))


def _all_filtered(db: Database) -> bool:
    tables = {name for (name,) in db.sql("SELECT table_name FROM duckdb_tables()").fetchall()}
    counts = "SELECT (SELECT count(*) FROM filtered_rows) > 0 AND count(*) = 0 FROM raw_rows"
    return "filtered_rows" in tables and bool(scalar(db, counts))


def _name_places(db: Database, listing: Path) -> dict[str, tuple[str, int]]:
    """Put each unusable row's own file and row in the listing. Returns them by the old number."""
    with listing.open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    query = "SELECT source_row, file, line FROM places WHERE source_row IN (SELECT unnest(?))"
    found = db.execute(query, [[int(row[0]) for row in rows]]).fetchall()
    places = {str(number): (name, line) for number, name, line in found}
    with listing.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["file", *header])
        for number, *cells in rows:
            name, line = places[number]
            # As in any CSV of ours, a name must not run as a formula.
            writer.writerow([re.sub(r"^(?=\s*[=+\-@])", "'", name), line, *cells])
    return places


def _refuse_unusable_files(db: Database) -> None:
    """Only a file's first rows are on trial: a few matches still being played must not hold up a
    source whose options are known to fit."""
    found = db.execute(f"""
        SELECT file, sum(copies) FILTER ({UNUSABLE}) AS bad, sum(copies) AS total,
            min(line) FILTER ({UNUSABLE}), arg_min(left_out, line) FILTER ({UNUSABLE})
        FROM stg_followed WHERE on_trial GROUP BY file
        HAVING bad > greatest({_MOST_UNUSABLE} * total, 1) ORDER BY file
    """).fetchall()
    if found:
        raise UnusableFilesError(
            {
                name: f"{name}: {bad:,} of {total:,} rows cannot be used, so none was added. The "
                f"first is row {line}: {reason}. Mend the rows or the options."
                for name, bad, total, line, reason in found
            }
        )
