"""Alarms on the index, in a browser."""

import pytest

from pvp_pipeline.alarms.ledger import Ledger
from pvp_pipeline.report.index import shows, write_index

NAME = "<img src=x onerror=alert(1)>" + "W" * 150


@pytest.mark.parametrize("width", [1280, 360])
def test_alarms_are_text_and_fit_the_screen(visit, tmp_path, width):
    ledger = Ledger()
    for number in range(7):
        ledger.watch("duel").stand(str(number), "breach", [f"{NAME} is too strong."], "1.0")
    ledger.watch("duel").stand("fetch", "failed_fetch", ["Bringing in new data failed."])
    write_index(tmp_path, [tmp_path / "duel" / "1.0"], ledger.standing())
    assert shows(tmp_path, ledger.standing()) and not shows(tmp_path, [])
    page = visit(tmp_path / "index.html")
    page.set_viewport_size({"width": width, "height": 800})
    shown = page.locator(".alarms li:visible")
    assert shown.count() == 5 and "Failed fetch" in shown.first.inner_text()
    assert NAME in shown.last.inner_text()
    assert shown.last.get_by_role("link").get_attribute("href") == "duel/1.0/index.html"
    page.get_by_text("3 more").click()
    assert shown.count() == 8
    assert page.evaluate("document.documentElement.scrollWidth") <= width
