"""Add, replace and remove a user's own files without counting any game twice."""

import logging
import shutil
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import Columns, GameConfig
from pvp_pipeline.sources.base import Incoming
from pvp_pipeline.sources.files.formats.databases import check_settled
from pvp_pipeline.sources.files.formats.opening import DataFile
from pvp_pipeline.sources.files.formats.table import MisfitError
from pvp_pipeline.sources.files.options import has_shape, updated
from pvp_pipeline.sources.files.settling import Settled, settle
from pvp_pipeline.sources.files.source import USER_FILE
from pvp_pipeline.sources.files.versions import OnChange, earlier_version, supersedes
from pvp_pipeline.sources.ingest import ingest
from pvp_pipeline.store.atomic import checksum
from pvp_pipeline.store.database import connect
from pvp_pipeline.store.game import Game

log = logging.getLogger(__name__)

# These describe one file, so they are never the default for the next.
_PER_FILE = {"patch", "encoding", "sheet"}


def add_files(
    game: Game,
    name: str,
    paths: Sequence[Path],
    options: Mapping[str, object],
    calendar: Mapping[str, date] | None = None,
    on_change: OnChange = "ask",
    chosen: Mapping[str, Settled] | None = None,
) -> Game:
    """`options` apply to these files and become the game's default; earlier files keep theirs.
    `chosen` answers an earlier `UnsureError`, by file name."""
    for path in paths:
        check_file(path)
    files = dict(reversed({checksum(path)[:12]: path for path in reversed(paths)}.items()))
    with game.lock():
        game = game.reopened()
        config = game.config if game.exists else GameConfig(name=name)
        config = config.model_copy(update={"calendar": calendar or config.calendar})
        plan = _Plan(game, config, files, options, on_change)
        try:
            # Most files fit the options they come with, and are then opened only once.
            return plan.carry_out()
        except MisfitError as error:
            if error.origin not in {path.name for path in paths}:
                raise
        plan.settle(chosen or {})
        return plan.carry_out()


class _Plan:
    """Which files come and go, and the options of each."""

    def __init__(
        self,
        game: Game,
        config: GameConfig,
        files: Mapping[str, Path],
        options: Mapping[str, object],
        on_change: OnChange,
    ) -> None:
        self.game, self.config, self.files, self.options = game, config, files, options
        held = {batch.id: batch for batch in game.batches if batch.source == USER_FILE}
        self.columns = {batch_id: config.columns_for(batch_id) for batch_id in held}
        patch = options.get("patch")
        others = [b for b in held.values() if b.id not in files]
        others = [b for b in others if patch is None or self.columns[b.id].patch == patch]
        self.incoming: list[Incoming] = []
        self.replaced: set[str] = set()
        for batch_id, path in files.items():
            earlier = [batch for batch in others if earlier_version(batch, path, on_change)]
            basis = earlier[-1].id if earlier and batch_id not in held else batch_id
            self.columns[batch_id] = updated(config.columns_for(basis), options)
            place = {"path": str(path.resolve())}
            if batch_id in held:
                log.info("The game already holds %s; it is not counted again.", path.name)
                place = held[batch_id].options
            elif others and supersedes(path, earlier, self.columns[batch_id], on_change):
                self.replaced |= {batch.id for batch in earlier}
            repeat = on_change == "add"
            self.incoming.append(Incoming(batch_id, USER_FILE, path.name, [path], place, repeat))
        lasting = {option: v for option, v in options.items() if option not in _PER_FILE}
        self.default = updated(config.columns, lasting)

    def settle(self, chosen: Mapping[str, Settled]) -> None:
        """Find options that fit each file. The first to be inferred become the default, unless
        the game has some, and are tried first on the files after it."""
        for batch_id, path in self.files.items():
            own = self.columns[batch_id]
            saved = own if has_shape(own) else self.default
            found = chosen.get(path.name) or _settled(self.game, path, saved, self.options)
            self.columns[batch_id] = found.columns
            if found.inferred:
                log.info("%s", found.explained(path.name))
                if not has_shape(self.default):
                    self.default = found.columns.model_copy(update=dict.fromkeys(_PER_FILE))

    def carry_out(self) -> Game:
        kept = {i: each for i, each in self.columns.items() if i not in self.replaced}
        own = {i: each for i, each in kept.items() if each != self.default}
        config = self.config.model_copy(update={"columns": self.default, "file_columns": own})
        return ingest(self.game, self.incoming, config=config, remove=self.replaced, thorough=True)


def _settled(game: Game, path: Path, saved: Columns, options: Mapping[str, object]) -> Settled:
    with game.home.scratch() as scratch, connect(scratch) as db:
        encoding = updated(saved, options).encoding
        return settle(DataFile(db, path, scratch, path.name, encoding), saved, options)


def check_file(path: Path) -> None:
    if not path.is_file():
        raise PvpError(f"{path} is {'a folder' if path.is_dir() else 'not there'}; give a file.")
    check_settled(path)


def remove_batch(game: Game, which: str) -> Game:
    """Drop one batch, by id or name, and delete its stored raw files."""
    with game.lock():
        game = game.reopened()
        found = [batch for batch in game.batches if which in (batch.id, batch.origin)]
        if len(found) != 1:
            held = ", ".join(f"{batch.id} ({batch.origin})" for batch in found or game.batches)
            problem = "several files called" if found else "no file"
            raise PvpError(f"The game holds {problem} {which!r}. Give one of these ids: {held}.")
        own = {i: each for i, each in game.config.file_columns.items() if i != found[0].id}
        config = game.config.model_copy(update={"file_columns": own})
        game = ingest(game, config=config, remove={found[0].id})
        shutil.rmtree(game.raw_folder(found[0]), ignore_errors=True)
        return game
