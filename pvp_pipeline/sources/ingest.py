"""Change which raw files a game holds. Everything is read and checked before anything changes."""

import json
import logging
import shutil
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from pvp_pipeline import limits
from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import GameConfig
from pvp_pipeline.sources.base import Incoming, Request
from pvp_pipeline.sources.registry import SOURCES, check_options
from pvp_pipeline.sources.staging import NAMES_FILE, stage
from pvp_pipeline.store.atomic import replace_folder
from pvp_pipeline.store.database import connect
from pvp_pipeline.store.filesystem import remove_tree
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.names import fingerprint, safe_name
from pvp_pipeline.store.records import Batch, Catalog, Seal, Sealed
from pvp_pipeline.version import __version__

log = logging.getLogger(__name__)

# Two tiny files can hold the same results by chance.
_LEAST_TELLING_GAMES = 50


def ingest(
    game: Game,
    incoming: Sequence[Incoming] = (),
    *,
    config: GameConfig | None = None,
    remove: Collection[str] = (),
    thorough: bool = False,
) -> Game:
    """Add and remove batches, and read again any whose settings changed or whose staged rows are
    damaged. Returns the game as it now is. The raw files of replaced batches stay on disk."""
    with game.lock(), game.home.scratch() as scratch:
        game = game.reopened()
        config = config or game.config
        check_options(config, str(game.config_path))
        work = _Ingestion(game, config, scratch, thorough)
        arriving = {each.id: each for each in incoming}
        for batch in game.batches:
            if batch.id in arriving:
                work.add(arriving.pop(batch.id), batch)
            elif batch.id not in remove:
                work.keep(batch)
        for each in arriving.values():
            work.add(each, None)
        patches = {patch for batch in work.batches for patch in batch.staged.patches}
        limits.check_limit(config.name, "the number of patches", len(patches), limits.PATCHES)
        if game.home.ignores_case:
            _check_apart(patches)
        work.commit()
    return game.reopened()


def staged_by(game: Game, version: str) -> bool:
    """Whether that release read all of the game's files, under the options that it now has."""
    check_options(game.config, str(game.config_path))
    return all(
        batch.staged.fingerprint == _staging_fingerprint(game.config, batch, version)
        for batch in game.batches
    )


def _staging_fingerprint(config: GameConfig, batch: Batch, version: str = __version__) -> str:
    settings = SOURCES[batch.source].settings(config, batch.id)
    settings = (settings, config.merge) if config.merge else settings
    return fingerprint(version, batch.raw.fingerprint, batch.options, settings)


def _check_apart(patches: Collection[str]) -> None:
    folders: dict[str, str] = {}
    for patch in sorted(patches):
        if (other := folders.setdefault(safe_name(patch).lower(), patch)) != patch:
            raise PvpError(
                f"The patches {other!r} and {patch!r} differ only in case, and this disk cannot "
                "keep them apart. Rename one in the data. Nothing was changed."
            )


def _digests(batch: Batch) -> dict[str, str]:
    """The same for the same games in any order."""
    return {patch: staged.digest for patch, staged in batch.staged.patches.items()}


def known_names(
    folders: Sequence[Path], known: dict[str, dict[str, None]] | None = None
) -> dict[str, list[str]]:
    """The names in some staged folders, by kind, earliest folder first. They are added to `known`,
    where that holds the names of earlier folders."""
    known = {} if known is None else known
    for folder in folders:
        for kind, names in json.loads((folder / NAMES_FILE).read_bytes()).items():
            known.setdefault(kind, {}).update(dict.fromkeys(names))
    return {kind: list(names) for kind, names in known.items()}


