import json
import shutil
from dataclasses import dataclass

import pytest

from tests.release import program
from tests.release.inputs import write_inputs
from tests.release.releases import RELEASES, Release
from tests.sources.fixtures import Aoestats
from tests.sources.server import Reply, Server, serving
from tests.support import Pvp


@dataclass
class Webhook:
    server: Server
    path = "/hook"

    def take(self):
        """The game and kind of each alarm accepted since the last call."""
        bodies = [json.loads(seen.body) for seen in self.server.seen if seen.path == self.path]
        self.server.seen.clear()
        return sorted((alarm["game"], alarm["kind"]) for body in bodies for alarm in body["alarms"])


@dataclass
class Old:
    """A home folder as a release left it, and what the release said. Tests change only copies."""

    pvp: Pvp
    sent: list
    answers: dict
    standing: dict | None
    evaluation: dict
    library: dict

    def copy(self, folder):
        return Pvp(shutil.copytree(self.pvp.home, folder / "home"))


@pytest.fixture(scope="package", params=RELEASES, ids=lambda commit: commit[:7])
def release(request, tmp_path_factory):
    return Release.unpack(request.param, tmp_path_factory.mktemp("release").resolve())


@pytest.fixture(scope="package")
def inputs(tmp_path_factory):
    write_inputs(folder := tmp_path_factory.mktemp("inputs"))
    return folder


@pytest.fixture(scope="package")
def aoestats():
    """It outlives each test, since the old home's `game.toml` holds its address."""
    with serving() as server, pytest.MonkeyPatch.context() as patch:
        patch.setenv("NO_PROXY", "127.0.0.1,localhost")
        yield Aoestats(server, [7], [8], [9, 10], [10])


@pytest.fixture(scope="package")
def webhook(aoestats):
    with serving() as server:
        server.routes[Webhook.path] = Reply()
        yield Webhook(server)


@pytest.fixture(scope="package")
def old(release, inputs, aoestats, webhook, tmp_path_factory):
    home = tmp_path_factory.mktemp("old").resolve() / "home"
    webhook.take()
    urls = aoestats.server.url, webhook.server.url + webhook.path
    said = release.run(program.fill_home, home, inputs, *urls)
    return Old(Pvp(home), webhook.take(), **said)


@pytest.fixture
def opened(old, tmp_path):
    """The old home, before any refresh."""
    return old.copy(tmp_path)


@pytest.fixture(scope="package")
def first_refresh(old, webhook, tmp_path_factory):
    """The old home after a refresh, and the alarms that this sent."""
    pvp = old.copy(tmp_path_factory.mktemp("refreshed"))
    webhook.take()
    program.refresh(pvp)
    return pvp, webhook.take()


@pytest.fixture(scope="package")
def refreshed(first_refresh):
    return first_refresh[0]
