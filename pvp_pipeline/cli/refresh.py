"""`pvp refresh`."""

from typing import Annotated

from typer import Argument

from pvp_pipeline.cli.console import progress, show
from pvp_pipeline.cli.opening import OpenOption, open_report
from pvp_pipeline.cli.options import HomeOption
from pvp_pipeline.cli.outcome import conclude


def refresh(
    game: Annotated[str | None, Argument(metavar="[GAME]", help="Default: every game.")] = None,
    open_: OpenOption = False,
    home: HomeOption = None,
) -> None:
    """Fetch what is new for the games that are on, and rebuild the reports that are out of date."""
    with progress():
        from pvp_pipeline.runs.launcher import Launcher
        from pvp_pipeline.sources.built_in import existing
        from pvp_pipeline.store.game import Game
        from pvp_pipeline.store.home import Home

        folder = Home.open(home)
        launcher = Launcher(folder)
        try:
            folder.settings()
            games = Game.all(folder) if game is None else [existing(folder, game)]
            failures = launcher.refresh(games)
        except Exception:
            # Nobody reads cron's output, so a refresh that stops early must still raise alarms.
            launcher.review()
            raise
    if not games:
        show(f"{folder.root} holds no games. Add one with `pvp enable` or `pvp analyze`.")
    conclude(games, failures)
    if open_:
        open_report(games)
