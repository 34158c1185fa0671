import json
import shutil

import numpy as np
import pytest
from scipy.special import logit

from benchmarks.games import Duel
from pvp_pipeline.store.home import Home
from tests.sources.server import Reply
from tests.support import Pvp

HOOK = "/hooks/s3cret-t0ken"


class Hook:
    def __init__(self, server):
        self.server, self.url = server, server.url + HOOK
        self.answer(Reply())

    def answer(self, reply):
        self.server.routes[HOOK] = reply

    def take(self):
        """The bodies that have arrived since the last call."""
        bodies = [json.loads(seen.body) for seen in self.server.asked(HOOK)]
        self.server.seen[:] = [seen for seen in self.server.seen if seen.path != HOOK]
        return bodies

    def kinds(self):
        return [[alarm["kind"] for alarm in body["alarms"]] for body in self.take()]


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def hook(server, monkeypatch):
    hook = Hook(server)
    monkeypatch.setenv("PVP_WEBHOOK_URL", hook.url)
    return hook


@pytest.fixture
def home(tmp_path):
    home = Home.open(tmp_path / "home")
    (home.root / "settings.toml").write_text("m = [3]")
    return home


def duels(path, points, games, patch, seed=0):
    """Six picks, of which hero00 is `points` above average."""
    rating = logit(0.5 + points / 100) * np.array([1, *[-0.2] * 5])
    Duel(rating, np.zeros((6, 6))).matches(seed, games).assign(patch=patch).to_csv(
        path, index=False
    )
    return path


@pytest.fixture(scope="package")
def _broken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("broken")
    pvp = Pvp(Home.open(folder / "home").root)
    (pvp.home / "settings.toml").write_text("m = [3]")
    pvp("analyze", duels(folder / "first.csv", 12, 12_000, "1.1"), "--game", "duel")
    return pvp.home


@pytest.fixture
def broken(_broken, tmp_path):
    """A home whose game has a pick 12 points too strong. No webhook has been told."""
    return Pvp(shutil.copytree(_broken, tmp_path / "broken"))


def set_rules(pvp, text, game="duel"):
    path = pvp.home / "games" / game / "game.toml"
    path.write_text(f"{path.read_text().partition('[rules]')[0]}\n[rules]\n{text}\n")


def index(pvp):
    return (pvp.home / "reports" / "index.html").read_text()
