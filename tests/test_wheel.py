"""The built wheel, away from the checkout. tests/report/test_dagster_ui.py runs its `pvp ui`."""

import subprocess

import pytest

from tests.support import Pvp

pytestmark = pytest.mark.xdist_group("wheel")


def run(installed, pvp, *arguments):
    command = [installed, *arguments, "--home", pvp.home]
    done = subprocess.run(command, cwd=pvp.home.parent, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_sql_comes_from_the_wheel(installed, tmp_path):
    code = "from pvp_pipeline.store.sql_models import sql_folder; print(sql_folder())"
    found = subprocess.check_output([installed.with_name("python"), "-c", code], cwd=tmp_path)
    assert found.decode().startswith(str(installed.parents[1]))


def test_the_demo_finds_what_was_planted_and_a_file_can_be_added(installed, tmp_path):
    pvp = Pvp(tmp_path / "home")
    pvp.home.mkdir()
    (pvp.home / "settings.toml").write_text("m = [3]")
    out = run(installed, pvp, "demo")
    assert out.count("synthetic games") == 5
    assert "Since patch 1.0, Sorcerer is" in out
    assert str(pvp.home / "reports" / "index.html") in out
    games = ("simple_combination", "rock_paper_scissors", "advanced_combination")
    assert [pvp.report(f"synthetic_{game}")["supported"]["m"] for game in games] == [1, 3, 3]

    (tmp_path / "mine.csv").write_text("side_a,side_b,wins_a,wins_b\nA,B,300,100\n")
    assert "400 games" in run(installed, pvp, "analyze", "mine.csv", "--game", "mine")
    assert pvp.query("SELECT count(DISTINCT game) FROM ratings") == [(5,)]
