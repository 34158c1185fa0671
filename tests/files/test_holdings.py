"""Unusable rows, overlapping exports, replacing and removing, and the limits."""

import csv
import gzip

import pytest

from pvp_pipeline import limits
from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.files.holdings import remove_batch
from pvp_pipeline.sources.ingest import ingest
from pvp_pipeline.store.names import natural_order, safe_name

HEADER = "side_a,side_b,result\n"


def total(reader):
    return sum(reader.games().values())


def test_a_few_unusable_rows_are_counted_and_listed_by_row(reader):
    reader.add(HEADER + "A,B,1\n" * 100 + "\nA,,1\n=1+1,B,forfeit\nA,B,1,stray\n")
    assert total(reader) == 100
    reasons = ["missing pick", "missing or unknown result", "more cells than the header has"]
    assert reader.left_out() == dict.fromkeys(reasons, 1)
    listed = reader.game.staged_folder(reader.game.batches[0]) / "left_out.csv"
    rows = list(csv.reader(listed.read_text("utf-8-sig").splitlines()))[1:]
    assert [row[:2] for row in rows] == [[str(103 + n), reason] for n, reason in enumerate(reasons)]
    assert rows[1][2] == "'=1+1"


def test_many_unusable_rows_stop_before_anything_changes(reader):
    before = reader.add(HEADER + "A,B,1\n").game.batches
    message = reader.refuses(HEADER + "A,B,1\n" * 10 + "A,B,abandoned\n" * 2, name="bad.csv")
    assert all(part in message for part in ("bad.csv", "row 12", "'abandoned'", "2 of 12"))
    assert reader.game.batches == before


@pytest.mark.parametrize("count", ["-1", "2.5", "many", "nan", "1e30"])
def test_impossible_counts_are_refused(reader, count):
    assert "row 2" in reader.refuses(f"side_a,side_b,wins_a,wins_b\nA,B,{count},2")


def test_overlapping_exports_count_each_game_once(reader):
    reader.add("id," + HEADER + "1,A,B,1\n2,A,B,1\n2,A,B,1\n", match_id="id")
    reader.add("id," + HEADER + "2,B,A,0\n3,A,B,1\n1,A,B,0\n")
    assert total(reader) == 3
    assert reader.left_out() == {
        "repeat of a match id": 2,
        "repeat of a match id with other picks or result": 1,
    }


def test_a_grown_file_replaces_itself(reader):
    reader.add(HEADER + "A,B,1\n").add(HEADER + "A,B,1\nB,A,1\n")
    assert (total(reader), len(reader.game.batches)) == (2, 1)


def test_a_changed_file_must_be_replaced_or_added(reader):
    reader.add(HEADER + "A,B,1\n")
    assert "--replace" in reader.refuses(HEADER + "B,C,1\n")
    assert total(reader.add(HEADER + "B,C,1\n", on_change="add")) == 2
    assert reader.add(HEADER + "C,D,1\n", on_change="replace").games() == {("C", "D", 1): 1}


def test_the_same_games_saved_another_way_count_once(reader):
    content = HEADER + "A,B,1\nB,C,0\n" * 60
    reader.add(content).add(gzip.compress(content.encode()), name="matches.csv.gz")
    assert total(reader) == 120


def test_removing_a_file_removes_its_games(reader):
    reader.add(HEADER + "A,B,1\n", name="1/m.csv").add(HEADER + "b,C,1\n", name="2/m.csv")
    assert reader.games() == {("A", "B", 1): 1, ("B", "C", 1): 1}
    with pytest.raises(PvpError, match="several files"):
        remove_batch(reader.game, "m.csv")
    remove_batch(reader.game, reader.game.batches[0].id)
    assert total(reader) == 1


def test_options_are_saved_and_each_file_keeps_its_own(reader):
    reader.add("x,y,r\nA,B,1\n", side_a="x", side_b="y", result="r")
    reader.add("x,y,r\nA,C,1\n", name="saved.csv")
    reader.add("x,y,r\nA,D,1\n", name="other.csv", a_wins="0", b_wins="1")
    reader.add("winner,loser\nA,E\n", name="canonical.csv")
    assert set(reader.games()) == {("A", "B", 1), ("A", "C", 1), ("A", "D", 0), ("A", "E", 1)}


def test_editing_the_saved_options_rereads_the_file(reader):
    reader.add("x,y,z,result\nA,B,C,1\n", side_a="x", side_b="y")
    path = reader.game.config_path
    path.write_text(path.read_text().replace('"y"', '"z"'))
    ingest(reader.game)
    assert reader.games() == {("A", "C", 1): 1}
    path.write_text(path.read_text().replace("side_b", "sideb"))
    with pytest.raises(PvpError, match=r"game\.toml: columns\.sideb"):
        ingest(reader.game)


def test_names_and_values_cannot_alter_sql(reader):
    column, value = "a\"); DROP TABLE raw_rows; --'", "'); SELECT error('x'); --"
    content = f"{column},b,result,patch\n{value},{{x}}?$1,{value},{value}\n"
    reader.add(content, side_a=[column], side_b="b", a_wins=value)
    assert reader.games() == {(value, "{x}?$1", 1): 1}
    assert reader.game.patches == [value]


@pytest.mark.parametrize(
    "name", ["../../x", "/etc/x", "a|b,c", "..", "a__b", "名前", "CON", "x" * 200]
)
def test_unsafe_names_get_safe_distinct_keys(name):
    key = safe_name(name)
    assert key != name
    assert key != safe_name(name + "/")
    assert safe_name(key) == key
    assert "__" not in key


def test_patches_sort_naturally():
    ordered = ["9.1", "9.9", "9.10", "10.1", "beta2", "beta10"]
    assert sorted(set(ordered), key=natural_order) == ordered


@pytest.mark.parametrize(
    ("rows", "what"),
    [
        (lambda: ["+".join(["a"] * (limits.TEAM_SIZE + 1)) + ",a+b,1"], "largest team"),
        (lambda: ["a" * (limits.NAME_LENGTH + 1) + ",b,1"], "longest name"),
        (lambda: (f"a,b,{n}" for n in range(limits.PATCHES + 1)), "number of patches"),
        (lambda: (f"a+{n},a+b,1" for n in range(limits.ELEMENTS_IN_TEAMS)), "number of elements"),
    ],
)
def test_input_past_a_limit_is_refused(reader, rows, what):
    message = reader.refuses("winner,loser,patch\n" + "\n".join(rows()))
    assert what in message
    assert "the limit is" in message


def test_an_archive_that_unpacks_too_far_is_refused(reader):
    assert "unpacks to more than" in reader.refuses(gzip.compress(b"a" * 2**20) * 300)
