"""An unchanged synthetic game with a hard pick, in patches that measure practice differently."""

import numpy as np
import pytest
from playwright.sync_api import expect

from pvp_pipeline.report.headline import findings
from pvp_pipeline.sources.synthetic.ladder import Habits, Ladder
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.measured import EdgeKind
from tests.support import Pvp

PICKS = np.array(list("ABCDEF"), object)
PLAYERS = ("--player-a", "player_a", "--player-b", "player_b")


@pytest.mark.parametrize(
    ("one", "other", "agree"),
    [
        ((True, 0, False), (False, 0, False), False),
        ((False, 0, False), (False, 0, False), True),
        ((True, 40, False), (True, 0, False), True),
        ((True, 40, False), (True, 3, False), True),
        ((True, 40, True), (True, 0, False), False),
        ((True, 40, True), (True, 14, True), False),
        ((True, 40, True), (True, 30, False), True),
    ],
)
def test_which_edges_are_of_one_kind(one, other, agree):
    one, other = EdgeKind(*one), EdgeKind(*other)
    assert one.agrees_with(other) == other.agrees_with(one) == agree


@pytest.mark.parametrize(
    ("second", "cost"),
    [("short", 1.2), *(pytest.param("unordered", c, marks=pytest.mark.slow) for c in (1.2, 0))],
)
def test_a_change_in_who_counts_as_practised_is_no_change_in_strength(
    tmp_path, visit, second, cost
):
    habits = Habits(
        players=1200, matchmaking=False, playing=1, loyalty=0.6, off_main=cost * (PICKS == "A")
    )
    ladder = Ladder(0, PICKS, habits)
    first, later = (ladder.play(np.zeros(6), games) for games in (30_000, 6000))
    if second == "unordered":
        later = later.sort_values("result", kind="stable")
    pvp = Pvp(Home.open(tmp_path / "home").root)
    (pvp.home / "settings.toml").write_text("m = [3]")
    for patch, games in (("1", first), ("2", later)):
        file = tmp_path / f"{patch}.csv"
        games.drop(columns=["skill_a", "skill_b"]).assign(patch=patch).to_csv(file, index=False)
        pvp("analyze", file, "--game", "g", *PLAYERS)

    before, report = (pvp.report("g", patch) for patch in "12")
    assert before["players"]["practised_games"] > 20
    assert (report["players"]["practised_games"] is None) == (second == "unordered")
    assert {row["status"] for row in report["changes"]["strengths"]} == {"no_clear_change"}
    hard = bool(cost)
    assert report["changes"]["as_played"] == report["trends"]["as_played"] == hard
    assert report["history"]["patches"] == (0 if hard else 1)
    (changed,) = (each for each in findings(report) if each.topic == "What changed")
    assert ("as played" in changed.sentences[0]) == hard
    page = visit(pvp.report_folder("g", "2") / "index.html")
    expect(page.get_by_text("Changes are as played")).to_have_count(int(hard))
