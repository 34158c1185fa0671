import shutil
from dataclasses import dataclass

import pytest

from tests.release import program
from tests.release.inputs import write_inputs
from tests.release.releases import RELEASES, Release
from tests.sources.fixtures import Aoestats
from tests.sources.server import serving
from tests.support import Pvp


@dataclass
class Old:
    """A home folder as a release left it, and what the release said. Tests change only copies."""

    pvp: Pvp
    answers: dict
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
def old(release, inputs, aoestats, tmp_path_factory):
    home = tmp_path_factory.mktemp("old").resolve() / "home"
    return Old(Pvp(home), **release.run(program.fill_home, home, inputs, aoestats.server.url))


@pytest.fixture
def opened(old, tmp_path):
    """The old home, before any refresh."""
    return old.copy(tmp_path)


@pytest.fixture(scope="package")
def refreshed(old, tmp_path_factory):
    pvp = old.copy(tmp_path_factory.mktemp("refreshed"))
    pvp("refresh")
    return pvp
