"""The files in a report's folder, and the index."""

import csv
import re

import pandas as pd
import pytest

from pvp_pipeline.report import leaders
from pvp_pipeline.report.brief import BRIEF_FILE
from pvp_pipeline.report.index import write_index
from pvp_pipeline.report.names import DisplayNames
from pvp_pipeline.stages.publishing import publish_report
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.partition import Partition
from pvp_pipeline.store.workspace import open_workspace
from tests.report.games import FORMULA, MARKUP
from tests.support import ROOT

pytestmark = pytest.mark.xdist_group("report")


def workspace(pvp, game, patch="all"):
    return open_workspace(Partition(Game.existing(Home.open(pvp.home), game), patch))


def test_every_linked_file_exists_and_no_cell_is_a_formula(analysed):
    folder = analysed("arena").report_folder("arena", "1.1")
    linked = re.findall(r'<a href="(\w+\.csv)"', (folder / "index.html").read_text("utf-8"))
    assert {"ratings.csv", "matchups.csv", "patch_changes.csv", "trends.csv"} <= set(linked)
    cells = set()
    for name in linked:
        with (folder / name).open(encoding="utf-8", newline="") as file:
            cells.update(cell for row in csv.reader(file) for cell in row)
    assert {f"'{FORMULA}", MARKUP} <= cells
    assert not [cell for cell in cells if cell.startswith("=")]


def test_the_csv_files_agree_with_report_json(analysed):
    pvp = analysed("ninety")
    report, folder = pvp.report("ninety"), pvp.report_folder("ninety")
    ratings = pd.read_csv(folder / "ratings.csv")
    assert list(ratings.composition) == [row["composition"] for row in report["ratings"]]
    assert list(ratings.rating) == pytest.approx([row["rating"] for row in report["ratings"]])
    assert pd.read_csv(folder / "matchups.csv").games.sum() == report["games"]
    assert len(pd.read_csv(folder / "categories.csv")) == 90 * (1 + len(report["tables"]))


def test_trends_hold_each_patchs_own_figures(analysed):
    reports = [analysed("arena").report("arena", patch) for patch in ("1.0", "1.1")]
    assert reports[0]["trends"] is None
    trends = reports[1]["trends"]
    for place, report in enumerate(reports):
        row = trends["patches"][place]
        assert (row["patch"], row["top_d"]) == (report["patch"], report["top_d"])
        assert row["top_b"] == report["supported"]["top_b"]
        edges = {row["element"]: row["edge"] for row in report["elements"]}
        assert {name: values[place] for name, values in trends["edges"].items()} == edges


@pytest.mark.parametrize("shortlist", [1, 20_000])
def test_a_category_is_led_by_its_strongest_members(analysed, monkeypatch, shortlist):
    pvp = analysed("ninety")
    monkeypatch.setattr(leaders, "_SHORTLIST", shortlist)
    with workspace(pvp, "ninety") as work:
        work.use("ratings", "categories")
        found = leaders.category_leaders(work.db, DisplayNames())
    ratings = pd.DataFrame(pvp.report("ninety")["ratings"])
    strongest = ratings.groupby("category").composition.agg(lambda names: list(names[:3]))
    assert [row["leaders"] for row in found if row["supported"]] == list(strongest)


def test_writing_a_report_again_gives_the_same_bytes(arena_copy):
    folder = arena_copy.report_folder("arena", "1.1")
    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    with workspace(arena_copy, "arena", "1.1") as work:
        publish_report(work)
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == before


def test_the_index_keeps_its_order_and_survives_damaged_reports(analysed, tmp_path):
    brief = (analysed("three").report_folder("three") / BRIEF_FILE).read_bytes()
    contents = {"9.9": brief, "9.10": brief[:20], "10.1": brief, "10.2": b"[]", "10.3": None}
    for patch, content in contents.items():
        (tmp_path / "g" / patch).mkdir(parents=True)
        (tmp_path / "g" / patch / "report.json").write_text("{")
        if content:
            (tmp_path / "g" / patch / BRIEF_FILE).write_bytes(content)
    write_index(tmp_path, [tmp_path / "g" / patch for patch in contents])
    page = (tmp_path / "index.html").read_text("utf-8")
    assert re.findall(r'href="g/(.*)/index.html"', page) == list(contents)
    assert page.count("could not be read") == 3


def test_an_empty_index_says_what_to_do(tmp_path):
    write_index(tmp_path, [])
    assert "pvp analyze" in (tmp_path / "index.html").read_text("utf-8")


def test_the_docs_name_every_key_and_file(analysed):
    pvp, docs = analysed("arena"), (ROOT / "docs" / "report.md").read_text("utf-8")
    report = pvp.report("arena", "1.1")
    files = [path.name for path in pvp.report_folder("arena", "1.1").iterdir()]
    wanted = [*report, *report["supported"], *report["ratings"][0], *files]
    assert [name for name in wanted if f"`{name}`" not in docs] == []
