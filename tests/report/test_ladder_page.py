"""The report of a game with players and brackets, and of one with rare and unclassified decks."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.games import Duel
from pvp_pipeline.report.headline import headline
from pvp_pipeline.sources.synthetic.ladder import Habits, Ladder
from tests.sources.fixtures import snapshot
from tests.support import Pvp, shared

pytestmark = pytest.mark.xdist_group("ladder_page")

SECRET = "secret-player-"
FIGHTERS = np.array(["Monk", "Boxer", "Ninja", "Fencer", "Dancer", "Giant"], object)


def ladder_games():
    """The Monk is 10 points too strong everywhere, and the Giant as weak at low ranks."""
    habits, parts = Habits(players=600, loyalty=0.7), []
    for seed, (rank, giant) in enumerate({"Gold": 0, "Bronze": -0.5, "Silver": 0}.items()):
        ladder, strength = Ladder(seed, FIGHTERS, habits), np.array([0.5, 0, 0, 0, 0, giant])
        ladder.settle(strength, 150)
        games = ladder.play(strength, 15_000).drop(columns=["skill_a", "skill_b"])
        ids = {c: f"{SECRET}{rank}" + games[c] for c in ("player_a", "player_b")}
        parts.append(games.assign(rank=rank, **ids))
    return pd.concat(parts)


def deck_table():
    """Fourteen popular decks with many counters, two lucky rare ones, and a weak remainder."""
    duel = Duel.random(0, 17).with_random_counters(0, 0.03)
    duel = replace(duel, log_rating=np.r_[duel.log_rating[:14], 0.6, 0.5, -0.8])
    duel = replace(duel, edge=duel.edge + duel.with_ring(3, 0.08).edge)
    ids, games = [*range(1, 17), -2], np.r_[np.full(14, 100), 0.1, 0.1, 30]
    return snapshot(
        {
            (ids[a], ids[b]): (int(games[a] * games[b]), round(100 * float(duel.win(a, b)), 2))
            for a in range(17)
            for b in range(a)
        }
    )


@pytest.fixture(scope="module", autouse=True)
def pvp(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ladder")
    pvp = Pvp(folder / "home")
    ladder_games().to_csv(folder / "ladder.csv", index=False)
    options = ("--player-a", "player_a", "--player-b", "player_b", "--bracket", "rank")
    said = pvp("analyze", folder / "ladder.csv", "--game", "ladder", *options)
    assert SECRET not in said.out + said.err
    (folder / "decks.json").write_text(json.dumps(deck_table()))
    pvp("import", "hsreplay", folder / "decks.json", "--patch", "all")
    return pvp


def test_the_opening_rests_on_adjusted_figures_and_names_the_bracket(pvp):
    report = pvp.report("ladder")
    monk = report["elements"][0]
    assert monk["element"] == report["candidates"][0]["element"] == "Monk"
    assert monk["low"] < 0.11 < monk["high"] and monk["as_played"]["high"] < monk["low"]
    assert [each["bracket"] for each in report["brackets"]] == ["Bronze", "Silver", "Gold"]
    assert [(r["element"], r["slice"]) for r in report["out_of_line"]] == [("Giant", "Bronze")]
    text = " ".join(headline(report))
    assert "Out of line in one place: Giant at Bronze" in text
    assert "adjusted for who played (1,800 players)" in text
    assert f"Monk is {100 * monk['as_played']['edge']:+.1f} as played but" in text


def test_no_player_is_published_or_logged(pvp):
    files = [*(pvp.home / "reports").rglob("*.*"), *(pvp.home / "dagster").rglob("*.db*")]
    assert not [path for path in files if SECRET.encode() in path.read_bytes()]
    columns = pvp.query("SELECT table_name, column_name FROM duckdb_columns() WHERE NOT internal")
    assert {table for table, column in columns if "player" in column} == {"patches"}
    assert SECRET not in str([pvp.query(f"FROM {table} LIMIT 500") for table, _ in columns])


def test_the_page_switches_brackets(pvp, visit):
    page = visit(pvp.report_folder("ladder") / "index.html")
    rows = page.locator("#bracket-list tbody tr")
    expect(rows.first).to_have_text("Out of line here")
    expect(rows.nth(1)).to_contain_text("Giant")
    page.locator("#bracket-switch").get_by_role("button", name="Gold").click()
    expect(rows.first).to_contain_text("Monk")
    expect(page.locator("#tier-list th", has_text="As played")).to_be_visible()
    expect(page.locator("#candidates tr", has_text="Bronze")).to_contain_text("Giant")


@pytest.mark.parametrize(
    ("basis", "verdict", "sentence"),
    [
        ("as_played", "as played", "matchmaking by rank hides"),
        ("inseparable", "cannot be told from skill", "Too few players switch picks"),
    ],
)
def test_the_verdict_is_no_surer_than_what_is_known_of_players(pvp, basis, verdict, sentence):
    report = pvp.report("ladder")
    report["players"]["basis"] = basis
    first, *rest = headline(report)
    assert verdict in first and sentence in " ".join(rest)


def test_rare_decks_and_remainders_set_nothing(pvp):
    report = pvp.report("hearthstone")
    unranked = {row["composition"] for row in report["ratings"] if not row["measured"]}
    assert unranked == {"Archetype 15", "Archetype 16", "Other Druid"}
    low, high = report["top_d_intervals"]["0.04"]
    assert low > 1 and high - low <= 3
    assert "Other Druid" not in str([report["candidates"], report["counters"]])
    edges = {row["element"]: row["high"] - row["low"] for row in report["elements"]}
    average = report["pools"][0]["average_rating"]
    for row in report["ratings"]:
        low, high = (row[end] / (row[end] + average) for end in ("low", "high"))
        assert high - low == pytest.approx(edges[row["composition"]], rel=0.001)


def test_a_large_counter_table_opens_on_a_few_kinds(pvp, visit):
    page = visit(pvp.report_folder("hearthstone") / "index.html")
    expect(page.locator("#overview")).to_contain_text("merged into 3 kinds that hold")
    expect(page.locator("#counter-table tbody tr")).to_have_count(3)
    page.get_by_role("button", name="Supported").click()
    expect(page.locator("#counter-table tbody tr")).to_have_count(14)


@pytest.mark.slow
def test_real_hearthstone(tmp_path):
    pvp, names = Pvp(tmp_path), shared("hearthstone/archetypes_2018-01-22.json")
    table = shared("hearthstone/hsreplay1129.json")
    pvp("import", "hsreplay", table, "--patch", "all", "--archetypes", names)
    report = pvp.report("hearthstone")
    (rogue,) = [row for row in report["ratings"] if row["composition"] == "Tempo Rogue"]
    assert 100 * np.log(rogue["high"] / rogue["low"]) / 8 == pytest.approx(0.15, abs=0.02)
    assert np.ptp(report["top_d_intervals"]["0.04"]) <= 4
    assert not [row for row in report["candidates"] if row["element"].startswith("Other")]
