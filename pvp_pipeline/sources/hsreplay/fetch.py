"""Bring HSReplay snapshots into a game. They overlap, so each patch keeps only one."""

import logging
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import GameConfig
from pvp_pipeline.sources.base import Delivery, Flags, Import, Incoming, Wanted
from pvp_pipeline.sources.hsreplay.client import HsreplayClient
from pvp_pipeline.sources.hsreplay.options import HsreplayOptions
from pvp_pipeline.sources.hsreplay.read import (
    ARCHETYPES_FILE,
    MATCHUPS_FILE,
    Snapshot,
    read_archetypes,
    read_snapshot,
)
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.names import safe_name

log = logging.getLogger(__name__)

SOURCE = "hsreplay"


@dataclass(frozen=True)
class Saved:
    """A response on disk, and the patch it belongs to."""

    path: Path
    origin: str
    snapshot: Snapshot
    patch: str

    @classmethod
    def read(cls, path: Path, origin: str, config: GameConfig, patch: str | None) -> "Saved":
        snapshot = read_snapshot(path, origin)
        day = snapshot.as_of.date() if snapshot.as_of else None
        released = {p: first for p, first in config.calendar.items() if day and first <= day}
        patch = patch or max(released, key=released.__getitem__, default=None)
        if not patch:
            raise PvpError(
                f"{origin} names no patch, and the game's calendar does not cover its date "
                f"({day or 'unknown'}). Give --patch, or add to the calendar."
            )
        return cls(path, origin, snapshot, patch)

    @property
    def batch_id(self) -> str:
        return f"snapshot-{safe_name(self.patch)}"

    @property
    def as_of(self) -> str:
        """Sorts by time, and is empty where the response has no date."""
        return self.snapshot.as_of.isoformat() if self.snapshot.as_of else ""

    @property
    def has_games(self) -> bool:
        rows = self.snapshot.series.data.values()
        return any(cell.total_games for row in rows for cell in row.values())

    def held_as_of(self, game: Game) -> str:
        return next((b.options["as_of"] for b in game.batches if b.id == self.batch_id), "")


@contextmanager
def fetch(game: Game, client: HsreplayClient, asked: Wanted) -> Iterator[Delivery]:
    options = HsreplayOptions.of(game.config)
    if not (options.patch or game.config.calendar):
        raise PvpError(
            "HSReplay's responses name no patch. Set `patch` under [hsreplay], or a [calendar], "
            f"in {game.config_path}."
        )
    response = client.matchups(options)
    with game.home.scratch() as scratch:
        if saved := _newer(game, response, scratch):
            (archetypes := scratch / ARCHETYPES_FILE).write_bytes(client.archetypes())
            with game.lock():
                game = game.reopened()
                given = Import(game, game.config, [], Flags(archetypes=archetypes), scratch)
                yield _delivery(given, [saved], "HSReplay's answer")
        else:
            yield Delivery()


def _newer(game: Game, response: bytes | None, scratch: Path) -> Saved | None:
    saved = None
    if response is not None:
        (path := scratch / MATCHUPS_FILE).write_bytes(response)
        origin = f"HSReplay's response of {datetime.now(UTC):%Y-%m-%d}"
        saved = Saved.read(path, origin, game.config, HsreplayOptions.of(game.config).patch)
    if saved is None or not saved.has_games:
        log.warning("HSReplay has no data for these filters yet.")
        return None
    if saved.as_of < saved.held_as_of(game):
        log.warning("HSReplay served an older snapshot than the one held, which stays.")
        return None
    return saved


def saved_snapshots(asked: Import) -> Delivery:
    """With `--replace`, a snapshot may take the place of a newer one."""
    game, flags = asked.game, asked.flags
    given = [Saved.read(path, path.name, asked.config, flags.patch) for path in asked.files]
    given.sort(key=lambda saved: saved.as_of)
    newest = {saved.patch: saved for saved in given}
    for saved in given:
        held = saved.held_as_of(game)
        if not saved.has_games:
            raise PvpError(f"{saved.origin} holds no games.")
        if saved is not newest[saved.patch]:
            log.warning("%s is not used: snapshots overlap, and a newer is given.", saved.origin)
        elif saved.as_of < held and not flags.replace:
            raise PvpError(
                f"{saved.origin} ({saved.as_of or 'undated'}) is older than the snapshot that "
                f"patch {saved.patch} holds ({held}). Snapshots overlap, so a patch keeps one. "
                "Give --replace to use this one, or another --patch."
            )
        elif held and held != saved.as_of:
            log.info("%s replaces patch %s's snapshot of %s.", saved.origin, saved.patch, held)
    return _delivery(asked, list(newest.values()), str(flags.archetypes))


def _delivery(given: Import, snapshots: list[Saved], origin: str) -> Delivery:
    """`origin` names the list of archetypes in messages."""
    config, archetypes, incoming = given.config, given.flags.archetypes, []
    if archetypes is not None:
        config = _with_names(given.game, config, snapshots, read_archetypes(archetypes, origin))
    for saved in snapshots:
        (folder := given.scratch / saved.batch_id).mkdir()
        files = [shutil.copyfile(saved.path, folder / MATCHUPS_FILE)]
        if archetypes is not None:
            files.append(shutil.copyfile(archetypes, folder / ARCHETYPES_FILE))
        window = HsreplayOptions.of(config).time_range
        options = {"patch": saved.patch, "as_of": saved.as_of, "time_range": window}
        incoming.append(Incoming(saved.batch_id, SOURCE, saved.origin, files, options))
    return Delivery(incoming, config)


def _with_names(
    game: Game, config: GameConfig, snapshots: list[Saved], listed: dict[int, str]
) -> GameConfig:
    """Names belong to the game, not the snapshot, so an archetype has one name in every patch."""
    played = set().union(*(saved.snapshot.ids for saved in snapshots))
    for batch in game.batches:
        folder = game.raw_folder(batch)
        if batch.source == SOURCE and not batch.raw.damaged(folder):
            played |= read_snapshot(folder / MATCHUPS_FILE, batch.origin).ids
    names = {str(deck): listed[deck] for deck in sorted(played & listed.keys())}
    options = HsreplayOptions.of(config)
    return options.model_copy(update={"archetypes": names | options.archetypes}).saved_in(config)
