"""`pvp backfill`."""

from typing import Annotated

from typer import Argument, Option

from pvp_pipeline.cli.console import progress
from pvp_pipeline.cli.options import HomeOption
from pvp_pipeline.cli.outcome import conclude


def backfill(
    game: Annotated[str, Argument(metavar="GAME", help="The game's name.")],
    more: Annotated[list[str] | None, Argument(hidden=True, metavar="[PATCH]...")] = None,
    patches: Annotated[
        list[str] | None,
        Option(
            metavar="PATCH...",
            help="Separated by spaces or commas. Default: all, which for aoe2 fetches several GB.",
        ),
    ] = None,
    workers: Annotated[
        int | None, Option(min=1, help="Patches at a time. Default: the cores, up to four.")
    ] = None,
    home: HomeOption = None,
) -> None:
    """Rebuild a game's patches in parallel, fetching older ones where the source has them."""
    with progress():
        from pvp_pipeline.sources.built_in import existing
        from pvp_pipeline.store.home import Home

        folder = Home.open(home)
        folder.settings()
        chosen = existing(folder, game)
        named = [
            patch
            for text in (*(patches or ()), *(more or ()))
            for patch in ([text] if text in chosen.patches else map(str.strip, text.split(",")))
        ]
        from pvp_pipeline.runs.backfill import backfill as rebuild

        failures = rebuild(chosen, list(dict.fromkeys(named)), workers)
    conclude([chosen], failures)
