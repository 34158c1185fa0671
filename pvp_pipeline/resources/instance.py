"""The Dagster instance in a home folder, shared by the command line and the UI."""

import logging
import os
import sqlite3
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path
from typing import Any

import dagster as dg
import yaml

from pvp_pipeline.errors import PvpError
from pvp_pipeline.store.atomic import write_atomically
from pvp_pipeline.store.home import Home

log = logging.getLogger(__name__)

_CONFIG = """\
telemetry:
  enabled: false
nux:
  enabled: false
concurrency:
  runs:
    max_concurrent_runs: {runs}
# A run that died with its machine would otherwise hold its partition and its place for ever.
run_monitoring:
  enabled: true
  max_runtime_seconds: 72000
# The sensors tick every few seconds. These are the days for which a tick is kept.
retention:
  sensor:
    purge_after_days: {{skipped: 1, failure: 30, success: 30}}
"""
_MOST_RUNS = 4
_DATABASES = ("history/runs.db", "history/runs/index.db", "schedules/schedules.db")
# Capturing a run's output starts four processes, and a command's output is on its terminal anyway.
_NO_CAPTURE = {
    "module": "dagster._core.storage.noop_compute_log_manager",
    "class": "NoOpComputeLogManager",
}
_STORAGE_KEYS = {"storage", "run_storage", "event_log_storage", "schedule_storage"}


def _configure(home: Home) -> None:
    """Write the instance's configuration, unless the operator has their own there."""
    if not (path := home.dagster / "dagster.yaml").exists():
        write_atomically(path, _CONFIG.format(runs=min(os.cpu_count() or 1, _MOST_RUNS)))


def dagster_environment(home: Home) -> dict[str, str]:
    """What Dagster's own processes need to find the home folder and its instance."""
    return {
        "PVP_HOME": str(home.root),
        "DAGSTER_HOME": str(home.dagster),
        "DAGSTER_DISABLE_TELEMETRY": "1",
    }


def _set_damaged_history_aside(home: Home) -> None:
    """It holds no data or results, so Dagster may as well start a new one."""
    for path in filter(Path.exists, (home.dagster / name for name in _DATABASES)):
        try:
            with closing(sqlite3.connect(path)) as db:
                db.execute("SELECT count(*) FROM sqlite_master")
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorcode not in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT):
                raise PvpError(f"{path} cannot be opened: {error}.") from None
            log.warning("%s is damaged; Dagster's history starts afresh.", path)
            for part in list(path.parent.glob(f"{path.name}*")):
                part.replace(part.with_name(f"damaged-{part.name}.old"))


def open_instance(home: Home) -> dg.DagsterInstance:
    # Two first runs would otherwise race to create Dagster's tables.
    with home.lock("dagster"):
        _configure(home)
        _set_damaged_history_aside(home)
        # Dagster finds its file by glob, so it would miss it in a path with square brackets.
        path = home.dagster / "dagster.yaml"
        try:
            config = yaml.safe_load(path.read_bytes()) or {}
            if not config.keys() & _STORAGE_KEYS and (quick := _with_our_event_log(home, config)):
                return quick
            return dg.DagsterInstance.local_temp(str(home.dagster), overrides=config)
        except (yaml.YAMLError, dg.DagsterInvalidConfigError) as error:
            raise PvpError(f"{path} cannot be used: {error}") from None


def _with_our_event_log(home: Home, config: dict[str, Any]) -> dg.DagsterInstance | None:
    """None where it no longer fits the private class it extends. The stock one is only slower."""
    storage = {
        "module": "pvp_pipeline.resources.event_log",
        "class": "EventLog",
        "config": {"base_dir": str(home.dagster / "history" / "runs")},
    }
    try:
        overrides = {"compute_logs": _NO_CAPTURE} | config | {"event_log_storage": storage}
        instance = dg.DagsterInstance.local_temp(str(home.dagster), overrides=overrides)
        with recording(instance):
            # The first goes through Dagster's connection, and the second through ours.
            for _ in range(2):
                instance.get_dynamic_partitions("any")
    except Exception as error:
        log.debug("Using Dagster's own event log: %r", error)
        return None
    return instance


@contextmanager
def recording(instance: dg.DagsterInstance) -> Iterator[None]:
    """Around a run in this process."""
    # On Windows Dagster says this at each run. Our steps print nothing that it could capture.
    warnings.filterwarnings("ignore", r"(?s).*Compute log capture is disabled")
    with getattr(instance.event_log_storage, "kept_open", nullcontext)():
        yield
