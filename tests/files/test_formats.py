"""The same four games, saved in the ways people save them."""

import gzip
import io
import json
import zipfile

import openpyxl
import pandas as pd
import pytest

from tests.files.conftest import look

ROWS = [("Zoë", "NA", "1"), ("NA", "01", "0"), ("01", "Zoë", "0.5"), ("Zoë", "NA", "1")]
HEADER = ("side_a", "side_b", "result")
GAMES = {("Zoë", "NA", 1): 2, ("NA", "01", 0): 1, ("01", "Zoë", 0.5): 1}
FRAME = pd.DataFrame(ROWS, columns=HEADER)
CLEAN = FRAME.to_csv(index=False)


def workbook(*sheets):
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{number}")
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


SHEET = [("Results",), (), HEADER, *((a, b, float(result)) for a, b, result in ROWS)]
FORMS = {
    "clean": CLEAN,
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped({"../../outside.csv": CLEAN}),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace("0.5", "0,5"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows-1252": CLEAN.encode("cp1252"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "mixed line ends": CLEAN.replace("\n", "\r\n", 2),
    "title": "League results, spring\n\n" + CLEAN,
    "excel's separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "stray spaces": CLEAN.replace(",", " ,\xa0"),
    "spaces before quotes": "\n".join(", ".join(f'"{c}"' for c in row) for row in (HEADER, *ROWS)),
    "header case": CLEAN.replace("side_a", "Side A").replace("result", "RESULT"),
    "name case": CLEAN.replace("01,Zoë", "01,ZOË"),
    "decomposed accent": CLEAN.replace("01,Zoë", "01,Zoe\u0308"),
    "parquet": FRAME.astype({"result": float}).to_parquet(),
    "json lines": FRAME.to_json(orient="records", lines=True),
    "json array": FRAME.to_json(orient="records", indent=1),
    "xlsx": workbook([("Notes",)], SHEET),
}


@pytest.mark.parametrize("form", FORMS)
def test_reads_as_the_clean_file_does(form):
    seen = look(FORMS[form])
    assert (seen.games, seen.found.left_out) == (GAMES, {})


def test_a_members_name_is_no_path(reader):
    assert reader.add(FORMS["zip"], name="any.name").games() == GAMES
    assert not list(reader.folder.parent.rglob("outside.csv"))


def test_another_code_page_must_be_named(reader):
    content = "winner,loser\nРыцарь,Маг\n".encode("cp1251")  # noqa: RUF001
    assert "--encoding" in reader.refuses(content)
    assert reader.add(content, encoding="cp1251").games() == {("Рыцарь", "Маг", 1): 1}  # noqa: RUF001


def test_two_sheets_of_matches_need_a_choice(reader):
    content = workbook(SHEET, [HEADER, ("x", "y", 1)])
    assert "--sheet" in reader.refuses(content)
    assert reader.add(content, sheet="S1").games() == {("x", "y", 1): 1}


def test_json_keeps_patch_numbers_as_written_and_lists_as_teams(reader):
    line = '{"side_a": ["b", "a+"], "side_b": ["c", "d"], "result": true, "patch": %s}\n'
    reader.add(line % "9.10" + line % "9.1")
    assert reader.game.patches == ["9.1", "9.10"]
    assert reader.games() == {('"a+"+b', "c+d", 1): 2}


def test_patches_stored_as_numbers_get_a_notice(reader):
    reader.add(FRAME.assign(patch=9.1).to_parquet())
    assert "9.10 cannot be told from 9.1" in reader.notices()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("side_a,side_b,result\n", "no rows"),
        (gzip.compress(CLEAN.encode())[:-12], "cut short"),
        (FRAME.to_parquet()[:-20], "damaged Parquet"),
        (bytes(range(256)), "not a CSV"),
        (zipped({"a.csv": CLEAN, "b.csv": CLEAN}), "holds 2 files"),
        (CLEAN + '"open,b,1\nc,d,1\n', "row 6: a quotation mark"),
        (json.dumps({"side_a": "a"}) + "\n{oops\n", "line 2: not valid JSON"),
        (
            "side_a,side_b,result,Result \na,b,1,0\n".replace("result,", "RESULT,"),
            "2 columns called",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 25 else "",
)
def test_an_unreadable_file_is_named_with_its_fault_and_changes_nothing(reader, content, cause):
    message = reader.refuses(content)
    assert "matches.csv" in message
    assert cause in message
    assert not reader.game.folder.exists()
