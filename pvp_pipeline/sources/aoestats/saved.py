"""Weeks that a user saved from aoestats."""

import logging
from datetime import date, timedelta
from pathlib import Path

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.aoestats.read import kind_of
from pvp_pipeline.sources.aoestats.weeks import SOURCE, origin, week_id
from pvp_pipeline.sources.base import Delivery, Import, Incoming
from pvp_pipeline.sources.published import readable
from pvp_pipeline.store.atomic import checksum
from pvp_pipeline.store.database import Database, connect, parquet, scalar
from pvp_pipeline.store.filesystem import link_or_copy

log = logging.getLogger(__name__)


def saved_weeks(given: Import) -> Delivery:
    """Pair each file of matches with the file of players that has its games."""
    game, scratch = given.game, given.scratch
    incoming: list[Incoming] = []
    held = {
        batch.id: game.raw_folder(batch) / "matches.parquet"
        for batch in game.batches
        if batch.source == SOURCE
    }
    with connect(scratch) as db:
        kinds = {path: kind_of(db, path, str(path)) for path in given.files}
        players = [path for path, kind in kinds.items() if kind == "players"]
        if len(players) == len(kinds):
            raise PvpError("Give each week's matches.parquet as well as its players.parquet.")
        for matches in (path for path, kind in kinds.items() if kind == "matches"):
            with readable(str(matches), "an aoestats file of matches"):
                if (start := _first_day(db, matches)) is None:
                    log.warning("%s holds no matches.", matches)
                    continue
                # The likeliest partner is tried first, which keeps many weeks linear.
                nearest = sorted(players, key=lambda path: path.parent != matches.parent)
                partner = next((path for path in nearest if _overlap(db, matches, path)), None)
                batch_id = week_id(start)
                # A week published anew replaces the old one; other games of that week add to it.
                if (old := held.get(batch_id)) and old.exists() and not _overlap(db, matches, old):
                    batch_id += f"-{checksum(matches)[:8]}"
            if partner is None:
                raise PvpError(f"{matches}: no file of players given has its games. Give both.")
            players.remove(partner)
            folder = scratch / str(len(incoming))
            folder.mkdir()
            files = [folder / "matches.parquet", folder / "players.parquet"]
            for link, path in zip(files, (matches, partner), strict=True):
                link_or_copy(path, link)
            held[batch_id] = matches
            incoming.append(Incoming(batch_id, SOURCE, origin(start), files))
        for path in players:
            if scalar(db, f"SELECT count(*) FROM {parquet([path])}"):
                raise PvpError(f"{path}: no file of matches given has its games. Give both.")
    return Delivery(incoming)


def _first_day(db: Database, matches: Path) -> date | None:
    """The Sunday that begins the week of its middle match."""
    started = "TRY_CAST(started_timestamp AS TIMESTAMP)::DATE"
    day = scalar(db, f"SELECT quantile_disc({started}, 0.5) FROM {parquet([matches])}")
    return day and day - timedelta(days=day.isoweekday() % 7)


def _overlap(db: Database, first: Path, second: Path) -> bool:
    """Whether most games of the smaller file are in the other."""
    a, b = (f"(SELECT DISTINCT game_id::VARCHAR FROM {parquet([p])})" for p in (first, second))
    sizes = f"least((SELECT count(*) FROM {a}), (SELECT count(*) FROM {b}))"
    return bool(scalar(db, f"SELECT 2 * count(*) > {sizes} FROM ({a} INTERSECT {b})"))
