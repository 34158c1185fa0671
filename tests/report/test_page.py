"""The report and the index, used in a browser."""

import io
import shutil

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.report.games import FORMULA, MARKDOWN, MARKUP

pytestmark = pytest.mark.xdist_group("report")

PHONE = {"width": 360, "height": 740}
GAMES = ["arena", "three", "ninety", "tiny", "duos"]


@pytest.fixture(scope="module", autouse=True)
def every_game(chromium, analysed, request):
    wants_huge = any("200_000" in item.name for item in request.session.items)
    for game in GAMES + ["huge"] * wants_huge:
        analysed(game)


@pytest.fixture
def show(analysed, visit):
    """The page and `report.json` of a game's latest patch."""

    def shown(game):
        pvp, patch = analysed(game), "1.1" if game == "arena" else "all"
        return visit(pvp.report_folder(game, patch) / "index.html"), pvp.report(game, patch)

    return shown


def names_in(page, table):
    return page.locator(f"#{table} td.name").all_inner_texts()


@pytest.mark.parametrize(
    "game", [*GAMES, pytest.param("huge", marks=pytest.mark.slow, id="200_000")]
)
def test_every_button_works_and_the_page_fits_a_phone(show, game):
    page, _ = show(game)
    for size in (page.viewport_size, PHONE):
        page.set_viewport_size(size)
        assert page.evaluate("document.documentElement.scrollWidth") <= size["width"]
    texts = page.evaluate("""() =>
        [...document.querySelectorAll("button:not(.link)")].map((button) => {
            button.click();
            return document.querySelector("main").textContent;
        }).filter((text) => /undefined|NaN|null|false|Infinity|\\[object/.test(text))
    """)
    assert texts == []
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_the_first_screen_gives_the_findings(show):
    page, _ = show("arena")
    findings = page.locator("#findings")
    expect(findings).to_be_in_viewport(ratio=1)
    expect(findings).to_contain_text("of 12 compositions are within 4 points of the best")
    expect(findings).to_contain_text(f"Since patch 1.0, {MARKUP} is")
    expect(findings).to_contain_text("30,000 games")


def test_the_page_works_alone_when_mailed(analysed, visit, tmp_path):
    alone = shutil.copy(
        analysed("three").report_folder("three") / "index.html", tmp_path / "a.html"
    )
    assert len(names_in(visit(alone), "tier-list")) == 3


def test_awkward_names_stay_text(show, analysed, visit):
    page, _ = show("arena")
    assert {MARKUP, FORMULA, MARKDOWN} <= set(page.locator("#tier-list .link").all_inner_texts())
    assert (page.locator("script").count(), page.locator("img").count()) == (2, 0)
    index = visit(analysed("arena").home / "reports" / "index.html")
    expect(index.locator("main")).to_contain_text(MARKUP)
    assert index.locator("main b").count() == 0


def test_the_gap_slider_counts_and_marks_the_playable(show, analysed):
    page, report = show("arena")
    for points in (0, 1, 2.5, 4, 5.5, 20):
        page.locator("#gap").fill(f"{points:g}")
        ((count,),) = analysed("arena").query(
            "SELECT count(*) FROM ratings "
            f"WHERE game = 'arena' AND patch = '1.1' AND playable_from <= {points / 100}"
        )
        assert count == report["top_d"].get(str(points / 100), count)
        expect(page.locator("#top-d")).to_contain_text(f"Top-D is {count} of 12")
        expect(page.locator("#tier-list .track.up")).to_have_count(count)
    page.get_by_role("button", name="2 points").click()
    expect(page.locator("#top-d")).to_contain_text(f"Top-D is {report['top_d']['0.02']} of")
    expect(page.locator("#gap")).to_have_value("2")


def test_the_page_leads_with_the_viable_and_shows_the_stored_tiers(show):
    page, report = show("arena")
    expect(page.locator(".figure").first).to_contain_text(f"{report['supported']['viable']} of 12")
    letters = list(dict.fromkeys(row["tier"] for row in report["ratings"]))
    assert page.locator("#tier-list .tier").all_inner_texts() == letters
    assert len(letters) > 1


def test_a_strength_agrees_with_the_same_picks_edge(show):
    page, report = show("ninety")
    strength = page.locator("#tier-list [data-label=Strength]").first.inner_text()
    edge = report["elements"][0]["edge"]
    assert float(strength.partition("%")[0]) == pytest.approx(50 + 100 * edge, abs=0.2)


def test_the_heat_map_opens_at_the_supported_m_and_switches(show):
    page, report = show("ninety")
    rows = page.locator("#counter-table tbody th")
    expect(rows).to_have_count(3)
    for category, label in zip(report["supported"]["categories"], rows.all(), strict=True):
        expect(label).to_contain_text(category["leaders"][0])
    page.locator("#counter-table tbody td").nth(1).click()
    edge = f"{100 * report['supported']['table']['edge'][0][1]:+.1f}".replace("-", "\N{MINUS SIGN}")
    expect(page.locator("#counter-table .readout")).to_contain_text(f"{edge} points")
    for table in report["tables"]:
        button = page.locator("#sizes").get_by_role("button", name=f"M = {table['m']} Top").last
        button.click()
        expect(button).to_contain_text(f"Top-B {table['top_b']}")
        expect(rows).to_have_count(table["used_m"])


def test_the_diagram_draws_the_ring_the_right_way_round(show):
    page, _ = show("three")
    arrows = page.locator("#diagram .arrow title").all_text_contents()
    assert {(text.split()[0], text.split()[-1]) for text in arrows} == {
        ("deck_01", "deck_00"),
        ("deck_02", "deck_01"),
        ("deck_00", "deck_02"),
    }


