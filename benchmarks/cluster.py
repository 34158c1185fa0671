"""Backfill synthetic patches on two Celery workers, kill one, and compare with a local run."""

import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import duckdb

from benchmarks.games import patched_matches
from benchmarks.local_cluster import PVP, cluster, is_installed, wait_for
from pvp_pipeline.sources.files.holdings import add_files
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home

PATCHES = 8


def staged_home(folder: Path, patches: int) -> Path:
    """A home folder that holds the game `duel` and has built nothing."""
    folder.mkdir()
    patched_matches(patches).to_csv(folder / "matches.csv", index=False)
    home = Home.open(folder / "home")
    add_files(Game.named(home, "duel"), "duel", [folder / "matches.csv"], {})
    return home.root


def published(home: Path) -> dict[str, object]:
    """Every byte of the reports, and every row of the warehouse."""
    files = filter(Path.is_file, (home / "reports").rglob("*"))
    found = {str(path.relative_to(home)): path.read_bytes() for path in files}
    with duckdb.connect(home / "warehouse.duckdb", read_only=True) as db:
        for (table,) in db.sql("SELECT table_name FROM duckdb_tables()").fetchall():
            found[table] = db.sql(f"FROM {table} ORDER BY ALL").df().to_csv()
    return found


def backfill_losing_a_worker(home: Path) -> str:
    """Returns what the command printed on standard error."""
    with cluster(home) as (environment, workers), tempfile.TemporaryFile("w+") as errors:
        command = subprocess.Popen(
            [PVP, "backfill", "duel"], env=environment, stdout=subprocess.DEVNULL, stderr=errors
        )
        try:
            log, worker = next(iter(workers.items()))
            wait_for(
                lambda: log.read_text().count("RUN_START -") >= 2 or command.poll() is not None,
                "a worker to start its second run",
            )
            os.killpg(worker.pid, signal.SIGKILL)
            command.wait(600)
        finally:
            command.kill()
        errors.seek(0)
        if command.returncode:
            raise RuntimeError(errors.read() + log.read_text()[-3000:])
        return errors.read()


def differences(folder: Path, patches: int) -> tuple[list[str], int, str]:
    """What differs from a local run, of how many files and tables, and the cluster's progress."""
    local, shared = (staged_home(folder / name, patches) for name in ("local", "shared"))
    progress = backfill_losing_a_worker(shared)
    subprocess.run([PVP, "backfill", "duel", "--home", local], check=True, capture_output=True)
    ours, theirs = published(local), published(shared)
    names = sorted(ours | theirs)
    return [name for name in names if ours.get(name) != theirs.get(name)], len(names), progress


def main() -> None:
    if not is_installed():
        sys.exit("This needs Debian's packages redis-server and postgresql.")
    print(f"Backfilling {PATCHES} synthetic patches on two workers, and killing one.", flush=True)
    with tempfile.TemporaryDirectory() as name:
        different, compared, progress = differences(Path(name), PATCHES)
    print(progress)
    if "has gone" not in progress:
        sys.exit("The worker was killed between runs, so this showed nothing. Run it again.")
    if different:
        sys.exit(f"These differ from a local run: {', '.join(different)}")
    print(f"All {compared} report files and tables equal a local run's.")


if __name__ == "__main__":
    main()
