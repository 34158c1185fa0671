"""`warehouse.duckdb`: every released partition's tables, built beside the old file and swapped in.

DuckDB lets one process write, and even a reader blocks it, so the live file is never opened.
"""

import logging
from dataclasses import dataclass
from pathlib import Path

import duckdb

from pvp_pipeline.errors import PvpError
from pvp_pipeline.store.atomic import flush
from pvp_pipeline.store.database import Database, connect, literal, parquet
from pvp_pipeline.store.filesystem import move, remove_file, remove_tree
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.names import fingerprint
from pvp_pipeline.store.partition import TRIALS, Build, Partition
from pvp_pipeline.store.records import Release, Seal, Sealed
from pvp_pipeline.store.sql_models import SqlModel, published_models

log = logging.getLogger(__name__)

_KEY_COLUMNS = {"game": "The game's name.", "patch": "The patch's name; `all` where there is none."}

_INDEX = "reports/index.html"


@dataclass(frozen=True)
class Released:
    partition: Partition
    release: Release

    def table(self, model: SqlModel) -> Path:
        folder = self.release.fingerprint if model.step == "changes" else self.release.build
        return Build(self.partition.folder / folder).table(model.name)


def released(games: list[Game]) -> list[Released]:
    partitions = [partition for game in games for partition in Partition.of_game(game)]
    return [Released(p, release) for p in partitions if (release := p.release) is not None]


def contents_fingerprint(releases: list[Released]) -> str:
    return fingerprint([(each.partition.key, each.release.fingerprint) for each in releases])


def _record_path(home: Home) -> Path:
    return home.root / "warehouse.json"


def is_current(home: Home, releases: list[Released], *, thorough: bool = False) -> bool:
    record = Sealed.read(_record_path(home))
    if record is None:
        return not releases and not home.warehouse.exists()
    if record.fingerprint != contents_fingerprint(releases):
        return False
    damaged = record.damaged(home.root, thorough=thorough)
    for path in damaged:
        log.warning("%s is damaged; rebuilding it.", path)
    return not damaged


def build_warehouse(home: Home, releases: list[Released]) -> dict[str, int]:
    """Call with the `publish` lock held, once the index is written. Returns each table's rows."""
    if not releases:
        remove_file(home.warehouse)
        _record_path(home).unlink(missing_ok=True)
        return {}
    with home.scratch() as scratch:
        new = scratch / home.warehouse.name
        with connect(scratch) as db:
            db.execute(f"ATTACH {literal(str(new))} AS warehouse; USE warehouse; BEGIN")
            try:
                rows = {model.name: _add(db, model, releases) for model in published_models()}
            except duckdb.InvalidInputException as error:
                raise PvpError(f"{error}. Run `pvp refresh` to rebuild damaged files.") from None
            db.execute("COMMIT; USE memory; CHECKPOINT warehouse; DETACH warehouse")
        flush(new)
        # A shell that wrote to the file would leave a log that does not fit its successor.
        new.chmod(0o444)
        seals = {new.name: Seal.of(new), _INDEX: Seal.of(home.root / _INDEX)}
        remove_file(home.warehouse.with_suffix(".duckdb.wal"))
        move(new, home.warehouse)
    record = Sealed(fingerprint=contents_fingerprint(releases), files=seals)
    record.write(_record_path(home))
    return {name: count for name, count in rows.items() if count is not None}


def reseal_index(home: Home) -> None:
    """Call with the `publish` lock held, after writing the index alone."""
    if record := Sealed.read(_record_path(home)):
        files = record.files | {_INDEX: Seal.of(home.root / _INDEX)}
        record.model_copy(update={"files": files}).write(_record_path(home))


def _add(db: Database, model: SqlModel, releases: list[Released]) -> int | None:
    kind, rows = "VIEW" if model.view else "TABLE", None
    if model.view:
        db.execute(f"CREATE VIEW {model.name} AS {model.select}")
    else:
        # A game that has not been refreshed since an upgrade lacks the newer tables and columns.
        if model.since:
            releases = [each for each in releases if each.table(model).exists()]
        if not releases:
            return None
        names = [
            [each.release.game for each in releases],
            [each.partition.patch for each in releases],
        ]
        files = parquet([each.table(model) for each in releases], ", union_by_name = true")
        rows = db.execute(
            f"CREATE TABLE {model.name} AS SELECT "
            "($1::VARCHAR[])[file_index::INTEGER + 1] AS game, "
            f"($2::VARCHAR[])[file_index::INTEGER + 1] AS patch, * FROM {files}",
            names,
        ).fetchall()[0][0]
    present = db.table(model.name).columns
    comments = [f"COMMENT ON {kind} {model.name} IS {literal(model.description.strip())}"]
    comments += [
        f'COMMENT ON COLUMN {model.name}."{column}" IS {literal(text.strip())}'
        for column, text in (_KEY_COLUMNS | model.columns).items()
        if column in present
    ]
    db.execute(";".join(comments))
    return rows


def prune(game: Game) -> None:
    """Remove the results of patches that no longer have data, and builds nothing refers to.

    Call with the `publish` lock held.
    """
    # Listed before the catalog is read, so nothing a run makes meanwhile can be taken for litter.
    found = [*game.folder.glob("patches/*/*/"), *game.folder.glob("patches/*/")]
    found += (game.home.reports / game.key).glob("*/")
    partitions = Partition.of_game(game.reopened())
    wanted = {p.folder for p in partitions} | {p.report_folder for p in partitions}
    for partition in partitions:
        wanted |= {partition.build.folder, partition.changes.folder}
        if measured := partition.measured:
            wanted.add(partition.folder / measured.fingerprint)
        if release := partition.release:
            wanted |= {partition.folder / release.build, partition.folder / release.fingerprint}
    for folder in found:
        if folder not in wanted:
            remove_tree(folder)
    held = {partition.folder.name for partition in partitions}
    for trials in (game.folder / "trials", game.home.reports / TRIALS / game.key):
        for folder in trials.glob("*/"):
            if folder.name not in held:
                remove_tree(folder)
    _prune_staged(game)


def _prune_staged(game: Game) -> None:
    """Not done as files are read again, since a run on another patch may still have them open."""
    # Not waited for: the holder may be about to name a folder, and the next publish will do.
    with game.home.lock_if_free(f"game-{game.key}") as free:
        wanted = {game.staged_folder(batch) for batch in game.reopened().batches}
        for folder in game.folder.glob("staged/*/") if free else ():
            if folder not in wanted:
                remove_tree(folder)
