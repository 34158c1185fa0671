"""Display names: their file, and `pvp names`."""

import shutil

import pandas as pd
import pytest

from pvp_pipeline.errors import PvpError
from pvp_pipeline.report.names import DisplayNames, load_names, read_names
from tests.support import Pvp

pytestmark = pytest.mark.xdist_group("report")


@pytest.fixture
def file(tmp_path):
    return tmp_path / "given.csv"


@pytest.mark.parametrize(
    "content",
    [
        "c1,Zoë\nc2,Ann Lee".encode(),
        "id,name\r\nc1,Zoë\r\n\r\nc2, Ann Lee\r\nc3,\r\n".encode("utf-8-sig"),
        "ID;Display name\nc1;Zoë\nc2;Ann Lee\n".encode(),
        "c1\tZoë\nc2\tAnn Lee\n".encode("utf-16"),
        'name,role,hero_id\nZoë,tank,c1\n"Ann Lee",healer,c2\n'.encode(),
    ],
)
def test_the_file_may_be_written_in_many_ways(file, content):
    file.write_bytes(content)
    assert read_names(file).names == {"c1": "Zoë", "c2": "Ann Lee"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"c1,Ann\nc2\n", "line 2: expected an id and a name"),
        (b"c1,Lee, Ann\n", "line 1: expected an id and a name"),
        (b"c1,Ann\nc1,Bob\n", "line 2: 'c1' is named both"),
        (b'c1,"Ann\nc2,Bob\n', "line 2"),
        (b"c1,Zo\xeb\n", "not UTF-8"),
        (b"c1," + b"x" * 201, "the limit is 200"),
    ],
)
def test_a_faulty_file_is_refused_with_its_line(file, content, message):
    file.write_bytes(content)
    with pytest.raises(PvpError, match=message):
        read_names(file)


def test_stored_names_read_back_the_same(file):
    assert len(load_names(file)) == 0
    given = DisplayNames({"a;b": 'Say "hi", Ann', "=1": "=2"})
    file.write_text(given.as_csv(), "utf-8")
    assert load_names(file).names == given.names


def test_names_apply_inside_teams_and_contexts():
    given = DisplayNames({"a": "Ann", "C++": "Cee", "x+y": "Pair", "m1": "Desert"})
    assert given.composition('A+"C++"+ab') == "Ann+Cee+ab"
    assert given.composition("x+y") == "Pair"
    assert given.composition("C++") == "Cee"
    assert given.context("ranked / m1") == "ranked / Desert"
    assert given.context("") == ""


def test_two_ids_with_one_name_stay_apart():
    given = DisplayNames({"a": "Ann", "b": "Ann"})
    assert (given.element("a"), given.element("b")) == ("Ann (a)", "Ann (b)")


@pytest.mark.slow
def test_pvp_names_rewrites_the_report_and_keeps_the_ids(analysed, file, tmp_path):
    pvp = Pvp(shutil.copytree(analysed("duos").home, tmp_path / "home"))
    before = pvp.report("duos")
    file.write_text("h00;Ann\nh01;=Bob\nmap_0;Desert\n")
    out = pvp("names", file, "--game", "duos").out
    assert "Without a name in patch all: 6 of 8 (h02," in out
    report, folder = pvp.report("duos"), pvp.report_folder("duos")
    best = next(row for row in report["ratings"] if row["pool"] == 0)
    assert (best["composition"], best["display_name"]) == ("h00+h01", "Ann+=Bob")
    assert (best["context"], best["context_display_name"]) == ("map_0", "Desert")
    assert "Ann (+" in (folder / "index.html").read_text("utf-8")
    assert "Ann" in (pvp.home / "reports" / "index.html").read_text("utf-8")
    elements = pd.read_csv(folder / "element_effects.csv", index_col="element")
    assert list(elements.display_name[["h00", "h01", "h02"]]) == ["Ann", "'=Bob", "h02"]

    stored = pvp.home / "games" / "duos" / "names.csv"
    for content, message in (("id,name\n", "holds no names"), ("h00\n", "line 1")):
        file.write_text(content)
        assert message in pvp.error("names", file, "--game", "duos")
    assert load_names(stored).element("h00") == "Ann"

    stored.write_text("h00,Ann\nh01\n")
    pvp("refresh", "duos")
    assert "Display names were not used. names.csv, line 2" in pvp.report("duos")["warnings"][-1]

    pvp("names", "--clear", "--game", "duos")
    assert pvp.report("duos") == before


def test_pvp_counters_takes_a_team_a_pick_and_a_context(analysed):
    pvp = analysed("duos")
    lines = pvp("counters", "--game", "duos", "h03+H02", "--context", "map_1").out.splitlines()
    assert lines[:2] == ["Best answers to h02+h03 in duos, patch all", "Context: map_1."]
    assert lines[5].startswith("h00+h01")
    assert "these are best estimates" in pvp("counters", "--game", "duos", "h00").out
    assert "Did you mean: map_" in pvp.error("counters", "--game", "duos", "--context", "map")
