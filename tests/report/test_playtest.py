"""Reports on a few hundred games: what is beyond chance is named, and the rest is ruled out."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from pvp_pipeline.report.chart import chart_svg
from pvp_pipeline.report.headline import findings, headline
from pvp_pipeline.report.verdict import verdict
from pvp_pipeline.sources.synthetic.games import playtest
from tests.report import games
from tests.support import Pvp

pytestmark = pytest.mark.xdist_group("report")

BLUE = 'r="3.5" fill="#1668b0"'


@pytest.fixture(scope="module")
def pvp(tmp_path_factory):
    """The demo's playtest with a few odd games, and then 100 even games after two listed nerfs."""
    folder = tmp_path_factory.mktemp("playtest")
    odd = [("Necromancer", "Necromancer", 1), ("Rogue", "Necromancer", 0.5), ("Imp", "Rogue", 1)]
    first = pd.concat([playtest(), pd.DataFrame(odd, columns=["side_a", "side_b", "result"])])
    patches = [first.assign(patch="1"), playtest(0, 100, edge=0).assign(patch="2")]
    pd.concat(patches).to_csv(folder / "games.csv", index=False)
    games.teams(12, 3, 150).to_csv(folder / "teams.csv", index=False)
    pvp = Pvp(folder / "home")
    pvp("analyze", folder / "games.csv", "--game", "g")
    pvp("changed", "--game", "g", "--nerfed", "Archer")
    pvp("analyze", folder / "teams.csv", "--game", "teams")
    return pvp


def test_a_broken_pick_is_named_with_its_record(pvp):
    report, rows = pvp.report("g", "1"), playtest()
    a, b = rows.side_a == "Necromancer", rows.side_b == "Necromancer"
    wins = int(rows.result[a].sum() + (1 - rows.result[b]).sum())
    assert report["too_small"] and verdict(report) == "Necromancer is too strong as played"
    assert f"won {wins} and drew 1 of {(a | b).sum() + 1}) is clearly above" in headline(report)[1]
    assert chart_svg(report).count(BLUE) == 1
    index = (pvp.home / "reports" / "index.html").read_text()
    assert '"Too strong">Necromancer<' in index and "no other pick over" in index


def test_a_pick_that_was_hardly_played_is_not_vouched_for(pvp):
    report = pvp.report("g", "1")
    limit = r"No other pick is over \d+ points off the average of the rest, leaving aside Imp,"
    assert re.match(limit, headline(report)[2])
    assert report["play_next"][0]["element"] == "Imp"
    assert "Play next: Imp against " in " ".join(headline(report))


def test_an_even_playtest_says_what_it_rules_out_and_what_it_needs(pvp):
    report = pvp.report("g", "2")
    more, needed = report["ruled_out"]["more_games"], report["games_needed"]
    assert f"about {more['10']:,} more games would bring that limit to 10" in headline(report)[2]
    assert all(report["games"] < needed[points] < more[points] for points in ("10", "5", "2"))
    assert not report["candidates"] and BLUE not in chart_svg(report)
    assert "for Archer, and patch 1 is too thin for any number" in " ".join(headline(report))
    assert "No longer seen" not in " ".join(headline(report))


def test_a_clear_change_is_named_however_small_the_patches(pvp):
    report = pvp.report("g", "2")
    (row,) = [row for row in report["changes"]["strengths"] if row["name"] == "Necromancer"]
    row |= {"status": "weaker", "change": -0.3, "low": -0.41, "high": -0.12}
    assert "Since patch 1, Necromancer is 12 to 41 points weaker." in headline(report)
    row |= {"low": -0.33, "high": -0.27}
    assert "Since patch 1, Necromancer is 30.0 points weaker." in headline(report)


def test_a_listed_change_says_how_many_games_it_needs(pvp):
    report = pvp.report("g", "2")
    report["changes"]["intended"][0] |= {"move": 0.05, "more_games": 1200}
    assert "Archer: a move of 5 points needs about 1,200 more games." in " ".join(headline(report))


def test_the_prior_alone_earns_no_grade(pvp):
    report = pvp.report("teams")
    report["elements_near_average"] |= {"count": 12, "low": 12, "high": 12, "measured": 12}
    report["too_small"] = False
    assert verdict(report) == "No pick stands out yet"
    assert [finding.topic for finding in findings(report)] == [
        "Ruled out",
        "More games",
        "The data",
    ]
    assert headline(report)[-1].endswith("with varied team-mates.")


def test_the_pages_colour_only_what_passed(pvp, visit):
    page = visit(pvp.report_folder("g", "1") / "index.html")
    expect(page.locator("#candidates tr", has=page.locator(".up"))).to_contain_text("Necromancer")
    expect(page.locator("#more-games tbody tr")).to_have_count(3)
    page = visit(pvp.report_folder("g", "2") / "index.html")
    expect(page.locator("#intended-list")).to_contain_text("patch 1 is too thin")
    page = visit(pvp.report_folder("teams") / "index.html")
    assert page.locator("#pick-list .up, #pick-list .down, #candidates").count() == 0
