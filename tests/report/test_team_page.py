"""A team game's report: its opening, each pick's view, the map and the draft board."""

import io
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.games import TeamGame, role_matches
from pvp_pipeline.report.headline import headline
from tests.report.games import MARKUP
from tests.support import Pvp

pytestmark = pytest.mark.xdist_group("team_page")

OPTIONS = ("--side-a", "a0,a1,a2", "--side-b", "b0,b1,b2", "--roles", "top,mid,support")


@pytest.fixture(scope="module", autouse=True)
def pvp(tmp_path_factory):
    folder = tmp_path_factory.mktemp("teams")
    matches = role_matches(0, 16_000).replace({"champion05": MARKUP, "champion06": "10"})
    matches.assign(map=["dunes", "reef"] * 8000).to_csv(folder / "games.csv", index=False)
    (folder / "home").mkdir()
    (folder / "home" / "settings.toml").write_text("m = [3]")
    pvp = Pvp(folder / "home")
    more = ("--bans", "ban", "--context", "map", "--separator", "none")
    pvp("analyze", folder / "games.csv", "--game", "g", *OPTIONS, *more)
    even = replace(TeamGame.random(0, 40, pairs=0), effect=np.zeros(40)).matches(0, 300)
    even.drop(columns="truth").to_csv(folder / "even.csv", index=False)
    pvp("analyze", folder / "even.csv", "--game", "even")
    return pvp


def test_the_opening_leads_with_picks_and_bans(pvp):
    lines = headline(pvp.report("g"))
    assert "clearly above average" in lines[1] and "Top-D" not in " ".join(lines)
    assert re.search(r"champion23 \(9[01]% of games\) is banned more often", " ".join(lines))
    assert (pvp.report_folder("g") / "index.html").stat().st_size < 5_000_000


def test_no_game_is_well_balanced_while_a_pick_is_far_out(pvp):
    report = pvp.report("g")
    report["elements_near_average"] |= dict.fromkeys(("count", "low", "high"), 22)
    for row in report["elements"]:
        row |= {"low": -0.01, "high": 0.01}
    assert headline(report)[0] == "Looks well balanced as played."
    report["elements"][0] |= {"low": -0.14, "high": -0.1}
    assert headline(report)[0] == "Mostly balanced as played, but 1 pick is far out."


def test_counters_gives_best_estimates_for_any_pick(pvp):
    sure = pvp("counters", "--game", "g", "champion01").out
    assert "Beyond chance: champion00." in sure
    unsure = pvp("counters", "--game", "g", "champion12", "--top", "3").out.splitlines()
    assert "best estimates" in unsure[2] and len(unsure) == 8 and " to " in unsure[-1]


def test_each_pick_has_a_view_at_its_own_address(pvp, visit):
    page = visit(pvp.report_folder("g") / "index.html")
    page.goto(f"{page.url}#pick=champion01")
    page.reload()
    expect(page.locator("#pick-view h3")).to_be_in_viewport()
    expect(page.locator("#worst-lanes tbody tr").first).to_contain_text("champion00 ★")
    expect(page.locator("#by-role")).to_contain_text("top (9")
    expect(page.locator("#by-map tbody tr")).to_have_count(2)
    page.locator("#pick-map a", has_text=MARKUP).first.dispatch_event("click")
    expect(page.locator("#pick-view h3")).to_have_text(MARKUP)
    page.locator("#pick-role").select_option("mid")
    expect(page.locator("#pick-list tbody tr")).to_have_count(8)


@pytest.mark.parametrize(
    "draft",
    [
        {},
        {"allies": ["champion09"], "enemies": ["champion01", "champion20"], "bans": ["champion02"]},
        {
            "allies": ["champion03", "10"],
            "enemies": ["champion01"],
            "role": "top",
            "context": "reef",
        },
    ],
)
def test_the_board_and_the_command_agree(pvp, visit, draft):
    flags = [
        each
        for k, v in draft.items()
        for each in (f"--{k}", v if isinstance(v, str) else "+".join(v))
    ]
    advice = pd.read_csv(
        io.StringIO(pvp("draft", "--game", "g", "--csv", *flags).out), dtype={"pick": str}
    )
    assert list(advice.columns[:4]) == ["pick", "win_chance", "low", "high"]
    page = visit(pvp.report_folder("g") / "index.html")
    for key, values in draft.items():
        for value in [values] if isinstance(values, str) else values:
            page.locator(f"#draft-{key}").select_option(label=value)
    empty = {"allies": [], "enemies": [], "bans": [], "role": None, "context": None}
    rows = pd.DataFrame(page.evaluate("draft => advise(draft).rows", empty | draft))
    assert list(rows.id) == list(advice.pick)
    assert rows[["chance", "low", "high"]].to_numpy() == pytest.approx(
        advice.iloc[:, 1:4].to_numpy()
    )
    assert list(rows.reasons.str.replace("\N{MINUS SIGN}", "-")) == list(advice.reasons.fillna(""))
    assert list(rows.tied) == list(advice.tied)
    ties = page.locator("#draft-tie").all_inner_texts()
    assert ties == re.findall("These games cannot tell.*", pvp("draft", "--game", "g", *flags).out)
    assert len(ties) == (advice.tied.sum() > 1)
    first = page.locator("#draft-list tbody tr").first
    expect(first).to_contain_text(advice.pick[0])
    expect(first).to_contain_text(f"{advice.win_chance[0]:.1%}")


def test_a_playtest_of_identical_picks_shows_no_luck(pvp, visit):
    page = visit(pvp.report_folder("even") / "index.html")
    expect(page.locator("#pick-view")).to_contain_text("do not tell its good pairings")
    expect(page.locator("#pick-view")).not_to_contain_text("plays most like")
    expect(page.locator("#pick-map, #best-partners, #worst-opponents")).to_have_count(0)
    expect(page.locator("#draft-tie")).to_contain_text("from any other")
    expect(page.locator("#draft-list")).not_to_contain_text("Why")
    assert not any(pick["similar"] for pick in pvp.report("even")["elements"])
