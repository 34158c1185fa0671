"""Add files that the user saved from a built-in source."""

import logging
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.base import Flags, Import
from pvp_pipeline.sources.built_in import built_in, own_game
from pvp_pipeline.sources.calendar import read_calendar
from pvp_pipeline.sources.ingest import ingest
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home

log = logging.getLogger(__name__)

_SUFFIXES = {".parquet", ".json", ".jsonl", ".csv", ".zip", ".gz"}


def import_files(
    home: Home, source: str, paths: Sequence[Path], flags: Flags, name: str | None = None
) -> Game:
    """The files go to the source's own game, unless `name` gives another."""
    chosen = built_in(source)
    if chosen.saved is None:
        raise PvpError(f"{chosen.name} can only be fetched.")
    files = _files_in(paths)
    for flag in (each.name for each in fields(flags)):
        if getattr(flags, flag) is not None and flag not in chosen.flags:
            raise PvpError(f"--{flag} does not apply to {chosen.name}.")
    if flags.patch is not None and not flags.patch.strip():
        raise PvpError("--patch is empty.")
    game = Game.named(home, name) if name else own_game(home, chosen)
    with game.lock(), home.scratch() as scratch:
        config = chosen.config_of(game, name)
        if flags.calendar is not None:
            config = config.model_copy(update={"calendar": read_calendar(flags.calendar)})
        delivery = chosen.saved(Import(game, config, files, flags, scratch))
        game = ingest(game, delivery.incoming, config=delivery.config or config, thorough=True)
    ids = {each.id for each in delivery.incoming}
    empty = [batch for batch in game.batches if batch.id in ids and not batch.staged.patches]
    for batch in empty:
        log.warning("%s has no games that count. %s", batch.origin, " ".join(batch.staged.notices))
    if not game.patches:
        raise PvpError(f"No games count, so there is no report. Filters are in {game.config_path}.")
    return game


def _files_in(paths: Sequence[Path]) -> list[Path]:
    """A folder stands for the data files under it."""
    files: list[Path] = []
    for path in paths:
        found = [path] if path.is_file() else sorted(filter(_is_data, path.rglob("*")))
        if not found:
            raise PvpError(f"{path} {'holds no data files' if path.is_dir() else 'is not there'}.")
        files += found
    return list(dict.fromkeys(files))


def _is_data(path: Path) -> bool:
    return path.is_file() and path.suffix.lower() in _SUFFIXES and not path.name.startswith(".")
