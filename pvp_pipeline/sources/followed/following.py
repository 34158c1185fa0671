"""Start and stop following."""

import logging
import shutil
from collections.abc import Mapping
from datetime import date

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import Columns, GameConfig
from pvp_pipeline.sources.files.options import updated
from pvp_pipeline.sources.files.settling import Settled
from pvp_pipeline.sources.followed.locations import check_exists, is_url, settled
from pvp_pipeline.sources.followed.options import Follow, Follows, follow_name
from pvp_pipeline.sources.followed.settling import columns_for
from pvp_pipeline.sources.followed.source import read_one
from pvp_pipeline.sources.ingest import ingest
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.names import fingerprint
from pvp_pipeline.store.records import Batch

log = logging.getLogger(__name__)


def start(
    game: Game,
    title: str,
    location: str,
    columns: Mapping[str, object],
    calendar: Mapping[str, date] | None = None,
    answers: Mapping[str, Settled] | None = None,
    **given: str | None,
) -> tuple[Game, list[str]]:
    """Follow a location, or change how it is followed, and read it. `given` are fields of `Follow`.
    Returns the files that could not be read; if nothing could, raises and changes nothing."""
    location = settled(location)
    if not is_url(location):
        check_exists(location)
    with game.lock():
        game = game.reopened()
        before = game.config if game.exists else None
        config, is_new = before or GameConfig(name=title), not game.folder.exists()
        sources = Follows.of(config).sources
        name = _name_of(sources, location) or fingerprint(location, list(sources))[:6]
        earlier = sources.get(name)
        values = earlier.model_dump() if earlier else {}
        values |= {field: value for field, value in given.items() if value is not None}
        saved = earlier.columns if earlier else config.columns
        values |= {"location": location, "columns": updated(saved, columns), "stopped": False}
        if is_url(location) and (table := columns.get("table")) and not given.get("query"):
            values["query"] = 'SELECT * FROM "' + str(table).replace('"', '""') + '"'
        follow = Follow.parse(values, "pvp follow")
        if not batches_of(game, name):
            found = columns_for(game.home, follow, saved, columns, answers or {})
            follow = follow.model_copy(update={"columns": found})
        if earlier and earlier.query != follow.query:
            log.info("The new query takes the place of the one followed there before.")
        # The game's own options serve `pvp predict`, and the next thing to be followed.
        default = config.columns if config.columns != Columns() else _lasting(follow.columns)
        update = {"columns": default, "calendar": calendar or config.calendar}
        config = config.model_copy(update=update)
        config = Follows(sources=sources | {name: follow}).saved_in(config)
        failures = []
        try:
            read_one(game, config, name, ingest)
        except PvpError as error:
            failures.append(str(error))
            if is_url(location) or not batches_of(game.reopened(), name):
                if before:
                    game.save_config(before)
                elif is_new:
                    shutil.rmtree(game.folder, ignore_errors=True)
                raise
        return ingest(game, config=config), failures


def stop(game: Game, which: str | None) -> list[Follow]:
    """Stop following one location, given as such or by name, or else all. Their games stay."""
    with game.lock():
        game = game.reopened()
        follows = Follows.of(game.config, str(game.config_path))
        names = list(follows.active)
        if which is not None:
            name = which if which in names else _name_of(follows.active, settled(which))
            names = [name] if name else []
        if not names:
            listed = ", ".join(each.location for each in follows.active.values()) or "nothing"
            raise PvpError(f"There is nothing to stop: {game.config.name} follows {listed}.")
        stopped = {n: follows.sources[n].model_copy(update={"stopped": True}) for n in names}
        game.save_config(Follows(sources=follows.sources | stopped).saved_in(game.config))
    return list(stopped.values())


def batches_of(game: Game, name: str) -> list[Batch]:
    return [batch for batch in game.batches if follow_name(batch.id) == name]


def _name_of(sources: Mapping[str, Follow], location: str) -> str | None:
    return next((name for name, each in sources.items() if each.location == location), None)


def _lasting(columns: Columns) -> Columns:
    return columns.model_copy(update={"patch": None, "encoding": None, "sheet": None})
