"""The Dagster instance in a home folder, shared by the command line and the UI."""

import os

import dagster as dg
import yaml

from pvp_pipeline.store.atomic import write_atomically
from pvp_pipeline.store.home import Home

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
"""
_MOST_RUNS = 4


def prepare_instance(home: Home) -> None:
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


def open_instance(home: Home) -> dg.DagsterInstance:
    # Two first runs would otherwise race to create Dagster's tables.
    with home.lock("dagster"):
        prepare_instance(home)
        # Dagster finds its file by glob, so it would miss it in a path with square brackets.
        config = yaml.safe_load((home.dagster / "dagster.yaml").read_bytes())
        return dg.DagsterInstance.local_temp(str(home.dagster), overrides=config)
