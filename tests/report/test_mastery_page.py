"""The report of a synthetic ladder where one fighter is hard to learn, and another is new."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from pvp_pipeline.alarms.figures import read_figures
from pvp_pipeline.alarms.rules import Rules
from pvp_pipeline.report.headline import findings, headline
from pvp_pipeline.sources.synthetic.ladder import Habits, Ladder
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.partition import Partition
from tests.support import Pvp

pytestmark = pytest.mark.xdist_group("mastery_page")

FIGHTERS = np.array(["Witch", "Ninja", "Boxer", "Fencer", "Dancer", "Giant"], object)
PLAYERS = ("--player-a", "player_a", "--player-b", "player_b")


def two_patches():
    """All are equal in practised hands but the Witch, who is weaker and new in the second patch."""
    costs = {"off_main": 0.9 * (FIGHTERS == "Ninja"), "learning": 1.2 * (FIGHTERS == "Witch")}
    ladder, equal = Ladder(0, FIGHTERS, Habits(players=1000, loyalty=0.8, **costs)), np.zeros(6)
    first = ladder.play(equal, 15_000).query("side_a != 'Witch' and side_b != 'Witch'")
    ladder.release(0, 0.25)
    second = ladder.play(-0.12 * (FIGHTERS == "Witch"), 40_000)
    return pd.concat([first.assign(patch="1.0"), second.assign(patch="1.1")])


@pytest.fixture(scope="module", autouse=True)
def pvp(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mastery")
    pvp = Pvp(Home.open(folder / "home").root)
    (pvp.home / "settings.toml").write_text("m = [3]")
    two_patches().to_csv(folder / "ladder.csv", index=False)
    said = pvp("analyze", folder / "ladder.csv", "--game", "ladder", *PLAYERS)
    assert "new and still being learnt" in said.out
    return pvp


@pytest.fixture
def report(pvp):
    return pvp.report("ladder", "1.1")


def pick(report, name):
    return next(row for row in report["elements"] if row["element"] == name)


def topic(report, name):
    return " ".join(s for each in findings(report) if each.topic == name for s in each.sentences)


def test_the_files_agree_on_each_curve_and_its_ends(pvp, report):
    folder = pvp.report_folder("ladder", "1.1")
    ends = pd.read_csv(folder / "pick_mastery.csv", index_col="element")
    curves = pd.read_csv(folder / "mastery_curves.csv", index_col="element")
    for row in report["elements"]:
        first, *_, last = curve = row["mastery_curve"]
        for end in ("edge", "low", "high"):
            assert row["practised"][end] == last[end] == pytest.approx(row[end])
            assert row["newcomer"][end] == first[end]
            assert ends[f"newcomer_{end}"][row["element"]] == pytest.approx(first[end])
        assert last["earlier_games"] == report["players"]["practised_games"]
        assert list(curves.games[row["element"]]) == [stage["games"] for stage in curve]


def figures(report, name):
    return [f"{100 * pick(report, name)[who]['edge']:+.1f}" for who in ("practised", "newcomer")]


def test_the_opening_names_what_takes_learning_in_one_sentence(report):
    pick(report, "Witch")["clear"] = False
    witch, ninja = figures(report, "Witch"), figures(report, "Ninja")
    assert topic(report, "Learning") == (
        f"Witch ({witch[0]} practised, {witch[1]} for a newcomer) is new and still being learnt; "
        f"Ninja ({ninja[0]}, {ninja[1]}) is hard to learn."
    )
    assert " ".join(headline(report)).count("for practised players") == 1


def test_a_weak_pick_that_is_still_being_learnt_is_named_once_and_not_buffed(pvp, report, visit):
    practised, newcomer = figures(report, "Witch")
    assert "Witch" not in [row["element"] for row in report["candidates"]]
    assert topic(report, "Too weak") == (
        f"Witch ({practised} practised, {newcomer} for a newcomer) is weak so far, but new and "
        "still being learnt, and so no buff candidate."
    )
    assert " ".join(headline(report)).count("Witch (") == 1
    page = visit(pvp.report_folder("ladder", "1.1") / "index.html").locator("body")
    expect(page).to_contain_text("not to be buffed yet: Witch.")
    expect(page).not_to_contain_text("No pick is clearly a point or more above or below")


def test_a_pick_is_new_only_if_a_large_enough_patch_lacked_it(report):
    report["trends"]["patches"][0]["too_small"] = True
    assert "but still being learnt" in topic(report, "Too weak")
    report["changes"] = None
    assert "but still being learnt" in topic(report, "Too weak")


def test_no_pick_is_called_hard_where_its_newcomers_do_as_well(report):
    for row in report["elements"]:
        row["newcomer"]["edge"] = row["edge"] + 0.01
    assert topic(report, "Learning") == ""


def test_a_weak_figure_says_when_the_pick_is_not_yet_well_practised(report):
    giant = pick(report, "Giant")
    report["candidates"] = [giant | {"action": "buff", "slice": None, "edge": -0.05}]
    assert "Giant (-5.0 points) is" in topic(report, "Too weak")
    giant["few_practised"], giant["mastery_curve"][-1]["games"] = True, 12
    assert "Giant (-5.0 points, with only 12 practised games)" in topic(report, "Too weak")


@pytest.mark.parametrize(
    ("known", "words"),
    [
        ({}, "Rows were taken to be in the order played; a date column is safer."),
        ({"order_from": "dates"}, "Order of play is from the dates."),
        ({"practised_games": None}, "not measured: it needs more players who return to a pick."),
        ({"practised_games": None, "order_from": None}, "which a date column would give."),
        ({"practised_games": None, "order_from": None, "basis": "as_played"}, "undated."),
    ],
)
def test_the_data_line_says_where_the_order_came_from(report, known, words):
    report["players"] |= known
    assert topic(report, "The data").endswith(words)


def test_alarms_know_that_edges_are_practised(pvp):
    partition = Partition.chosen(Game.existing(Home.open(pvp.home), "ladder"), None)
    caveats = read_figures(partition, Rules()).caveats
    assert caveats == dict.fromkeys(FIGHTERS, "") | {"Witch": ", but still being learnt"}


def test_the_page_draws_the_curve_and_lists_the_newcomer_figure(pvp, report, visit):
    page, ninja = visit(pvp.report_folder("ladder", "1.1") / "index.html"), pick(report, "Ninja")
    row = page.locator("#tier-list tr", has_text="Ninja")
    expect(row).to_contain_text("hard to learn")
    chance = f"{0.5 + ninja['newcomer']['edge']:.1%}"
    expect(row.locator("[data-label=Newcomer]")).to_have_text(chance)
    page.locator("#pick-choice").select_option("Ninja")
    expect(page.locator("#pick-view h3")).to_contain_text("Ninja")
    heights = [dot.bounding_box()["y"] for dot in page.locator("#mastery circle").all()]
    assert len(heights) == len(ninja["mastery_curve"]) and heights[0] > heights[-1] + 50
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