@dataclass
class _Ingestion:
    game: Game
    config: GameConfig
    scratch: Path
    thorough: bool
    batches: list[Batch] = field(default_factory=list)
    # Finished folders in the scratch area, by where they are to go.
    pending: dict[Path, Path] = field(default_factory=dict)
    # The names in the first `named` batches, so that each batch's are read once.
    names: dict[str, dict[str, None]] = field(default_factory=dict)
    named: int = 0

    def add(self, incoming: Incoming, previous: Batch | None) -> None:
        folder = self.scratch / f"raw-{len(self.batches)}"
        folder.mkdir()
        for path in incoming.files:
            shutil.copyfile(path, folder / safe_name(path.name))
        seals = {path.name: Seal.of(path) for path in sorted(folder.iterdir())}
        content = sorted(seal.sha256 for seal in seals.values())
        raw = Sealed(fingerprint=fingerprint(incoming.id, content), files=seals)
        options = dict(incoming.options)
        if previous and (previous.raw.fingerprint, previous.options) == (raw.fingerprint, options):
            if not previous.raw.damaged(self.game.raw_folder(previous), thorough=True):
                self.keep(previous)
                return
            log.warning("Restored the stored copy of %s, which was damaged.", previous.origin)
        self.pending[self.game.folder / "raw" / raw.fingerprint] = folder
        added = datetime.now(UTC).isoformat(timespec="seconds")
        known: dict[str, Any] = {
            "id": incoming.id,
            "source": incoming.source,
            "origin": incoming.origin,
        }
        self._stage(Batch.model_construct(**known, options=options, added=added, raw=raw))
        if not incoming.may_repeat and previous is None:
            self._drop_if_repeated()

    def _drop_if_repeated(self) -> None:
        *others, new = self.batches
        twin = next((b for b in others if _digests(b) == _digests(new)), None)
        if twin and sum(p.games for p in new.staged.patches.values()) >= _LEAST_TELLING_GAMES:
            log.warning(
                "%s holds the same games as %s, so it is not counted again. If they are different "
                "games, use --add.",
                *(new.origin, twin.origin),
            )
            del self.pending[self.game.raw_folder(new)], self.pending[self.game.staged_folder(new)]
            self.batches.pop()

    def keep(self, batch: Batch) -> None:
        if batch.staged.fingerprint == _staging_fingerprint(self.config, batch):
            damaged = batch.staged.damaged(self.game.staged_folder(batch), thorough=self.thorough)
            if not damaged:
                for path in batch.raw.damaged(self.game.raw_folder(batch)):
                    log.warning("%s is damaged. Add %s again to restore it.", path, batch.origin)
                self.batches.append(batch)
                return
            log.warning("%s is damaged; rebuilding it from the raw data.", damaged[0])
        if damaged := batch.raw.damaged(self.game.raw_folder(batch), thorough=True):
            raise PvpError(
                f"{damaged[0]}, the stored copy of {batch.origin}, is damaged or missing. Add the "
                "file again, or drop it with "
                f"`pvp files --game {self.game.key} --remove {batch.id}`."
            )
        self._stage(batch)

    def _stage(self, batch: Batch) -> None:
        log.info("Reading %s", batch.origin)
        work = self.scratch / f"work-{len(self.batches)}"
        work.mkdir()
        raw_folder = self._now_at(self.game.raw_folder(batch))
        unread = [self._now_at(self.game.staged_folder(b)) for b in self.batches[self.named :]]
        known, self.named = known_names(unread, self.names), len(self.batches)
        files = [raw_folder / name for name in batch.raw.files]
        folder = self.scratch / f"staged-{len(self.batches)}"
        with connect(work) as db:
            request = Request(
                db, files, batch.origin, batch.id, self.config, work, batch.options, known
            )
            inputs = _staging_fingerprint(self.config, batch)
            staged = stage(SOURCES[batch.source], request, folder, inputs)
        remove_tree(work)
        self.batches.append(Batch(**{**dict(batch), "staged": staged}))
        self.pending[self.game.staged_folder(self.batches[-1])] = folder

    def _now_at(self, folder: Path) -> Path:
        return self.pending.get(folder, folder)

    def commit(self) -> None:
        """Folders first and the catalog last: until it is written, nothing refers to them."""
        for target, folder in self.pending.items():
            replace_folder(folder, target)
        self.game.save_config(self.config)
        catalog = Catalog(batches=tuple(self.batches), gaps=self._gaps())
        catalog = catalog.following(self.game.catalog)
        if catalog != self.game.catalog:
            self.game.save_catalog(catalog)

    def _gaps(self) -> dict[str, tuple[str, ...]]:
        gaps: dict[str, tuple[str, ...]] = {}
        for source in SOURCES.values():
            if source.gaps and (own := [b for b in self.batches if b.source == source.name]):
                gaps |= source.gaps(self.game, own)
        return gaps
