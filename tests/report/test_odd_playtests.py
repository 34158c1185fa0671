"""Small synthetic games of awkward shapes: the opening, the page and `pvp check` must agree."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from scipy.special import expit, logit

from pvp_pipeline.report.headline import headline
from pvp_pipeline.report.verdict import verdict
from tests.support import Pvp

pytestmark = pytest.mark.xdist_group("report")

NAMES = np.array(["Knight", "Mage", "Rogue", "Cleric", "Hunter", "Druid", "Bard", "Monk"])


def duels(games, points, weights=None, seed=0):
    rng, strength = np.random.default_rng(seed), logit(0.5 + np.array(points) / 100)
    rates = np.array(weights or [1] * len(points))
    a, b = rng.choice(len(points), (2, games), p=rates / rates.sum())
    won = rng.random(games) < expit(strength[a] - strength[b])
    return pd.DataFrame({"side_a": NAMES[a], "side_b": NAMES[b], "result": won.astype(int)})


@pytest.fixture
def pvp(tmp_path):
    return Pvp(tmp_path / "home")


def analysed(pvp, games, *flags, patch="all"):
    games.to_csv(path := pvp.home.with_name("games.csv"), index=False)
    pvp("analyze", path, "--game", "g", *flags)
    return pvp.report("g", patch)


def test_only_the_pick_that_drags_the_average_is_blamed(pvp):
    report = analysed(pvp, duels(200, [25] + [0] * 7, [10] + [1] * 7))
    assert pvp.query("FROM element_effects WHERE own_log_effect < -3 * own_log_error")
    assert verdict(report) == "Knight is too strong as played"
    assert [row["element"] for row in report["candidates"]] == ["Knight"]
    checked = pvp.attempt("check", "g").out
    assert "Knight is too strong" in checked
    assert not any(words in checked + str(headline(report)) for words in ("too weak", "below av"))


def test_a_pick_that_is_broken_on_one_map_is_named_everywhere(pvp):
    maps = [duels(100, [edge] + [0] * 5, seed=n) for n, edge in enumerate((40, -20, -20), 1)]
    games = pd.concat(maps, keys=["Cave", "Field", "Sea"], names=["map"]).reset_index("map")
    report = analysed(pvp, games, "--context", "map")
    (row,) = report["candidates"]
    assert 0 < row["low"] <= row["edge"] <= row["high"]
    assert verdict(report) == "Knight is too strong in Cave as played"
    assert "Knight is clearly above average in Cave" in pvp.attempt("check", "g").out


def test_where_all_picks_stand_out_all_are_named_and_games_are_counted(pvp, visit):
    report = analysed(pvp, duels(300, [20] * 4 + [-20] * 4))
    opening = " ".join(headline(report))
    assert all(name in opening for name in NAMES)
    assert "more games would measure a typical pick to within" in opening
    page = visit(pvp.report_folder("g") / "index.html")
    expect(page.locator("#candidates tr", has=page.locator(".up, .down"))).to_have_count(8)


def test_a_small_roster_is_told_one_matchup_to_play(pvp):
    report = analysed(pvp, duels(90, [0] * 3, [4, 4, 1]))
    assert headline(report)[-1] in [f"Play next: Rogue against {name}." for name in NAMES[:2]]
    report["players"] |= {"basis": "inseparable", "count": 4, "known": 1}
    assert "swap picks" in " ".join(headline(report))


def test_a_pick_that_a_thin_patch_broke_has_changed(pvp):
    patches = [duels(5000, [0] * 8), duels(200, [-38] + [0] * 7)]
    games = pd.concat(patches, keys=["1", "2"], names=["patch"]).reset_index("patch")
    report = analysed(pvp, games, patch="2")
    assert report["changes"]["repeated_looks"]
    assert headline(report)[-1].startswith("Since patch 1, Knight is")
    assert "no pick is clearly" not in " ".join(headline(report))
    # A listed change has a milder test, which it may pass alone.
    for row in report["changes"]["strengths"]:
        row["status"] = "no_clear_change"
    nerf = {"display_name": "Knight", "intent": "nerf", "outcome": "overshot", "change": -0.3}
    report["changes"]["intended"] = [nerf | {"low": -0.34, "high": -0.26}]
    report["trends"]["patches"][0]["too_small"] = True
    assert headline(report)[-1].startswith("No other change in strength since patch 1")
