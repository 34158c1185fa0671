"""`pvp files`."""

from typing import Annotated

from typer import Option

from pvp_pipeline.cli.console import progress, show, show_table
from pvp_pipeline.cli.options import GameOption, HomeOption


def files(
    game: GameOption,
    remove: Annotated[
        str | None, Option(metavar="FILE", help="Drop this file, by name or id, and its games.")
    ] = None,
    home: HomeOption = None,
) -> None:
    """List the files a game holds, or remove one."""
    with progress():
        from pvp_pipeline.runs.launcher import Launcher
        from pvp_pipeline.sources.files.holdings import remove_batch
        from pvp_pipeline.store.game import Game
        from pvp_pipeline.store.home import Home
        from pvp_pipeline.store.names import natural_order

        held = Game.existing(Home.open(home), game)
        if remove is not None:
            held = remove_batch(held, remove)
            Launcher(held.home).update_and_publish([held])
    rows = [
        (
            batch.id,
            batch.origin,
            batch.added[:10],
            f"{sum(patch.games for patch in batch.staged.patches.values()):,}",
            ", ".join(sorted(batch.staged.patches, key=natural_order)),
        )
        for batch in held.batches
    ]
    show_table(("id", "file", "added", "games", "patches"), rows)
    show(f"\nColumn options: {held.config_path}")
