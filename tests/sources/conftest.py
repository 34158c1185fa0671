from types import SimpleNamespace

import pytest

from pvp_pipeline.resources import hsreplay, http
from pvp_pipeline.store.home import Home
from tests.sources.server import serving


@pytest.fixture(autouse=True)
def no_real_credentials(monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path / "user"))
    monkeypatch.setenv("NO_PROXY", "127.0.0.1,localhost")
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)
    monkeypatch.delenv("HSREPLAY_SESSIONID", raising=False)


@pytest.fixture
def server():
    with serving() as running:
        yield running


@pytest.fixture
def home(tmp_path):
    return Home.open(tmp_path / "home")


@pytest.fixture
def waits(monkeypatch):
    """The clients' waits, recorded and not waited."""
    seconds = []
    clock = SimpleNamespace(sleep=seconds.append, monotonic=http.time.monotonic)
    monkeypatch.setattr(http, "time", clock)
    monkeypatch.setattr(hsreplay, "time", clock)
    return seconds
