"""Raw files that a later week, version, snapshot or upload has taken the place of."""

from collections.abc import Collection
from pathlib import Path

from pvp_pipeline.store.filesystem import remove_tree
from pvp_pipeline.store.game import Game


def replaced_raw(game: Game) -> dict[Path, int]:
    """Their folders, with the bytes in each."""
    with game.lock():
        game = game.reopened()
        # With its catalog lost, a game's raw files are all it has, and none is known to be old.
        if not any(game.folder.glob("catalog*.json")):
            return {}
        unused = set(game.folder.glob("raw/*/")) - set(map(game.raw_folder, game.batches))
        return {folder: sum(path.stat().st_size for path in folder.iterdir()) for folder in unused}


def delete_replaced(game: Game, folders: Collection[Path]) -> None:
    """Those of `folders` that are still unused."""
    with game.lock():
        for folder in replaced_raw(game).keys() & folders:
            remove_tree(folder)
