"""What a game already holds, so that it is not downloaded again."""

from collections.abc import Mapping
from pathlib import Path

from pvp_pipeline.store.game import Game


def stored_files(game: Game, batch_id: str, version: Mapping[str, str]) -> list[Path]:
    """The batch's raw files, if they are intact and its options include `version`; else none."""
    for batch in game.batches:
        if batch.id == batch_id and version.items() <= batch.options.items():
            folder = game.raw_folder(batch)
            return [] if batch.raw.damaged(folder) else [folder / name for name in batch.raw.files]
    return []
