"""A game that is followed from patch to patch, and whose last patch has only just begun."""

import io
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.games import Duel
from pvp_pipeline.report.headline import headline
from tests.support import Pvp

pytestmark = pytest.mark.xdist_group("live_game")

BEFORE = Duel(np.r_[0.4, 0.3, np.zeros(8)], np.zeros((10, 10)))
AFTER = replace(BEFORE, log_rating=np.r_[0.0, 0.3, np.zeros(8)])


def week(duel, number, games, favour=1.0):
    rng = np.random.default_rng([number, games])
    share = np.r_[favour, np.ones(9)]
    played = duel.played(rng, *rng.choice(10, (2, games), p=share / share.sum()))
    days = pd.Timestamp("2026-01-01") + pd.to_timedelta(7 * number + np.arange(games) % 7, "D")
    return played.assign(patch=f"1.{number}", date=days)


@pytest.fixture(scope="module", autouse=True)
def live(tmp_path_factory):
    folder = tmp_path_factory.mktemp("live")
    (folder / "home").mkdir()
    (folder / "home" / "settings.toml").write_text("m = [3]")
    pvp, weeks = Pvp(folder / "home"), [week(BEFORE, 0, 80_000), week(AFTER, 1, 80_000, 0.6)]
    pd.concat([*weeks, week(AFTER, 2, 300, 0.6)]).to_csv(folder / "games.csv", index=False)
    pvp("analyze", folder / "games.csv", "--game", "g", "--date", "date")
    pvp("changed", "--game", "g", "--patch", "1.1", "--nerfed", "HERO00, hero01")
    # Playwright's event loop is about to take this thread, so this run goes first.
    grown = Pvp(shutil.copytree(pvp.home, folder / "grown"))
    week(AFTER, 1, 500).to_csv(folder / "late.csv", index=False)
    grown("analyze", folder / "late.csv", "--game", "g")
    return pvp, grown


def test_the_opening_says_what_worked_and_that_the_meta_moved(live):
    report = live[0].report("g", "1.1")
    text = " ".join(headline(report))
    assert "The nerf to hero01 had no effect" in text and "The nerf to hero00 worked" in text
    assert "The meta moved. Pick rates: hero00 from 10.0% to 6." in text
    assert [row["element"] for row in report["changes"]["pick_rates"] if row["moved"]] == ["hero00"]
    assert not report["history"]["used"]


def test_a_small_move_stays_out_of_the_opening(live):
    report = live[0].report("g", "1.1")
    report["changes"]["pick_rates"][0]["large"] = False
    assert "The meta moved" not in " ".join(headline(report))


def test_a_thin_patch_borrows_in_its_report_and_its_predictions(live, tmp_path):
    report = live[0].report("g", "1.2")
    assert report["too_small"] and report["history"] == {"used": True, "patches": 2}
    (borrowing,) = [line for line in headline(report) if line.startswith("Borrowing")]
    assert "hero01 (+6." in borrowing and "clearly above average" in borrowing
    edges = {row["element"]: row["with_history"] for row in report["elements"]}
    assert edges["hero00"]["low"] < -0.008 < edges["hero00"]["high"] < 0.05
    (tmp_path / "ask.csv").write_text("side_a,side_b\nhero01,hero05\n")
    said = live[0]("predict", tmp_path / "ask.csv", "--game", "g")
    lead = edges["hero01"]["edge"] - edges["hero05"]["edge"]
    assert pd.read_csv(io.StringIO(said.out)).win_a[0] == pytest.approx(0.5 + lead, abs=0.002)
    assert "borrow from earlier patches" in said.err


def test_a_first_patch_borrows_from_no_later_one(live):
    for row in live[0].report("g", "1.0")["elements"]:
        assert row["with_history"]["edge"] == pytest.approx(row["edge"])


def test_a_patch_that_grows_or_is_just_beginning_allows_for_repeated_looks(live):
    looks = [[p.report("g", n)["changes"]["repeated_looks"] for n in ("1.1", "1.2")] for p in live]
    assert looks == [[False, True], [True, True]]


def test_mistakes_in_a_list_of_changes_are_named(live, tmp_path):
    assert "Did you mean: hero0" in live[0].error("changed", "--game", "g", "--buffed", "hero1")
    (tmp_path / "list.csv").write_text("patch,pick,change\n1.1,hero00,tweak\n")
    assert "row 2: expected" in live[0].error("changed", tmp_path / "list.csv", "--game", "g")


def test_the_pages_show_days_outcomes_and_history(live, visit):
    page = visit(live[0].report_folder("g", "1.1") / "index.html")
    expect(page.locator("#intended-list tr", has_text="hero00")).to_contain_text("Worked")
    expect(page.locator("#meta-list")).to_contain_text("hero00")
    chart = page.locator("#daily figure", has_text="hero00")
    expect(chart.locator("g")).to_have_count(14)
    expect(chart.locator("g.earlier")).to_have_count(7)
    page = visit(live[0].report_folder("g", "1.2") / "index.html")
    expect(page.locator("#verdict")).to_contain_text("earlier patches, hero01 is too strong")
    expect(page.locator("#history-list tbody tr").first).to_contain_text("hero01")
