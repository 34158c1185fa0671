"""Add, replace and remove a user's own files without counting any game twice."""

import hashlib
import logging
import shutil
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Literal

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import Columns, GameConfig
from pvp_pipeline.sources.base import Incoming
from pvp_pipeline.sources.files.layout import OUTCOMES, SIDES, MissingColumnError
from pvp_pipeline.sources.files.source import USER_FILE
from pvp_pipeline.sources.ingest import ingest
from pvp_pipeline.store.atomic import checksum
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.records import Batch

log = logging.getLogger(__name__)

OnChange = Literal["ask", "replace", "add"]

# Giving one option of a set starts that set afresh, so no saved leftover contradicts it.
_ALTERNATIVES = (
    {*OUTCOMES, "a_wins", "b_wins", "draw"},
    {"patch", "patch_column", "period"},
)
# These describe one file, so they are never the default for the next.
_PER_FILE = {"patch", "encoding", "sheet"}
# Two tiny files can begin alike by chance.
_LEAST_TELLING_BYTES = 1000


def add_files(
    game: Game,
    name: str,
    paths: Sequence[Path],
    options: Mapping[str, object],
    calendar: Mapping[str, date] | None = None,
    on_change: OnChange = "ask",
) -> Game:
    """`options` apply to these files and become the game's default; earlier files keep theirs."""
    for path in paths:
        if not path.is_file():
            raise PvpError(
                f"{path} is {'a folder' if path.is_dir() else 'not there'}; give a file."
            )
    files = dict(reversed({checksum(path)[:12]: path for path in reversed(paths)}.items()))
    with game.lock():
        game = game.reopened()
        config = game.config if game.exists else GameConfig(name=name)
        held = {batch.id: batch for batch in game.batches if batch.source == USER_FILE}
        columns = {batch_id: config.columns_for(batch_id) for batch_id in held}
        patch = options.get("patch")
        others = [b for b in held.values() if b.id not in files]
        others = [b for b in others if patch is None or columns[b.id].patch == patch]
        incoming, replaced = [], set()
        for batch_id, path in files.items():
            earlier = [batch for batch in others if _earlier_version(batch, path, on_change)]
            basis = earlier[-1].id if earlier and batch_id not in held else batch_id
            columns[batch_id] = _updated(config.columns_for(basis), options)
            place = {"path": str(path.resolve())}
            if batch_id in held:
                log.info("The game already holds %s; it is not counted again.", path.name)
                place = held[batch_id].options
            elif others and _supersedes(path, earlier, columns[batch_id], on_change):
                replaced |= {batch.id for batch in earlier}
            repeat = on_change == "add"
            incoming.append(Incoming(batch_id, USER_FILE, path.name, [path], place, repeat))
        lasting = {option: v for option, v in options.items() if option not in _PER_FILE}
        default = _updated(config.columns, lasting)
        first_error = None
        while True:
            own = {i: each for i, each in columns.items() if each != default and i not in replaced}
            update = {
                "columns": default,
                "file_columns": own,
                "calendar": calendar or config.calendar,
            }
            try:
                updated = config.model_copy(update=update)
                return ingest(game, incoming, config=updated, remove=replaced, thorough=True)
            except MissingColumnError as error:
                # The saved options are for other files; this one may be canonical.
                first_error, plain = first_error or error, _updated(Columns(), options)
                misfits = [i for i, path in files.items() if path.name == error.origin]
                if all(columns[batch_id] == plain for batch_id in misfits):
                    raise first_error from None
                columns |= dict.fromkeys(misfits, plain)


def _updated(saved: Columns, options: Mapping[str, object]) -> Columns:
    values = {} if options.keys() & set(SIDES) else saved.model_dump(exclude_defaults=True)
    for alternatives in _ALTERNATIVES:
        if options.keys() & alternatives - {"a_wins", "b_wins", "draw", "draws"}:
            values = {option: v for option, v in values.items() if option not in alternatives}
    return Columns.parse(values | dict(options), "The column options")


def _earlier_version(batch: Batch, path: Path, on_change: OnChange) -> bool:
    if batch.options["path"] == str(path.resolve()):
        return True
    if on_change == "replace" and batch.origin == path.name:
        return True
    (seal,) = batch.raw.files.values()
    return _LEAST_TELLING_BYTES <= seal.size < path.stat().st_size and _starts_with(path, batch)


def _supersedes(path: Path, earlier: list[Batch], columns: Columns, on_change: OnChange) -> bool:
    """Whether a new file stands in for its earlier versions, or holds other games."""
    if on_change == "replace" and not earlier:
        raise PvpError(
            f"The game holds no earlier {path.name} to replace. To drop a file of another name, "
            "use `pvp files --remove`."
        )
    if on_change != "ask" or not earlier:
        return on_change == "replace"
    if all(_starts_with(path, batch) for batch in earlier):
        log.info("%s begins with all of %s, so it replaces it.", path.name, earlier[0].origin)
        return True
    if columns.match_id:
        return False
    raise PvpError(
        f"{path.name} has changed since it was added, and without --match-id its games cannot be "
        "told from the earlier ones. Use --replace to drop the earlier version, or --add if it "
        "holds only new games."
    )


def _starts_with(path: Path, batch: Batch) -> bool:
    (seal,) = batch.raw.files.values()
    digest, left = hashlib.sha256(), seal.size
    with path.open("rb") as file:
        while left and (chunk := file.read(min(left, 2**20))):
            digest.update(chunk)
            left -= len(chunk)
    return digest.hexdigest() == seal.sha256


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
