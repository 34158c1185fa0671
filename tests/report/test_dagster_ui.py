"""The report asset in Dagster's UI."""

import base64
from pathlib import Path
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from pvp_pipeline.assets.report import report_metadata
from pvp_pipeline.resources.instance import open_instance
from pvp_pipeline.store.home import Home
from tests.report.games import FORMULA, MARKDOWN, MARKUP
from tests.ui import PATIENCE_SECONDS, running_ui

pytestmark = pytest.mark.xdist_group("report")


@pytest.fixture(scope="module", autouse=True)
def arena_first(analysed):
    analysed("arena")


def test_figures_are_numbers_and_the_markdown_is_only_a_picture(analysed):
    report = analysed("arena").report("arena", "1.1")
    report["elements"][1]["display_name"] = "bell\x07"
    metadata = report_metadata(report, Path("index.html"))
    assert (metadata["supported_top_b"], metadata["clear_changes"]) == (3, 1)
    assert metadata["top_d_0.04"] == report["top_d"]["0.04"]
    start, encoded = metadata["chart"].value.removesuffix(")").split("base64,")
    assert start == "![The highest and lowest edges](data:image/svg+xml;"
    picture = ElementTree.fromstring(base64.b64decode(encoded, validate=True))
    labels = [node.text for node in picture.findall("{*}text")]
    assert "bell " in labels
    assert {MARKUP, FORMULA} & set(labels)


@pytest.fixture
def running(arena_copy, installed, tmp_path):
    with running_ui(arena_copy.home, tmp_path / "ui.log", installed) as started:
        yield started


@pytest.mark.slow
def test_a_report_is_materialized_from_the_ui_of_the_installed_wheel(browser, arena_copy, running):
    ui, wait_for = running
    context = browser.new_context(viewport={"width": 1500, "height": 1100})
    context.route(lambda url: not url.startswith(ui), lambda route: route.abort())
    page = context.new_page()
    page.set_default_timeout(1000 * PATIENCE_SECONDS)
    page.goto(f"{ui}/assets/report?view=partitions&partition=arena__1.1")
    with open_instance(Home.open(arena_copy.home)) as instance:
        earlier = set(instance.get_run_ids())

        def finished():
            launched = [run for run in instance.get_runs() if run.run_id not in earlier]
            return [r for r in launched if r.is_finished and r.job_name == "__ASSET_JOB"]

        page.get_by_role("button", name="Materialize").first.click()
        page.get_by_role("button", name="Launch 1 run").click()
        # The page's requests pass only while Playwright is the one waiting.
        (run,) = wait_for(finished, lambda s: page.wait_for_timeout(1000 * s))
    assert run.is_success
    page.reload()
    written = arena_copy.report_folder("arena", "1.1") / "index.html"
    expect(page.get_by_text(str(written))).to_be_visible()
    expect(page.get_by_text(f"Since patch 1.0, {MARKUP} is")).to_contain_text(MARKDOWN)
    page.get_by_text("Show Markdown").click()
    expect(page.get_by_alt_text("highest and lowest")).to_have_js_property("naturalWidth", 440)
    context.close()
