import shutil

import pytest

from pvp_pipeline.alarms.failures import note_fetch
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from tests.support import Pvp


@pytest.fixture(scope="package")
def made(tmp_path_factory):
    """Two games, one's name beginning with the other's. `zebra` has a trial and a failed fetch."""
    pvp = Pvp(tmp_path_factory.mktemp("made") / "home")
    home = Home.open(pvp.home)
    (pvp.home / "settings.toml").write_text("m = [3]")
    (file := pvp.home.with_name("m.csv")).write_text("side_a,side_b,wins_a,wins_b\nA,B,300,100\n")
    for name in ("zebra", "zebra2"):
        pvp("analyze", file, "--game", name)
    game = Game(home, "zebra")
    game.config_path.write_text("# my note\n" + game.config_path.read_text())
    (trial := home.reports / "_trials/zebra/all/m5").mkdir(parents=True)
    (trial / "index.html").touch()
    note_fetch(game, "could not be reached")
    return pvp


@pytest.fixture
def filled(made, tmp_path):
    return Pvp(shutil.copytree(made.home, tmp_path / "home"))
