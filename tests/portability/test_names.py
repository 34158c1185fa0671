"""Names on disks that ignore case, reserve some names and limit a path's length."""

import re
from pathlib import PureWindowsPath

import pytest

from pvp_pipeline.game_config import GameConfig
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home

HEADER = "side_a,side_b,wins_a,wins_b,patch\n"


def add_empty(pvp, name):
    Game.named(Home.open(pvp.home), name).save_config(GameConfig(name=name))


def test_two_games_are_not_merged(case_ignored, pvp, tmp_path):
    add_empty(pvp, "Duel")
    (file := tmp_path / "m.csv").write_text(f"{HEADER}A,B,30,10,1\n")
    assert "only in case from the game 'Duel'" in pvp.error("analyze", file, "--game", "duel")
    assert "only in case" in pvp.error("remove", "duel", "--yes")
    assert [path.name for path in (pvp.home / "games").rglob("*")] == ["Duel", "game.toml"]
    pvp("rename", "Duel", "duel")
    assert [game.config.name for game in Game.all(Home(pvp.home))] == ["duel"]


def test_two_games_stay_apart_where_the_disk_can_tell(pvp):
    if not Home(pvp.home).ignores_case:
        add_empty(pvp, "Duel")
        add_empty(pvp, "duel")
        assert "already a game" in pvp.error("rename", "Duel", "duel")
        assert len(Game.all(Home(pvp.home))) == 2


def test_two_patches_are_not_merged(case_ignored, pvp, tmp_path):
    (file := tmp_path / "m.csv").write_text(f"{HEADER}A,B,30,10,1a\nA,B,10,30,1A\n")
    error = pvp.error("analyze", file, "--game", "duel", "--case-sensitive")
    assert "'1A' and '1a' differ only in case" in error
    assert Game.all(Home(pvp.home)) == []


@pytest.mark.slow
def test_every_stored_path_is_allowed_on_windows(pvp, tmp_path):
    (file := tmp_path / "m.csv").write_text(f"{HEADER}A,B,30,10,{'p' * 60}\nA,B,30,10,NUL.x:?\n")
    pvp("analyze", file, "--game", "g" * 60)
    for name in ("con", "Aux.txt", "lpt1", "dots..", "space ", "a\\b"):
        add_empty(pvp, name)
    paths = [path.relative_to(pvp.home) for path in pvp.home.rglob("*")]
    forbidden = r'[<>:"\\|?*]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)'
    assert [path for path in paths if re.search(forbidden, path.name, re.IGNORECASE)] == []
    assert len({str(path).lower() for path in paths}) == len(paths)
    # docs/installing.md allows the home 50 characters, and a temporary name adds 14.
    assert max(len(str(PureWindowsPath(path))) for path in paths) + 1 + 50 + 14 < 260
    links = re.findall(r'href="([^"]*index.html)"', (pvp.home / "reports/index.html").read_text())
    assert links and all((pvp.home / "reports" / link).exists() for link in links)
