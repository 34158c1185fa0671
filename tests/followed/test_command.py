import subprocess
import sys

import pytest

from tests.followed.conftest import HEADER, games, lines

IDLE = """
import sys
from pvp_pipeline.cli.main import app
app(["refresh", "--home", sys.argv[1]], standalone_mode=False)
assert not {"dagster", "torch"} & sys.modules.keys()
"""


@pytest.mark.slow
def test_follow_refresh_and_an_idle_refresh(pvp, studio):
    (studio.game.home.root / "settings.toml").write_text("m = [3]")
    studio.write("1.csv", HEADER + lines(games(300, 1)))
    assert "300 games" in pvp("follow", studio.folder / "*.csv", "--game", "g").out
    studio.write("2.csv", HEADER + lines(games(200, 2)))
    studio.write("bad.csv", "x,y\n1,2\n")
    assert "bad.csv" in pvp.error("refresh")
    assert pvp.report("g")["games"] == 500
    (studio.folder / "bad.csv").unlink()
    pvp("refresh")
    subprocess.run([sys.executable, "-c", IDLE, pvp.home], check=True, capture_output=True)


def test_listing_and_stopping(pvp, studio):
    assert "Nothing is followed" in pvp("follow").out
    studio.write("1.csv", HEADER + lines(games(30, 1)))
    studio.follow()
    assert pvp("follow").out.splitlines()[1].split()[2:4] == ["followed", "30"]
    assert str(studio.folder) in pvp.error("follow", "elsewhere", "--game", "g", "--stop")
    pvp("follow", "--game", "g", "--stop")
    assert "stopped" in pvp("follow", "--game", "g").out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["a.csv", "b.csv", "--game", "g"], "in quotes"),
        (["."], "--game"),
        ([".", "--game", "g", "--query", "SELECT 1"], "for a database"),
        (["sqlite:///x.db", "--game", "g"], "needs --query"),
        (["s3://bucket/x", "--game", "g"], "must begin with"),
        (["--game", "g", "--match-id", "id"], "go with a folder"),
    ],
)
def test_slips_are_named(pvp, arguments, cause):
    assert cause in pvp.error("follow", *arguments)
