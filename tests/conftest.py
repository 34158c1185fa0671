import ipaddress
import os
import socket

import pytest
from hypothesis import settings

from tests.support import Pvp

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
