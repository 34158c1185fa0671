"""`--version`, `pvp games`, `--open` and mistyped settings."""

import subprocess
import sys

import pytest

from pvp_pipeline import PvpError, Settings, __version__
from pvp_pipeline.alarms.failures import note_failed_run
from pvp_pipeline.game_config import GameConfig
from pvp_pipeline.sources.registry import check_options
from pvp_pipeline.store.home import Home

IMPORTS = """
import atexit, sys
from pvp_pipeline.cli.main import main
atexit.register(lambda: print(*{name.partition(".")[0] for name in sys.modules}, file=sys.stderr))
main()
"""


def alone(*arguments):
    done = subprocess.run(
        [sys.executable, "-c", IMPORTS, *arguments], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout, set(done.stderr.split())


def test_the_version_comes_without_heavy_imports():
    out, imported = alone("--version")
    assert out == f"pvp {__version__}\n"
    assert not imported & {"dagster", "duckdb", "numpy", "torch"}


@pytest.mark.parametrize("command", ["games", "refresh"])
def test_looking_needs_neither_dagster_nor_torch(filled, command):
    out, imported = alone(command, "--home", filled.home)
    assert "zebra2" in out and not imported & {"dagster", "torch"}


def test_each_state_is_listed(filled):
    def states():
        return [" ".join(line.split()) for line in filled("games").out.split("\n\n")[0].split("\n")]

    filled("enable", "lol")
    (filled.report_folder("zebra2") / "report.json").unlink()
    assert states()[1:] == [
        "lol fetched no data",
        "zebra files all 400 up to date",
        "zebra2 files all 400 damaged",
    ]
    (filled.home / "settings.toml").write_text("m = [4]")
    (filled.home / "games/lol/game.toml").write_text("name = ")
    note_failed_run(Home(filled.home), "zebra2__all", "")
    assert states()[1:] == [
        "lol unreadable",
        "zebra files all 400 out of date",
        "zebra2 files all 400 failed",
    ]


def test_open_shows_one_games_report_or_the_index(filled, made, monkeypatch):
    opened = []
    monkeypatch.setattr("webbrowser.open", opened.append)
    filled("analyze", made.home.with_name("m.csv"), "--game", "zebra", "--open")
    assert "no browser was found" in filled("refresh", "--open").err
    pages = filled.report_folder("zebra"), filled.home / "reports"
    assert opened == [(page / "index.html").as_uri() for page in pages]


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({"min_game": 5}, "min_game: no such key; did you mean min_games?"),
        ({"M": [3]}, "did you mean m?"),
        ({"xyzzy": 1}, "there are m, gaps"),
    ],
)
def test_a_mistyped_setting(values, said):
    with pytest.raises(PvpError) as error:
        Settings.parse(values, "settings.toml")
    assert said in str(error.value)


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({"fecth": {}}, "fecth: no such key; did you mean fetch?"),
        ({"aoestat": {}}, "did you mean aoestats?"),
        ({"fetch": {"enable": True}}, "did you mean enabled?"),
        ({"hsreplay": {"pacth": "1"}}, "did you mean patch?"),
        ({"file_columns": {"3f": {"side-a": "x"}}}, "did you mean side_a?"),
        ({"enabled": True}, "belongs under [fetch]"),
    ],
)
def test_a_mistyped_key_or_table_of_a_game(values, said):
    with pytest.raises(PvpError) as error:
        check_options(GameConfig.parse({"name": "g"} | values, "game.toml"), "game.toml")
    assert said in str(error.value)
