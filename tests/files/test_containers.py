"""JSON in its many arrangements, databases, and the limits on nesting and columns."""

import json
import sqlite3
from contextlib import closing

import duckdb
import pandas as pd
import pytest

from pvp_pipeline import limits
from tests.files.conftest import look, refusal
from tests.files.test_formats import FRAME, GAMES, zipped

RECORDS = FRAME.to_dict("records")
DOCUMENTS = {
    "a list in an object": json.dumps({"season": 3, "data": {"matches": RECORDS}}, indent=1),
    "objects one after another": "".join(json.dumps(each, indent=1) for each in RECORDS),
    "an array on each line": "\n".join(json.dumps(RECORDS[n : n + 2]) for n in (0, 2)),
    "rows under a header": json.dumps([list(FRAME), *FRAME.to_numpy().tolist()]),
    "lists as columns": json.dumps(FRAME.to_dict("list")),
    "an archive of files": zipped({f"{n}.json": json.dumps(r) for n, r in enumerate(RECORDS)}),
    "nested parquet": pd.DataFrame({"games": [RECORDS]}).to_parquet(),
    **{
        f"pandas {way}": FRAME.to_json(orient=way) for way in ("columns", "index", "split", "table")
    },
}


@pytest.mark.parametrize("form", DOCUMENTS)
def test_json_reads_as_the_table_does(form):
    assert look(DOCUMENTS[form]).games == GAMES


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("[[1, 2], [3, 4]]", {}, "this is valid JSON, but"),
        ("[]", {}, "valid JSON, but holds no games"),
        ('{\n "a": 1,\n "b" 2\n}', {}, "line 3: not valid JSON"),
        (json.dumps({"won": RECORDS, "lost": RECORDS}), {}, "won, lost. Choose with --rows"),
        (json.dumps({"games": RECORDS}), {"rows": "game"}, "It has: games"),
        ("winner,loser\na,b", {"rows": "games"}, "--rows does not apply"),
        ('{"a":' * 30 + "1" + "}" * 30, {}, f"more than {limits.NESTING} levels"),
        ('{"a":' * 5000 + "1" + "}" * 5000, {}, f"more than {limits.NESTING} levels"),
        (json.dumps(dict.fromkeys(range(limits.COLUMNS + 1), 1)), {}, "5,000 columns"),
        ("a," * limits.COLUMNS + "a", {}, "5,000 columns"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_fault_is_named(content, options, cause):
    message = refusal(content, **options)
    assert cause in message
    assert ("not valid JSON" in message) == ("not valid JSON" in cause)


def test_objects_that_are_not_needed_may_have_any_number_of_fields():
    stats = dict.fromkeys(range(limits.COLUMNS), 1)
    assert look("\n".join(json.dumps(r | {"stats": stats}) for r in RECORDS)).games == GAMES


def test_a_faulty_item_is_blamed_and_its_neighbours_are_not():
    seats = [{"side": n, "hero": hero, "won": n} for n, hero in enumerate(["Axe", ""])]
    options = {"rows": "seats", "match_id": "id", "team": "side", "pick": "hero", "result": "won"}
    message = refusal(json.dumps({"id": 5, "seats": seats}), **options)
    assert "1 of 2 rows" in message
    assert "Axe" not in message


def database(kind, path, tables):
    with closing(kind.connect(path)) as db:
        for name, frame in tables.items():
            db.execute(f"CREATE TABLE {name} ({', '.join(f'{c} TEXT' for c in frame)})")
            marks = ", ".join("?" * frame.shape[1])
            db.executemany(f"INSERT INTO {name} VALUES ({marks})", frame.to_numpy().tolist())
        db.commit()
    return path


@pytest.mark.parametrize("kind", [sqlite3, duckdb], ids=["sqlite", "duckdb"])
def test_a_database_gives_its_one_table_of_matches(kind, tmp_path):
    notes = pd.DataFrame({"note": ["x"]})
    odd = FRAME.set_axis(["my_deck", "their_deck", "won"], axis=1)
    path = database(kind, tmp_path / "a ?#'.db", {"notes": notes, '"my ""games"': odd})
    before = path.read_bytes()
    assert look(path).games == GAMES
    assert path.read_bytes() == before
    path = database(kind, tmp_path / "two.db", {"spring": FRAME, "summer": FRAME[:1]})
    assert "spring, summer. Choose with --table" in refusal(path)
    assert look(path, table="summer").found.games == 1
    assert "cannot be read" in refusal(path.read_bytes()[:200])


def test_a_database_with_rows_still_in_its_log_is_refused(tmp_path):
    with closing(sqlite3.connect(path := tmp_path / "live.db")) as db:
        db.execute("PRAGMA journal_mode = WAL")
        FRAME.to_sql("games", db)
        assert "still in live.db-wal" in refusal(path)


def test_a_file_with_no_header_is_read_by_number():
    content = "Axe,Bow,1\nAxe,Bow,1\nBow,Axe,0\n"
    assert "--no-header" in refusal(content)
    assert look(content, no_header=True, side_a="1", side_b="2", result="3").wins == {
        ("Axe", "Bow"): 3
    }
