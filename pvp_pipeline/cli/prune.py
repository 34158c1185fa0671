"""`pvp prune`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from pvp_pipeline.cli.confirming import YesOption, confirm
from pvp_pipeline.cli.console import progress, show
from pvp_pipeline.cli.options import HomeOption
from pvp_pipeline.errors import PvpError

if TYPE_CHECKING:
    from pvp_pipeline.store.game import Game
    from pvp_pipeline.store.home import Home


def prune(
    raw: Annotated[
        bool, Option("--raw", help="Also delete raw files that newer ones have replaced.")
    ] = False,
    game: Annotated[
        str | None, Option("--game", metavar="NAME", help="With --raw: only this game's.")
    ] = None,
    yes: YesOption = False,
    home: HomeOption = None,
) -> None:
    """Free disk space: delete the Dagster runs that later ones have superseded."""
    if game is not None and not raw:
        raise PvpError("--game chooses whose raw files to delete, so it needs --raw.")
    from pvp_pipeline.store.game import Game
    from pvp_pipeline.store.home import Home

    folder = Home.open(home)
    if raw:
        _prune_raw(Game.all(folder) if game is None else [Game.existing(folder, game)], yes=yes)
    with progress():
        outcome = _prune_history(folder)
    show(outcome)


def _prune_raw(games: list["Game"], *, yes: bool) -> None:
    from rich.filesize import decimal

    from pvp_pipeline.store.replaced import delete_replaced, replaced_raw

    with progress():
        found = {game: folders for game in games if (folders := replaced_raw(game))}
    if not found:
        show("No raw file has been replaced.")
        return
    listed = ", ".join(f"{game.key} ({decimal(sum(f.values()))})" for game, f in found.items())
    confirm(f"This deletes the replaced raw files of {listed} for good.", yes=yes)
    for game, folders in found.items():
        delete_replaced(game, folders)
    show(f"Deleted the replaced raw files of {listed}.")


def _prune_history(home: "Home") -> str:
    from rich.filesize import decimal

    from pvp_pipeline.assets import history
    from pvp_pipeline.resources import history_files
    from pvp_pipeline.resources.instance import open_instance

    with open_instance(home) as instance:
        if not history_files.is_ours(instance, home):
            return "Dagster's history is in storage of your own, so it is left alone."
        before, runs = history_files.size(home), history.prune(instance, home)
    sizes = f"from {decimal(before)} to {decimal(history_files.size(home))}"
    return f"Deleted {runs:,} old {'run' if runs == 1 else 'runs'}. Dagster's history went {sizes}."
