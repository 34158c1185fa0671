"""Debian's Redis and PostgreSQL, and two Celery workers, on loopback for one `with` block."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

PVP = str(Path(sys.executable).with_name("pvp"))
MANUAL = Path(__file__).parents[1] / "docs" / "cluster.md"


def postgres_folder() -> Path | None:
    return max(
        (path.parent for path in Path("/usr/lib/postgresql").glob("*/bin/initdb")), default=None
    )


def is_installed() -> bool:
    return bool(postgres_folder() and shutil.which("redis-server"))


def wait_for(condition: Callable[[], object], what: str, seconds: float = 180) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {seconds} s for {what}.")
        time.sleep(0.1)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@contextmanager
def service(command: list, log: Path, ready: str, **options: object) -> Iterator[subprocess.Popen]:
    """A process in a group of its own, from when it logs `ready` until the block ends."""
    with log.open("w") as output:
        process = subprocess.Popen(
            list(map(str, command)), stdout=output, stderr=output, start_new_session=True, **options
        )
    try:
        wait_for(lambda: ready in log.read_text() or process.poll() is not None, command[0])
        if process.poll() is not None:
            raise RuntimeError(log.read_text())
        yield process
    finally:
        process.send_signal(signal.SIGINT)
        with suppress(subprocess.TimeoutExpired):
            process.wait(20)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@contextmanager
def cluster(home: Path) -> Iterator[tuple[dict[str, str], dict[Path, subprocess.Popen]]]:
    """Set `home` up as the manual says. Yields the environment, and two workers by their logs."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        programs, data = postgres_folder(), folder / "postgres"
        # PostgreSQL refuses to run as root.
        user = {"user": "postgres", "cwd": folder} if os.geteuid() == 0 else {}
        if user:
            shutil.chown(folder, "postgres")
        initdb = [programs / "initdb", "-D", data, "-U", "pvp", "-A", "trust", "-E", "UTF8", "-N"]
        subprocess.run(initdb, check=True, capture_output=True, **user)
        port = free_port()
        postgres = [programs / "postgres", "-D", data, "-h", "127.0.0.1", "-p", port, "-k", folder]
        stack.enter_context(service(postgres, folder / "postgres.log", "ready to accept", **user))
        database = f"postgresql+psycopg2://pvp@127.0.0.1:{port}/postgres"
        port = free_port()
        redis = ["redis-server", "--bind", "127.0.0.1", "--port", port, "--save", ""]
        stack.enter_context(service(redis, folder / "redis.log", "Ready to accept"))
        environment = os.environ | {
            "PVP_HOME": str(home),
            "PVP_POSTGRES_URL": database,
            "PVP_REDIS_URL": f"redis://127.0.0.1:{port}/0",
        }
        (home / "dagster").mkdir(parents=True, exist_ok=True)
        configuration = re.search(r"```yaml\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1]
        (home / "dagster" / "dagster.yaml").write_text(configuration)
        workers = {
            log: stack.enter_context(service([PVP, "worker"], log, " ready.", env=environment))
            for log in (folder / "worker1.log", folder / "worker2.log")
        }
        yield environment, workers
