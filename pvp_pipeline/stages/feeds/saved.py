"""Add files that the user saved from a built-in source."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.calendar import read_calendar
from pvp_pipeline.sources.registry import AOESTATS, BRAWL_STARS, BRAWL_STARS_PAIRS, HSREPLAY, LOL
from pvp_pipeline.stages.feeds import aoestats, hsreplay
from pvp_pipeline.stages.feeds.games import built_in
from pvp_pipeline.stages.ingest import Incoming, ingest
from pvp_pipeline.store.atomic import checksum
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.names import fingerprint

log = logging.getLogger(__name__)

_FLAGS = {
    HSREPLAY: ("patch", "calendar", "archetypes", "replace"),
    BRAWL_STARS: ("patch", "calendar", "player"),
    BRAWL_STARS_PAIRS: ("patch", "calendar", "player"),
}
_SUFFIXES = {".parquet", ".json", ".jsonl", ".csv", ".zip", ".gz"}


@dataclass(frozen=True)
class Flags:
    """The options of `pvp import` that only some sources take."""

    patch: str | None = None
    calendar: Path | None = None
    archetypes: Path | None = None
    player: str | None = None
    replace: bool | None = None


def import_files(
    home: Home, source: str, paths: Sequence[Path], flags: Flags, name: str | None = None
) -> Game:
    """The files go to the source's own game, unless `name` gives another."""
    chosen = built_in(source)
    source, files = chosen.source, _files_in(paths)
    for flag in (each.name for each in fields(flags)):
        if getattr(flags, flag) is not None and flag not in _FLAGS.get(source, ()):
            raise PvpError(f"--{flag} does not apply to {source}.")
    if flags.patch is not None and not flags.patch.strip():
        raise PvpError("--patch is empty.")
    game = Game.named(home, name or chosen.name)
    with game.lock(), home.scratch() as scratch:
        config = chosen.config_of(game, name)
        if flags.calendar is not None:
            config = config.model_copy(update={"calendar": read_calendar(flags.calendar)})
        if source == HSREPLAY:
            return hsreplay.add_saved(
                game, config, files, flags.patch, flags.archetypes, replace=bool(flags.replace)
            )
        if source == AOESTATS:
            incoming = aoestats.saved_weeks(game, files, scratch)
        elif source == LOL:
            incoming = [_together(files)]
        else:
            options = {"patch": flags.patch, "player": flags.player}
            given = {option: value for option, value in options.items() if value is not None}
            incoming = [Incoming(checksum(f)[:12], source, f.name, [f], given) for f in files]
        game = ingest(game, incoming, config=config, thorough=True)
    ids = {each.id for each in incoming}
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


def _together(files: list[Path]) -> Incoming:
    """League's files number their rows afresh in each export, so an export is one batch."""
    names = [path.name for path in files]
    if len(set(names)) < len(names):
        raise PvpError("Some of these files have the same name. Import one export at a time.")
    return Incoming(fingerprint(sorted(map(checksum, files)))[:12], LOL, ", ".join(names), files)
