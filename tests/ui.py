"""`pvp ui` as a real process."""

import signal
import socket
import subprocess
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

from benchmarks.local_cluster import free_port
from tests.support import PVP

# Only so that a broken daemon fails the test and does not hang it.
PATIENCE_SECONDS = 400


@contextmanager
def running_ui(home, log, pvp=PVP):
    """Yields the UI's address and a way to wait. Ctrl-C must then leave no process behind."""
    port = free_port()
    with log.open("w") as output:
        command = [pvp, "ui", "--port", str(port), "--home", home]
        command += ["--reports-port", str(free_port())]
        ui = psutil.Popen(command, stdout=output, stderr=subprocess.STDOUT)

    def wait_for(condition, pause=time.sleep):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (found := condition()):
            if ui.poll() is not None or time.monotonic() > deadline:
                pytest.fail(log.read_text()[-5000:])
            pause(0.5)
        return found

    def listening():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    try:
        wait_for(listening)
        yield f"http://127.0.0.1:{port}", wait_for
    finally:
        family = [ui, *ui.children(recursive=True)] if ui.poll() is None else []
        if family:
            ui.send_signal(signal.SIGINT)
        _, alive = psutil.wait_procs(family, timeout=120)
        left = []
        for process in alive:
            with suppress(psutil.NoSuchProcess):
                if process.status() != psutil.STATUS_ZOMBIE:
                    left.append(process.cmdline())
                    process.kill()
    assert (ui.returncode, left) == (0, [])
