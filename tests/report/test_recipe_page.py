"""A game with players under the paper's networks, which ignore them."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from pvp_pipeline import Settings, analyze
from pvp_pipeline.report.headline import headline
from pvp_pipeline.sources.synthetic.ladder import Habits, Ladder
from pvp_pipeline.stages.comparing import compare
from pvp_pipeline.stages.learning import measure
from pvp_pipeline.stages.publishing import publish_report
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.partition import Partition
from pvp_pipeline.store.workspace import open_workspace
from tests.support import Pvp

pytestmark = pytest.mark.xdist_group("recipe_page")

PLAYERS = {"player_a": "player_a", "player_b": "player_b"}


@pytest.fixture(scope="module")
def games():
    """Two patches with the same rules. Matchmaking hides most of the first pick's strength."""
    strength = np.array([0.8, 0, 0, 0])
    ladder = Ladder(0, np.array(list("ABCD"), object), Habits(players=300, loyalty=0.8))
    ladder.settle(strength, 150)
    played = pd.concat([ladder.play(strength, 8000).assign(patch=patch) for patch in "12"])
    return played.drop(columns=["skill_a", "skill_b"])


@pytest.fixture(scope="module", autouse=True)
def pvp(tmp_path_factory, games):
    folder = tmp_path_factory.mktemp("recipe")
    (folder / "home").mkdir()
    (folder / "home" / "settings.toml").write_text('m = [3]\nrecipe = "counted"')
    games.to_csv(folder / "games.csv", index=False)
    pvp, options = Pvp(folder / "home"), ("--player-a", "player_a", "--player-b", "player_b")
    said = pvp("analyze", folder / "games.csv", "--game", "g", *options)
    assert "as played" in said.out and "adjusted" not in said.out
    return pvp


def test_the_report_and_the_warehouse_say_as_played(pvp):
    report = pvp.report("g", "2")
    no_mastery = {"order_from": None, "practised_games": None}
    assert (
        report["players"] == {"basis": "ignored_by_recipe", "count": 300, "known": 1} | no_mastery
    )
    assert all(row["edge"] == row["as_played"]["edge"] for row in report["elements"])
    verdict, *rest = headline(report)
    assert "as played" in verdict and "the counted recipe ignores who played" in " ".join(rest)
    assert pvp.query("SELECT DISTINCT basis, players FROM patches") == [("ignored_by_recipe", 300)]
    assert pvp.query("SELECT count(pick_rate_error) FROM element_effects") == [(8,)]


@pytest.mark.parametrize("recipe", [pytest.param("counted", marks=pytest.mark.slow), "paper"])
def test_the_strengths_are_those_found_without_players(games, recipe):
    games, settings = games[games.patch == "1"], Settings(recipe=recipe, m=(3,), epochs=1)
    named = analyze(games, settings, **PLAYERS).tables
    unnamed = analyze(games.drop(columns=list(PLAYERS)), settings).tables
    assert named["patches"].basis[0] == "ignored_by_recipe"
    assert unnamed["patches"].basis[0] == "as_played"
    for table in ("ratings", "element_effects"):
        for end in ("low", "high"):
            assert list(named[table][end]) == pytest.approx(list(unnamed[table][end]))


def test_an_adjusted_patch_is_compared_with_it_as_played(pvp):
    trial = Partition(Game(Home(pvp.home), "g"), "2", Settings(m=(3,)))
    with open_workspace(trial) as work:
        measure(work)
        compare(work)
        report = publish_report(work)
        effects, changes, history = (
            pd.read_parquet(work.table(name))
            for name in ("element_effects", "patch_changes", "element_history")
        )
    assert (effects.edge - effects.as_played_edge).max() > 0.05
    assert set(changes.status) == {"no_clear_change"}
    assert not history.earlier_patches.any()
    assert report["trends"]["as_played"] and not pvp.report("g", "2")["trends"]["as_played"]
    assert report["trends"]["edges"]["A"] == pytest.approx(
        pvp.report("g", "2")["trends"]["edges"]["A"]
    )


def test_the_page_claims_no_adjustment_and_no_lack_of_players(pvp, visit):
    page = visit(pvp.report_folder("g", "2") / "index.html").locator("body")
    expect(page).to_contain_text("The data name 300 players, whom the default recipe would allow")
    expect(page).to_contain_text("not out of the networks' ratings")
    for untrue in ("adjusted", "name no players", "Player ids", "too few games to hold"):
        expect(page).not_to_contain_text(untrue)
    expect(page.locator("th", has_text="As played")).to_have_count(0)
