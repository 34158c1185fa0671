"""A new user's first visit to `pvp ui`, in a browser, with no other command."""

import dagster as dg
import pytest
from playwright.sync_api import expect

from pvp_pipeline.resources.instance import open_instance
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.warehouse import is_current, released
from tests.sources.fixtures import Aoestats
from tests.ui import PATIENCE_SECONDS, running_ui

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("empty_home")]


class Visit:
    def __init__(self, page, address, wait_for, home, log):
        self.page, self.address, self._wait_for = page, address, wait_for
        self.home, self.log = home, log

    def follow(self, direction):
        """Open the address that `pvp ui` printed after these words."""
        (line,) = [line for line in self.log.read_text().splitlines() if direction in line]
        self.page.goto(line[line.index("http") :].split(",")[0])

    def click(self, name):
        self.page.get_by_role("button", name=name).first.click()

    def wait_for(self, condition):
        # The page's requests pass only while Playwright is the one waiting.
        return self._wait_for(condition, lambda s: self.page.wait_for_timeout(1000 * s))

    def wait_for_reports(self, count):
        def published():
            releases = released(Game.all(self.home))
            return len(releases) == count and is_current(self.home, releases)

        self.wait_for(published)

    def open_link(self, asset, ending):
        self.page.goto(f"{self.address}/assets/{asset}")
        with self.page.context.expect_page() as opened:
            self.page.locator(f"a[href$='{ending}']").first.click()
        return opened.value


@pytest.fixture
def visit(browser, pvp, tmp_path):
    context = browser.new_context(viewport={"width": 1500, "height": 1100})
    context.route(lambda url: not url.startswith("http://127.0.0.1:"), lambda route: route.abort())
    context.set_default_timeout(1000 * PATIENCE_SECONDS)
    with running_ui(pvp.home, tmp_path / "ui.log") as (address, wait_for):
        yield Visit(context.new_page(), address, wait_for, Home.open(pvp.home), tmp_path / "ui.log")
        context.close()


def test_a_fetch_a_backfill_of_unfetched_patches_and_a_click_on_the_report(visit, server):
    service, page = Aoestats(server, [7], [8, 9], [10]), visit.page
    page.goto(f"{visit.address}/assets/stg_aoestats")
    page.get_by_role("button", name="Materialize").first.click(modifiers=["Shift"])
    expect(page.get_by_text("All defaults expanded")).to_be_visible()
    config = f"ops: {{discover: {{config: {{base_url: '{server.url}'}}}}}}"
    page.locator(".CodeMirror").first.evaluate("(e, text) => e.CodeMirror.setValue(text)", config)
    expect(page.get_by_text("All defaults expanded")).to_be_hidden()
    page.get_by_role("dialog").get_by_role("button", name="Materialize").click()
    visit.wait_for_reports(2)
    assert service.downloaded("players") == [1, 2]
    page.goto(f"{visit.address}/assets/stg_aoestats")
    expect(page.get_by_role("row", name="new_games")).to_contain_text("200")

    visit.follow("Older aoe2 patches")
    visit.click("Materialize all")
    page.get_by_role("dialog").get_by_text("Missing", exact=True).click()
    expect(page.get_by_role("dialog")).to_contain_text("2 partitions")
    visit.click("Launch backfill")
    visit.wait_for_reports(4)
    with open_instance(visit.home) as instance:
        (backfill,) = visit.wait_for(
            lambda: [b for b in instance.get_backfills() if "COMPLETED" in b.status.value]
        )
        assert backfill.status.value == "COMPLETED_SUCCESS"
        assert not instance.get_runs(dg.RunsFilter(statuses=[dg.DagsterRunStatus.FAILURE]))
    report = visit.open_link("report?view=partitions&partition=aoe2__7", "/aoe2/7/index.html")
    expect(report.get_by_role("heading", level=1)).to_contain_text("aoe2")
    expect(report.get_by_text("100 games").first).to_be_visible()


def test_one_click_on_the_demo_ends_in_reports(visit):
    visit.follow("The demo")
    visit.click("Materialize")
    visit.wait_for(lambda: visit.home.warehouse.exists())
    visit.wait_for_reports(sum(len(game.patches) for game in Game.all(visit.home)))
    index = visit.open_link("warehouse", "/index.html")
    index.locator("a[href*='synthetic_arena/1.1']").first.click()
    expect(index.get_by_text("Since patch 1.0, Sorcerer is").first).to_be_visible()
