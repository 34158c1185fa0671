"""The built wheel, away from the checkout. tests/report/test_dagster_ui.py runs its `pvp ui`."""

import subprocess
from pathlib import Path

import pytest

pytestmark = pytest.mark.xdist_group("wheel")


def run(installed, pvp, *arguments):
    command = [installed, *arguments, "--home", pvp.home]
    done = subprocess.run(command, cwd=pvp.home.parent, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_sql_and_the_workspace_are_in_the_wheel(installed, tmp_path):
    code = "from pvp_pipeline.store.sql_models import sql_folder; print(sql_folder())"
    found = subprocess.check_output([installed.with_name("python"), "-c", code], cwd=tmp_path)
    assert found.decode().startswith(str(installed.parents[1]))
    assert (
        "pvp_pipeline.definitions" in Path(found.decode()).with_name("workspace.yaml").read_text()
    )


@pytest.mark.slow
def test_the_demo_finds_what_was_planted(installed, pvp):
    out = run(installed, pvp, "demo")
    assert out.count("synthetic games") == 7
    assert "Necromancer is too strong" in out
    assert "Monk is +" in out and "as played but" in out
    assert "Since patch 1.0, Sorcerer is" in out
    assert str(pvp.home / "reports" / "index.html") in out
    games = ("simple_combination", "rock_paper_scissors", "advanced_combination")
    assert [pvp.report(f"synthetic_{game}")["supported"]["m"] for game in games] == [
        1,
        3,
        pytest.approx(3, abs=1),
    ]


def test_a_file_becomes_a_report(installed, pvp, tmp_path):
    (tmp_path / "mine.csv").write_text("side_a,side_b,wins_a,wins_b\nA,B,300,100\n")
    assert "400 games" in run(installed, pvp, "analyze", "mine.csv", "--game", "mine")
    assert pvp.query("SELECT count(*) FROM ratings") == [(2,)]
    assert "Tier list" in (pvp.report_folder("mine") / "index.html").read_text()
