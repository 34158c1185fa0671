"""A game's followed rows beside those just read, and the batches that changing them comes to.

Rows are kept as text, many files' to a batch, so the work follows the rows and not the files.
"""

import logging
import shutil
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import duckdb

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import Columns, GameConfig
from pvp_pipeline.sources.base import Incoming, Store
from pvp_pipeline.sources.files.sheet import Sheet
from pvp_pipeline.sources.followed.options import FOLLOWED, columns_of, follow_name
from pvp_pipeline.sources.followed.shapes import Shape
from pvp_pipeline.store.database import Database, connect, export, literal, parquet, row, scalar
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.records import Batch

log = logging.getLogger(__name__)

ROWS_FILE = "rows.parquet"
# A smaller batch takes in the next rows too, which gives the reader enough to go by.
_FULL_BATCH = 5000
_STORED = "holder, n, file, line, broken, on_trial"


@dataclass
class Rows:
    """The view `known` has a line for each row held or added, unless it is in `dropped`:

    `batch`, `spot`   where it is; the batch is a name in `fresh` for a row just added
    `turn`            0 if it was held, else which call of `add` brought it
    `holder`, `n`     the file or query that it belongs to, and its position there
    `key`, `seat`     its match id, and its place in that match
    `mark`, `digest`  its value in the column `marked_by`, and a hash of all its cells
    """

    db: Database
    scratch: Path
    game: Game
    config: GameConfig
    name: str
    marked_by: str | None
    turn: int = 0
    fresh: dict[Shape, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.columns: Columns = columns_of(self.config, self.name)
        self.held: dict[tuple[str, Shape], list[Batch]] = {}
        for batch in self.game.batches:
            if batch.source == FOLLOWED:
                if damaged := batch.raw.damaged(self.game.raw_folder(batch)):
                    raise PvpError(
                        f"{damaged[0]}, the stored rows of {batch.origin}, is damaged or missing. "
                        f"Drop it with `pvp files --game {self.game.key} --remove {batch.id}`; the "
                        "next refresh reads again what the source still has."
                    )
                shape = Shape.model_validate_json(batch.options["shape"])
                self.held.setdefault((follow_name(batch.id), shape), []).append(batch)
        self.db.execute("CREATE TABLE dropped (batch VARCHAR, spot BIGINT)")
        self._define()

    def load(self, path: Path, origin: str) -> Shape:
        """Read a file into the table `part`, whose `rowid` counts its rows from 0."""
        work = self.scratch / "reading"
        work.mkdir()
        try:
            sheet = Sheet.open(self.db, path, work, origin, self.columns, outcome=True)
            shape = Shape.of(sheet, self.columns)
            cells = ", ".join(shape.cells)
            self.db.execute(f"""
                CREATE OR REPLACE TABLE part AS
                SELECT source_row AS line, broken, {cells} FROM ({sheet.table.numbered()})
                WHERE trim(concat({cells})) <> ''
            """)
        except (duckdb.InvalidInputException, duckdb.ConversionException, duckdb.IOException) as e:
            # The rest of DuckDB's message quotes the row, players and all.
            raise PvpError(f"{origin} cannot be read: {str(e).splitlines()[0]}") from None
        finally:
            shutil.rmtree(work, ignore_errors=True)
        for notice in sheet.notices:
            log.warning("%s", notice)
        return shape

    def add(
        self,
        shape: Shape,
        holder: str,
        file: str,
        *,
        skip: int = 0,
        first: int = 0,
        lines_before: int = 0,
        on_trial: bool = False,
    ) -> None:
        """Add `part`, whose first row is the holder's row `first`, but for `skip` rows. Rows
        `on_trial` are refused together if many are unusable."""
        self.turn += 1
        query = f"""
            SELECT {literal(holder)} AS holder, rowid + {first} AS n, {literal(file)} AS file,
                line + {lines_before} AS line, broken, {on_trial} AS on_trial,
                {", ".join(shape.cells)}, {self.turn} AS turn
            FROM part WHERE rowid >= {skip}
        """
        if shape in self.fresh:
            self.db.execute(f"INSERT INTO {self.fresh[shape]} {query}")
        else:
            self.fresh[shape] = f"fresh_{len(self.fresh)}"
            self.db.execute(f"CREATE TABLE {self.fresh[shape]} AS {query}")
            self._define()

    def drop(self, query: str) -> int:
        """Drop the rows whose `batch` and `spot` a query gives. Returns how many."""
        return int(scalar(self.db, f"INSERT INTO dropped SELECT batch, spot FROM ({query})"))

    def bring_forward(self, query: str) -> None:
        """Move held rows in among the new ones, so that they are read together."""
        self.db.execute(f"CREATE OR REPLACE TABLE moving AS SELECT batch, spot FROM ({query})")
        for shape, table in self.fresh.items():
            if batches := self.held.get((self.name, shape)):
                moved = f"FROM ({self._stored(batches)}) SEMI JOIN moving USING (batch, spot)"
                cells = ", ".join(shape.cells)
                self.db.execute(f"INSERT INTO {table} SELECT {_STORED}, {cells}, 0 {moved}")
                self.drop(moved)

    def commit(self, store: Store, remove: Collection[str] = ()) -> Game:
        """Store the change, all of it or none, along with removing some other batches."""
        touched = {b for (b,) in self.db.sql("SELECT DISTINCT batch FROM dropped").fetchall()}
        # Fresh tables with rows left, by shape.
        new = {s: t for s, t in self.fresh.items() if self._count(self._added(t))}
        incoming, emptied, outdated = [], [], []
        for (name, shape), batches in self.held.items():
            for batch in batches:
                grows = name == self.name and batch is batches[-1] and shape in new
                grows = grows and int(batch.options["rows"]) < _FULL_BATCH
                if not grows and batch.id not in touched:
                    continue
                # What is left of a file can no longer speak for all of it.
                query = f"""
                    SELECT * EXCLUDE (batch, spot, turn)
                        REPLACE (on_trial AND {batch.id not in touched} AS on_trial)
                    FROM ({self._stored([batch])}) ANTI JOIN dropped USING (batch, spot)
                    ORDER BY spot
                """
                if grows:
                    query = f"({query}) UNION ALL ({self._added(new.pop(shape))})"
                outdated.append(batch)
                if self._count(query):
                    incoming.append(self._incoming(batch.id, shape, query))
                else:
                    emptied.append(batch.id)
        for shape, table in new.items():
            batch_id = f"{self.name}-{uuid.uuid4().hex[:6]}"
            incoming.append(self._incoming(batch_id, shape, self._added(table)))
        if not (incoming or emptied or remove):
            return self.game
        game = store(self.game, incoming, config=self.config, remove={*emptied, *remove})
        in_use = {game.raw_folder(batch) for batch in game.batches}
        for folder in {game.raw_folder(batch) for batch in outdated} - in_use:
            shutil.rmtree(folder, ignore_errors=True)
        return game

    def _incoming(self, batch_id: str, shape: Shape, query: str) -> Incoming:
        path = self.scratch / batch_id / ROWS_FILE
        count = export(self.db, query, path)
        summary = f"SELECT min(file), count(DISTINCT file) FROM {parquet([path])}"
        first, files = row(self.db, summary)
        origin = first if files == 1 else f"{first} and {files - 1:,} more"
        options = {"shape": shape.model_dump_json(), "rows": str(count)}
        return Incoming(batch_id, FOLLOWED, origin, [path], options)

    def _count(self, query: str) -> int:
        return int(scalar(self.db, f"SELECT count(*) FROM ({query})"))

    def _added(self, table: str) -> str:
        return f"""
            SELECT * EXCLUDE (turn) FROM {table}
            WHERE rowid NOT IN (SELECT spot FROM dropped WHERE batch = '{table}') ORDER BY turn, n
        """

    def _stored(self, batches: list[Batch]) -> str:
        files = parquet([self.game.raw_folder(batch) / ROWS_FILE for batch in batches])
        ids = ", ".join(literal(batch.id) for batch in batches)
        return f"""
            SELECT *, 0 AS turn, [{ids}][file_index::BIGINT + 1] AS batch, file_row_number AS spot
            FROM {files}
        """

    def _define(self) -> None:
        tables = [
            (self._stored(batches), shape, columns_of(self.config, name))
            for (name, shape), batches in self.held.items()
        ]
        tables += [
            (f"SELECT *, '{table}' AS batch, rowid AS spot FROM {table}", shape, self.columns)
            for shape, table in self.fresh.items()
        ]
        nothing = "SELECT '' AS batch, 0 AS spot, 0 AS turn, '' AS holder, 0 AS n, '' AS file"
        parts = [
            f"""
            SELECT batch, spot, turn, holder, n, file, {shape.value(columns.match_id)} AS key,
                {shape.seat(columns)} AS seat, {shape.value(self.marked_by)} AS mark,
                {shape.digest} AS digest
            FROM ({table})
            """
            for table, shape, columns in tables
        ] or [f"{nothing}, '' AS key, 0 AS seat, '' AS mark, 0::UBIGINT AS digest WHERE false"]
        self.db.execute(f"""
            CREATE OR REPLACE VIEW known AS
            FROM ({" UNION ALL ".join(parts)}) ANTI JOIN dropped USING (batch, spot)
        """)


@contextmanager
def open_rows(game: Game, config: GameConfig, name: str, marked_by: str | None) -> Iterator[Rows]:
    with game.home.scratch() as scratch, connect(scratch) as db:
        yield Rows(db, scratch, game, config, name, marked_by)
