import pytest

from pvp_pipeline.store.home import Home


@pytest.fixture(autouse=True)
def no_real_credentials(monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path / "user"))
    monkeypatch.setenv("NO_PROXY", "127.0.0.1,localhost")
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)
    monkeypatch.delenv("HSREPLAY_SESSIONID", raising=False)


@pytest.fixture
def home(tmp_path):
    return Home.open(tmp_path / "home")
