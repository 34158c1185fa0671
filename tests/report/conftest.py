"""One home folder of reports, and one browser, for every test in this folder."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.report import games
from tests.support import Pvp

LAPTOP = {"width": 1280, "height": 800}

_GAMES = {
    "arena": (games.hostile_arena, ("--separator", "none")),
    "three": (lambda: games.ring(3, 3000, edge=0.3), ()),
    "ninety": (lambda: games.ring(90, 100_000), ()),
    "tiny": (lambda: games.ring(12, 60), ()),
    "duos": (lambda: games.teams(8, 2, 30_000, maps=2), ("--context", "map")),
    "huge": (lambda: games.teams(100, 5, 101_000), ()),
}
_QUIET = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


@pytest.fixture(scope="package")
def analysed(tmp_path_factory):
    """A function that gives the home folder, once the named game is in it."""
    folder = tmp_path_factory.mktemp("reports")
    pvp, done = Pvp(folder / "home"), set()

    def with_game(game):
        if game not in done:
            make, options = _GAMES[game]
            make().to_csv(folder / f"{game}.csv", index=False)
            pvp("analyze", folder / f"{game}.csv", "--game", game, *options)
            done.add(game)
        return pvp

    return with_game


@pytest.fixture
def arena_copy(analysed, tmp_path):
    """A home with the arena in it, for tests that change it."""
    home = analysed("arena").home
    return Pvp(shutil.copytree(home, tmp_path / "copy", copy_function=shutil.copy))


@pytest.fixture(scope="session")
def chromium():
    if (path := shutil.which("chromium") or shutil.which("chromium-browser")) is None:
        pytest.skip("there is no chromium on PATH")
    return path


@contextmanager
def launched(chromium):
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=_QUIET)
        yield browser
        browser.close()


# Playwright holds this thread's event loop, which Dagster's runs also want. So the browser lasts
# one module, and that module analyses its games first.
@pytest.fixture(scope="module")
def browser(chromium):
    with launched(chromium) as browser:
        yield browser


@pytest.fixture
def visit(browser):
    """Opens a file. The test fails on any console message, script error or other request."""
    context, faults = browser.new_context(viewport=LAPTOP, offline=True), []

    def opened(path):
        page = context.new_page()
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("request", note_request)
        page.goto(path.as_uri())
        return page

    def note_request(request):
        if not (request.is_navigation_request() and request.url.startswith("file:")):
            faults.append(request.url)

    yield opened
    context.close()
    assert faults == []
