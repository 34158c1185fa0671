"""Bring aoestats weeks into a game, one batch a week."""

import logging
import shutil
from collections.abc import Collection, Sequence
from datetime import date, timedelta
from pathlib import Path

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.aoestats import UNWANTED, kind_of
from pvp_pipeline.sources.published import readable
from pvp_pipeline.sources.registry import AOESTATS
from pvp_pipeline.stages.feeds.aoestats_archive import Archive, Client
from pvp_pipeline.stages.feeds.held import stored_files
from pvp_pipeline.stages.ingest import Incoming, ingest
from pvp_pipeline.store.atomic import checksum
from pvp_pipeline.store.database import Database, connect, parquet, scalar
from pvp_pipeline.store.game import Game

log = logging.getLogger(__name__)


def fetch(
    game: Game, client: Client, patches: Collection[str] = (), *, everything: bool = False
) -> Game:
    """Fetch `patches`, or else the latest ones, and keep those already held complete.

    Nothing is added unless every week arrives, so no report is made from part of a patch.
    """
    archive = Archive(game, client)
    if everything:
        log.info("Fetching the whole aoestats archive: %d weeks", len(archive.weeks))
        wanted = {patch for week in archive.weeks for patch in archive.patches_in(week)}
    else:
        wanted = {int(patch) for patch in (*game.patches, *patches) if patch.isdecimal()}
        if not patches:
            wanted |= archive.latest_patches(game.config.aoestats.latest_patches)
    weeks = {w.start_date: w for patch in sorted(wanted) for w in archive.weeks_of(patch)}
    incoming, options_held = [], {batch.id: batch.options for batch in game.batches}
    for start, week in sorted(weeks.items()):
        version = {"matches_md5": week.match_checksum, "players_md5": week.player_checksum}
        unwanted = [str(patch) for patch in archive.patches_in(week) if patch not in wanted]
        options, batch_id = version | {UNWANTED: " ".join(unwanted)}, _week_id(start)
        files = stored_files(game, batch_id, version)
        if files and options_held[batch_id] == options:
            continue
        if not files:
            log.info("Fetching the aoestats week of %s", start)
            files = archive.files(week)
        incoming.append(Incoming(batch_id, AOESTATS, _origin(start), files, options))
    game = ingest(game, incoming, thorough=True)
    shutil.rmtree(archive.downloads, ignore_errors=True)
    return game


def saved_weeks(game: Game, paths: Sequence[Path], scratch: Path) -> list[Incoming]:
    """Pair each file of matches with the file of players that has its games."""
    incoming: list[Incoming] = []
    held = {
        batch.id: game.raw_folder(batch) / "matches.parquet"
        for batch in game.batches
        if batch.source == AOESTATS
    }
    with connect(scratch) as db:
        kinds = {path: kind_of(db, path, str(path)) for path in paths}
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
                batch_id = _week_id(start)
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
                link.symlink_to(path.resolve())
            held[batch_id] = matches
            incoming.append(Incoming(batch_id, AOESTATS, _origin(start), files))
        for path in players:
            if scalar(db, f"SELECT count(*) FROM {parquet([path])}"):
                raise PvpError(f"{path}: no file of matches given has its games. Give both.")
    return incoming


def _week_id(start: date) -> str:
    return f"week-{start}"


def _origin(start: date) -> str:
    return f"aoestats week of {start}"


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
