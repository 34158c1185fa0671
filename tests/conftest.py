import ipaddress
import os
import socket
import subprocess
import sys
import sysconfig
import venv
from types import SimpleNamespace

import pytest
from hypothesis import settings

from pvp_pipeline.sources import http
from pvp_pipeline.sources.hsreplay import client as hsreplay
from tests.sources.server import serving
from tests.support import ROOT, Pvp

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
for variable in [name for name in os.environ if name.startswith(("PVP_", "KAGGLE_"))]:
    del os.environ[variable]


@pytest.fixture(autouse=True)
def only_loopback(monkeypatch):
    """No test may reach a real host."""
    resolve = socket.getaddrinfo

    def guarded(host, *arguments, **options):
        try:
            local = host in (None, "localhost") or ipaddress.ip_address(host).is_loopback
        except ValueError:
            local = False
        if not local:
            pytest.fail(f"a test tried to reach {host}")
        return resolve(host, *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)


@pytest.fixture
def pvp(tmp_path):
    return Pvp(tmp_path / "home")


@pytest.fixture
def server():
    with serving() as running:
        yield running


@pytest.fixture
def waits(monkeypatch):
    """The clients' waits, recorded and not waited."""
    seconds = []
    clock = SimpleNamespace(sleep=seconds.append, monotonic=http.time.monotonic)
    monkeypatch.setattr(http, "time", clock)
    monkeypatch.setattr(hsreplay, "time", clock)
    return seconds


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """`pvp` from a wheel, in a new environment that borrows only this one's dependencies."""
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    venv.create(folder / "env")
    python = folder / "env" / "bin" / "python"
    install = ["install", "--no-deps", "--no-index", *folder.glob("*.whl")]
    subprocess.run([sys.executable, "-m", "pip", "--python", python, *install], check=True)
    (packages,) = folder.glob("env/lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    return python.with_name("pvp")
