"""How a backfill's time grows with its patches, on this machine's cores and on two workers."""

import subprocess
import tempfile
import time
from contextlib import nullcontext
from pathlib import Path

from benchmarks.cluster import staged_home
from benchmarks.local_cluster import PVP, cluster, is_installed


def seconds(patches: int, *, on_workers: bool) -> float:
    with tempfile.TemporaryDirectory() as name:
        home = staged_home(Path(name) / "game", patches)
        with cluster(home) if on_workers else nullcontext((None, None)) as (environment, _):
            command, start = [PVP, "backfill", "duel", "--home", home], time.perf_counter()
            subprocess.run(command, env=environment, check=True, capture_output=True)
            return time.perf_counter() - start


if __name__ == "__main__":
    for on_workers in (False, True)[: 1 + is_installed()]:
        for patches in (5, 50):
            taken = seconds(patches, on_workers=on_workers)
            where = "two Celery workers" if on_workers else "this machine"
            print(f"{where}, {patches} patches: {taken:.0f} s, {taken / patches:.1f} s a patch")
