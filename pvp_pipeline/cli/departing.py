"""`pvp remove` and `pvp rename`."""

from contextlib import suppress
from typing import Annotated

from typer import Argument

from pvp_pipeline.cli.confirming import YesOption, confirm
from pvp_pipeline.cli.console import progress, show
from pvp_pipeline.cli.options import HomeOption
from pvp_pipeline.errors import PvpError

GameArgument = Annotated[str, Argument(metavar="GAME", help="The game's name.")]


def remove(game: GameArgument, yes: YesOption = False, home: HomeOption = None) -> None:
    """Delete a game: its stored files, options, models, reports and history.

    Your own copies of its files, and whatever it follows, are not touched.
    """
    from pvp_pipeline.store.game import Game
    from pvp_pipeline.store.home import Home

    held, contents = Game.existing(Home.open(home), game), "everything in it"
    # A game that cannot be read can still be removed.
    with suppress(PvpError):
        contents = f"its {held.catalog.games().total():,} games"
    confirm(f"This deletes {game} and {contents} from {held.home.root} for good.", yes=yes)
    with progress():
        from pvp_pipeline.runs import departing

        departing.remove(held)
    show(f"{game} is removed.")


def rename(
    game: GameArgument,
    name: Annotated[str, Argument(metavar="NEW_NAME", help="What to call it.")],
    home: HomeOption = None,
) -> None:
    """Rename a game. Its reports are rewritten, and nothing is trained again."""
    with progress():
        from pvp_pipeline.runs import departing
        from pvp_pipeline.store.game import Game
        from pvp_pipeline.store.home import Home

        renamed = departing.rename(Game.existing(Home.open(home), game), name)
    show(f"{game} is now {name}, in {renamed.folder}")
