"""`pvp games`."""

import sys
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from pvp_pipeline.cli.console import printable, show, show_table
from pvp_pipeline.cli.options import HomeOption
from pvp_pipeline.errors import PvpError

if TYPE_CHECKING:
    from pvp_pipeline.alarms.ledger import Watch
    from pvp_pipeline.store.game import Game
    from pvp_pipeline.store.partition import Partition

_HEADER = ("game", "data", "patch", "games", "newest match", "state")


def games(
    game: Annotated[str | None, Argument(metavar="[GAME]", help="Default: every game.")] = None,
    home: HomeOption = None,
) -> None:
    """List the games and their patches, and whether each report is up to date."""
    from pvp_pipeline.alarms.ledger import Ledger
    from pvp_pipeline.store.game import Game
    from pvp_pipeline.store.home import Home

    folder = Home.open(home)
    folder.settings()
    chosen = Game.all(folder) if game is None else [Game.existing(folder, game)]
    if not chosen:
        show(f"{folder.root} holds no games. Add one with `pvp enable` or `pvp analyze`.")
        return
    ledger, rows = Ledger.of(folder), list[tuple[str, ...]]()
    for each in chosen:
        try:
            rows += _rows(each, ledger.watch(each.key))
        except PvpError as error:
            print(f"Warning: {printable(str(error))}", file=sys.stderr)
            rows.append((each.key, "", "", "", "", "unreadable"))
    show_table(_HEADER, rows)
    if standing := [
        each for each in ledger.standing() if game is None or each.key == chosen[0].key
    ]:
        show(f"\nAlarms: {len(standing):,}. `pvp alarms` lists them.")
    if (index := folder.reports / "index.html").exists():
        show(f"\nAll reports: {index}")


def _rows(game: "Game", watch: "Watch") -> list[tuple[str, ...]]:
    from pvp_pipeline.sources.registry import BUILT_IN, watched_by
    from pvp_pipeline.store.partition import Partition

    data = "followed" if watched_by(game) else "off" if game.key in BUILT_IN else "files"
    about = game.config.name, "fetched" if game.config.fetch.enabled else data
    counts, rows = game.catalog.games(), list[tuple[str, ...]]()
    if unfetched := game.unfetched:
        rows.append((*about, f"{len(unfetched):,} more", "", "", "not fetched"))
    for each in Partition.of_game(game):
        newest = str(each.last_played.date()) if each.last_played else ""
        rows.append((*about, each.patch, f"{counts[each.patch]:,}", newest, _state(each, watch)))
    return rows or [(*about, "", "", "", "no data")]


def _state(partition: "Partition", watch: "Watch") -> str:
    work, damaged = partition.outstanding()
    if work is None:
        return "up to date"
    if partition.key in watch.failures:
        return "failed"
    return "damaged" if damaged else "out of date" if partition.release else "not built"
