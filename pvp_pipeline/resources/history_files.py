"""Dagster's SQLite files in a home folder, for what its API cannot do: give disk space back, and
delete a partition's events. Call only where `is_ours`."""

import json
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import dagster as dg

from pvp_pipeline.store.filesystem import remove_tree
from pvp_pipeline.store.home import Home

_RUN_ID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_BUSY_SECONDS = 60
# SQLite reuses free pages, so rewriting a file pays only once this share of it is free.
_WORTH_VACUUMING = 0.25
_RUNS, _INDEX, _RUNLESS = "runs.db", "runs/index.db", "runs/.db"

_LATEST_EVENTS = """
    SELECT max(id) FROM event_logs WHERE asset_key IS NOT NULL
    GROUP BY asset_key, partition, dagster_event_type"""
_LATEST_CHECKS = (
    "SELECT max(id) FROM asset_check_executions GROUP BY asset_key, check_name, partition"
)
_GONE = "run_id != '' AND run_id NOT IN (SELECT run_id FROM history.runs)"
# The index keeps a copy of each asset's last event, and looks it up again where that is null.
_LOOSE_ENDS = (
    "DELETE FROM asset_event_tags WHERE event_id NOT IN (SELECT id FROM event_logs)",
    """UPDATE asset_keys SET last_materialization = NULL, last_run_id = NULL
    WHERE json_extract(last_materialization, '$.storage_id') NOT IN (SELECT id FROM event_logs)""",
)


def folder(home: Home) -> Path:
    return home.dagster / "history"


def is_ours(instance: dg.DagsterInstance, home: Home) -> bool:
    """False for someone else's deployment, or storage that the operator has put elsewhere."""
    reference = None if instance.is_ephemeral else instance.get_ref()
    places = {"run_storage_data": folder(home), "event_storage_data": folder(home) / "runs"}
    for name, place in places.items():
        stored = getattr(reference, name, None)
        base = stored and stored.config_dict.get("base_dir")
        if not isinstance(base, str) or Path(base).resolve() != place.resolve():
            return False
    return (folder(home) / _RUNS).exists() and (folder(home) / _INDEX).exists()


def size(home: Home) -> int:
    total = 0
    for path in (*folder(home).rglob("*"), *(home.dagster / "storage").rglob("*")):
        with suppress(FileNotFoundError):
            total += path.stat().st_size
    return total


def runs_that_give_status(home: Home) -> set[str]:
    """Those with the last event of some asset or check in some partition, which the UI shows."""
    with _opened(home, _INDEX) as db:
        found = db.execute(f"""
            SELECT run_id FROM event_logs WHERE id IN ({_LATEST_EVENTS}) UNION
            SELECT run_id FROM asset_check_executions WHERE id IN ({_LATEST_CHECKS})""")
        return {run_id for (run_id,) in found}


def forget_events(home: Home, game_key: str) -> None:
    """Those of a game's partitions, and those logged outside any run about its files."""
    values = {"prefix": f"{game_key}__", "named": json.dumps({"game": game_key})[1:-1]}
    own = "instr(partition, :prefix) = 1"
    events = f"DELETE FROM event_logs WHERE {own} OR run_id = '' AND instr(event, :named)"
    # A check's event has its partition only in its text.
    events += """ OR run_id = '' AND instr(event, '"partition": "' || :prefix)"""
    if (folder(home) / _RUNLESS).exists():
        with _opened(home, _RUNLESS) as db:
            db.execute(events, values)
    with _opened(home, _INDEX) as db, db:
        db.execute("BEGIN IMMEDIATE")
        db.execute(events, values)
        db.execute(f"DELETE FROM asset_check_executions WHERE {own}", values)
        db.execute("UPDATE asset_keys SET cached_status_data = NULL")


def reclaim(home: Home, *, fully: bool = False) -> None:
    """Remove whatever belongs to runs that have been deleted, by us or in the UI."""
    # Listed before the runs are read, so that a run which starts meanwhile keeps its files.
    paths = [*(folder(home) / "runs").iterdir(), *(home.dagster / "storage").glob("*")]
    with _opened(home, _INDEX) as db, db:
        db.execute("ATTACH ? AS history", [str(folder(home) / _RUNS)])
        db.execute("BEGIN IMMEDIATE")
        for table in ("event_logs", "asset_check_executions"):
            db.execute(f"DELETE FROM {table} WHERE {_GONE}")
        for statement in _LOOSE_ENDS:
            db.execute(statement)
        kept = {run_id for (run_id,) in db.execute("SELECT run_id FROM history.runs")}
    for path in paths:
        if (run := _RUN_ID.match(path.name)) and run[0] not in kept:
            # On Windows the UI may have it open; it then goes next time.
            with suppress(OSError):
                (remove_tree if path.is_dir() else Path.unlink)(path)
    for name in (_INDEX, _RUNS, _RUNLESS):
        if (folder(home) / name).exists():
            _vacuum(home, name, 0 if fully else _WORTH_VACUUMING)


def _vacuum(home: Home, name: str, least_share: float) -> None:
    with _opened(home, name) as db:
        ((free, pages),) = db.execute("SELECT * FROM pragma_freelist_count, pragma_page_count")
        if free >= least_share * pages:
            db.execute("VACUUM")
            db.execute("PRAGMA wal_checkpoint(TRUNCATE)")


@contextmanager
def _opened(home: Home, name: str) -> Iterator[sqlite3.Connection]:
    with closing(sqlite3.connect(folder(home) / name, _BUSY_SECONDS, isolation_level=None)) as db:
        yield db