def test_the_dominated_are_listed_under_their_dominator(show):
    page, report = show("arena")
    dominated = [row for row in report["ratings"] if row["dominated_by"]]
    assert 0 < len(dominated) == 12 - report["supported"]["viable"]
    for row in dominated:
        leader = page.get_by_role("button", name=row["dominated_by"], exact=True)
        expect(page.locator("#dominance tr", has=leader)).to_contain_text(row["composition"])


def test_the_grid_shows_what_happened(show, analysed):
    page, _ = show("three")
    played = pd.read_csv(analysed("three").home.parent / "three.csv")
    for column, b in enumerate(order := page.locator("#matchup-grid tbody th").all_inner_texts()):
        if column:
            first = played[(played.side_a == order[0]) & (played.side_b == b)].result
            second = played[(played.side_b == order[0]) & (played.side_a == b)].result
            won = pd.concat([first, 1 - second])
            cell = page.locator("#matchup-grid tbody td").nth(column).inner_text()
            assert cell.split() == [f"{100 * won.mean():.0f}", str(len(won))]
    assert len(order) == 3


def test_a_grid_of_ninety_opens_on_the_most_played(show):
    page, _ = show("ninety")
    expect(page.locator("#matchup-grid tbody tr")).to_have_count(20)
    page.get_by_role("button", name="All 90").click()
    expect(page.locator("#matchup-grid tbody tr")).to_have_count(90)


def test_search_gives_the_win_chances_of_pvp_predict(show, analysed, tmp_path):
    page, _ = show("ninety")
    page.locator("#search").fill("DECK_41")
    pairs = [f"deck_41,deck_{number:02}" for number in range(90) if number != 41]
    (tmp_path / "ask.csv").write_text("\n".join(["side_a,side_b", *pairs]))
    out = analysed("ninety")("predict", tmp_path / "ask.csv", "--game", "ninety").out
    chances = 100 * pd.read_csv(io.StringIO(out)).win_a
    for table, wanted in (("best", chances.nlargest(5)), ("worst", chances.nsmallest(5))):
        shown = page.locator(f"#{table}-matchups [data-label='Win chance']").all_inner_texts()
        assert [float(text[:-1]) for text in shown] == pytest.approx(list(wanted), abs=0.06)
    page.locator("#search").fill("nobody")
    expect(page.locator("#profile")).to_contain_text("No composition on this page matches")


def test_a_name_in_the_tier_list_opens_its_matchups(show):
    page, _ = show("arena")
    page.locator("#tier-list").get_by_role("button", name="Troll").click()
    expect(page.locator("#profile h3").first).to_have_text("Troll")
    expect(page.locator("#profile")).to_be_in_viewport()


def test_changes_candidates_and_the_nash_mix_are_shown(show):
    page, report = show("arena")
    expect(page.locator("#change-list tbody tr").first).to_contain_text("Weaker")
    assert names_in(page, "change-list")[0] == MARKUP
    assert names_in(page, "trend-list") == ["1.0", "1.1"]
    assert len(names_in(page, "category-matches")) == 3
    assert names_in(page, "candidates") == [row["element"] for row in report["candidates"]]
    expect(page.locator("#candidates")).to_contain_text("the model's estimate")
    mix = {row["composition"] for row in report["nash"]["mix"] if row["share"] >= 0.005}
    assert set(names_in(page, "nash")) == mix


def test_a_team_game_shows_its_picks_and_each_context(show):
    page, report = show("duos")
    assert names_in(page, "pick-list")[0] == "h00"
    assert names_in(page, "pick-synergies")[0] == "h00 with h01"
    page.locator("#pick-filter").fill("h03")
    assert names_in(page, "pick-list") == ["h03"]
    page.locator("#context").select_option(index=1)
    expect(page.locator("#tiers h2")).to_contain_text("map_1")
    best = next(row for row in report["ratings"] if row["context"] == "map_1")
    expect(page.locator("#tier-list [data-label=Games]").first).to_have_text(f"{best['games']:,}")
    page.locator("#search").fill("h05 h02")
    expect(page.locator("#profile h3").first).to_have_text("h02 + h05")


def test_a_tiny_patch_claims_nothing(show):
    page, _ = show("tiny")
    expect(page.locator("#verdict")).to_have_text("No pick stands out yet")
    confident = ".tier, .figure, .up, .down, #candidates, #nash, #dominance, #best-matchups"
    assert page.locator(confident).count() == 0
    assert len(names_in(page, "tier-list")) == 12


@pytest.mark.slow
def test_200_000_compositions_fit_and_are_all_counted(show, analysed):
    page, report = show("huge")
    pvp = analysed("huge")
    assert report["compositions"] > 200_000
    assert (pvp.report_folder("huge") / "index.html").stat().st_size < 5_000_000
    page.locator("#gap").fill("19.5")
    ((count,),) = pvp.query(
        "SELECT count(*) FROM ratings WHERE game = 'huge' AND playable_from <= 0.195"
    )
    assert count > 2000
    expect(page.locator("#top-d")).to_contain_text(f"Top-D is {count:,} of")
    assert names_in(page, "tier-list")[0] == report["ratings"][0]["composition"].replace("+", " + ")
    expect(page.locator("#files")).to_contain_text("the first 20,000 rows")


def test_the_index_and_the_report_link_to_each_other(analysed, visit):
    page = visit(analysed("arena").home / "reports" / "index.html")
    page.get_by_role("link", name="1.0").click()
    expect(page.locator("h1")).to_have_text("arena patch 1.0")
    page.get_by_role("link", name="All reports").click()
    page.set_viewport_size(PHONE)
    expect(page.locator("h1")).to_have_text("Balance reports")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
