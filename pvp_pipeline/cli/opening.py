"""`--open`: show a report in the browser."""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from typer import Option

if TYPE_CHECKING:
    from pvp_pipeline.store.game import Game

OpenOption = Annotated[bool, Option("--open", help="Open the report in your browser.")]


def open_report(games: Sequence["Game"]) -> None:
    """The latest report of one game, or the index for several."""
    import webbrowser

    from pvp_pipeline.store.warehouse import released

    if not games:
        return
    latest = released([games[0].reopened()])[-1:] if len(games) == 1 else []
    page = (latest[0].partition.report_folder if latest else games[0].home.reports) / "index.html"
    if not page.exists():
        print("Warning: there is no report to open.", file=sys.stderr)
    elif not webbrowser.open(page.as_uri()):
        print(f"Warning: no browser was found. Open {page} yourself.", file=sys.stderr)
