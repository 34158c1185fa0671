"""`pvp inspect`, and `pvp analyze` on a file that needs working out. No report is built."""

import io
import shlex

import pytest

from pvp_pipeline.cli import asking
from pvp_pipeline.cli.columns import OPTIONS
from pvp_pipeline.game_config import Columns

SURE = "p1,p2,deck1,deck2,victor\nsecret1,secret2,Axe,Bow,secret1\nsecret2,secret3,Bow,Cap,secret3"
UNSURE = "p1_hero,p2_hero,winner\nAxe,Bow,0\nBow,Axe,1"


@pytest.fixture
def analyze(pvp, reader, monkeypatch):
    monkeypatch.setattr("pvp_pipeline.runs.launcher.Launcher.update_and_publish", lambda *_: None)
    return lambda content: pvp.attempt("analyze", reader.write(content), "--game", "g")


def test_every_column_option_is_a_flag():
    assert OPTIONS.keys() == Columns.model_fields.keys()


def test_inspect_shows_games_and_a_command_that_reads_the_same(pvp, reader):
    shown = pvp("inspect", reader.write(SURE), "--game", "g").out
    assert all(part in shown for part in ("Axe beat Bow", "Bow lost to Cap", "Games: 2"))
    assert "secret" not in shown
    assert not pvp.home.exists()
    command = next(line for line in shown.splitlines() if "pvp analyze" in line)
    assert pvp("inspect", *shlex.split(command)[2:]).out == shown


def test_analyze_says_how_it_read_a_file(analyze):
    assert "--side-a deck1 --side-b deck2 --result victor" in analyze(SURE).err


def test_analyze_stops_with_the_candidates_where_nobody_can_be_asked(analyze, reader):
    outcome = analyze(UNSURE)
    assert outcome.code == 1
    assert all(part in outcome.err for part in ("--a-wins 1 --b-wins 0", "--a-wins 0 --b-wins 1"))
    assert not reader.game.exists


@pytest.mark.parametrize(("answer", "exists"), [("7\n2\n", True), ("none\n", False), ("", False)])
def test_analyze_asks_at_a_terminal(analyze, reader, monkeypatch, answer, exists):
    monkeypatch.setattr(asking, "at_terminal", lambda: True)
    monkeypatch.setattr("sys.stdin", io.StringIO(answer))
    assert "Which is right?" in analyze(UNSURE).err
    assert reader.game.exists == exists
    assert not exists or reader.game.config.columns.a_wins == "0"
