"""Lists, byes, empty seats, spellings and merged names."""

import json

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.files.merges import change_merges
from pvp_pipeline.store.database import connect, scalar
from tests.files.conftest import look, refusal

HEADER = "side_a,side_b,result\n"
NAMES = st.text("aZé名 7'\",.[]()\\/+", min_size=1, max_size=6)


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    with connect(tmp_path_factory.mktemp("db")) as connection:
        yield connection


@settings(max_examples=40)
@given(st.lists(NAMES, min_size=1, max_size=4))
def test_a_list_is_read_back_however_it_was_written(db, names):
    for text in (repr(names), repr(tuple(names)), json.dumps(names), json.dumps(names, indent=1)):
        found = scalar(db, "SELECT if(may_be_list($1), as_list($1), $1)", text)
        assert found.split("\x1f")[1:] == names


@pytest.mark.parametrize("text", ["['1' '2']", "[1 2]", "[1, 2]", "(1, 2)", 'c("1", "2")', "{1,2}"])
def test_other_ways_to_write_a_list(db, text):
    assert scalar(db, "SELECT as_list(?)", text) == "\x1f1\x1f2"


@pytest.mark.parametrize("name", ["[TAG]", "[A] Bo [B]", "Ryu (old, slow)", "(Ken)", "{x}"])
def test_other_brackets_are_part_of_a_name(db, name):
    assert scalar(db, "SELECT as_list(?)", name) == name


def test_a_parquet_list_is_a_team():
    frame = pd.DataFrame({"winner": [[2.0, 1.0]], "loser": [["b", "a"]]})
    assert look(frame.to_parquet()).wins == {("1+2", "a+b"): 1}


@pytest.mark.parametrize("mark", "/,|")
def test_a_team_under_another_separator_gets_a_notice(mark):
    frame = pd.DataFrame({"winner": ["Axe/Bow", "Axe/Cap"], "loser": ["Cap/Dart", "Bow/Dart"]})
    notices = look(frame.replace("/", mark, regex=True)).notices
    assert "If it is a team, use --separator" in notices


def test_one_name_with_a_slash_gets_none():
    assert look("winner,loser\nAC/DC,Queen\nQueen,Abba").notices == ""


def test_byes_are_left_out_however_many():
    seen = look(HEADER + "Axe,Bow,1\nAxe,BYE,1\n(bye),Bow,\nBow,-,1\nAxe,,bye")
    assert (seen.found.picks, seen.found.left_out) == (["Axe", "Bow"], {"bye": 4})


def test_empty_seats_are_not_picks_and_players_keep_their_seats():
    content = (
        "a1,a2,b1,b2,p1,p2,q1,q2,result\n"
        "(empty),Axe,Bow,Cap,,ann,bo,ann,1\nAxe,,Bow,,ann,,bo,,1\nAxe,Bow,Cap,,ann,bo,cy,,1"
    )
    options = {"side_a": "a1,a2", "side_b": "b1,b2", "player_a": "p1,p2", "player_b": "q1,q2"}
    seen = look(content, **options)
    assert seen.wins == {("Axe", "Bow+Cap"): 1, ("Axe", "Bow"): 1}
    assert seen.found.left_out == {"missing pick": 1}
    short = seen.rows.query("side_b == 'Bow+Cap'").iloc[0]
    assert list(short.players_a) == [short.players_b[1]]
    assert ("Axe+Bow", "Cap") in look(content, empty="blank", **options).wins


def test_none_is_a_name_until_it_is_said_to_be_an_empty_seat():
    content = "winner,loser\nAxe+None,Bow+Cap"
    assert "name it with --empty" in look(content).notices
    assert look(content, empty="none").wins == {("Axe", "Bow+Cap"): 1}


def test_full_width_letters_and_digits_equal_plain_ones():
    wide = "".join(chr(ord(letter) + 0xFEE0) for letter in "Axe1")
    content = f"{HEADER}{wide[:3]},Bow,{wide[3]}\n{wide[:3]},Bow,1\nBow,Axe,0"
    assert look(content, case_sensitive=True).wins == {("Axe", "Bow"): 3}


@pytest.mark.parametrize(
    ("rare", "common", "asked"),
    [
        ("Axe.", "Axe", True),
        ("Kaisa", "Kai'Sa", True),
        ("Hamer", "Hammer", True),
        ("Hamemr", "Hammer", True),
        ("Mk 2", "Mk 3", False),
        ("Sona", "Sion", False),
    ],
)
def test_a_rare_name_near_a_common_one_is_asked_about(rare, common, asked):
    seen = look("winner,loser\n" + f"{common},Bow\n" * 10 + f"{rare},Bow")
    assert ("--merge" in seen.notices) == asked
    assert rare in seen.found.picks


def test_a_merge_follows_a_pick_across_patches_and_files_and_can_be_undone(reader):
    reader.add("winner,loser,patch\nAxe+Old,Bow+Cap,1\nAxe+Mid,Bow+Cap,2")
    change_merges(reader.game, ["old=mid", "Mid=Able"])
    reader.add("winner,loser,patch\nAxe+OLD,Bow+Cap,3", name="later.csv")
    assert reader.games() == {("Able+Axe", "Bow+Cap", 1): 3}
    with pytest.raises(PvpError, match="circle"):
        change_merges(reader.game, ["Able=Old"])
    with pytest.raises(PvpError, match="Did you mean 'Axe'"):
        change_merges(reader.game, ["Axee=Bow"])
    change_merges(reader.game, [], ["mid"])
    assert reader.games() == {("Axe+Mid", "Bow+Cap", 1): 3}


def test_a_list_with_a_gap_is_a_missing_pick():
    assert "missing pick" in refusal("winner,loser\n\"['Axe', None]\",\"['Bow', 'Cap']\"")
