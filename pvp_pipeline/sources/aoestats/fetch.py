"""Bring aoestats weeks into a game, one batch a week."""

import logging
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.aoestats.archive import Archive
from pvp_pipeline.sources.aoestats.client import AoestatsClient, Week
from pvp_pipeline.sources.aoestats.options import AoestatsOptions
from pvp_pipeline.sources.aoestats.read import UNWANTED
from pvp_pipeline.sources.aoestats.weeks import SOURCE, origin, week_id
from pvp_pipeline.sources.base import Delivery, Incoming, Wanted
from pvp_pipeline.store.game import Game

log = logging.getLogger(__name__)


@contextmanager
def fetch(game: Game, client: AoestatsClient, asked: Wanted) -> Iterator[Delivery]:
    """Fetch the patches asked for, or else the latest, and keep those already held complete.

    A patch gains nothing unless all its weeks arrive, so that a passing fault makes no report
    from part of one. Other patches go on.
    """
    archive = Archive(game, client)
    weeks_of = {patch: archive.weeks_of(patch) for patch in sorted(_wanted(archive, asked))}
    files: dict[date, list[Path]] = {}
    failed = {}
    for patch, weeks in weeks_of.items():
        for week in weeks:
            if week.start_date not in files:
                files[week.start_date] = _files(archive, week)
            if not files[week.start_date]:
                failed[patch] = week.start_date
                break
    whole = weeks_of.keys() - failed.keys()
    counted = whole | {int(patch) for patch in game.patches if patch.isdecimal()}
    weeks_to_add = {week.start_date: week for patch in whole for week in weeks_of[patch]}
    incoming, held = [], {batch.id: batch.options for batch in game.batches}
    for start, week in sorted(weeks_to_add.items()):
        unwanted = [str(patch) for patch in archive.patches_in(week) if patch not in counted]
        options, batch_id = _version(week) | {UNWANTED: " ".join(unwanted)}, week_id(start)
        if held.get(batch_id) != options or not game.stored_files(batch_id, options):
            incoming.append(Incoming(batch_id, SOURCE, origin(start), files[start], options))
    failures = [f"Patch {p} was not fetched. {archive.broken[day]}" for p, day in failed.items()]
    if not asked.patches:
        # The patch of such a week is not known, so none fails for it, but someone should hear.
        failures += [why for day, why in archive.broken.items() if day not in failed.values()]
    archive.save_unavailable()
    yield Delivery(incoming, failures=failures, offered=_offered(archive, asked))
    if not failures:
        shutil.rmtree(archive.downloads, ignore_errors=True)


def _wanted(archive: Archive, asked: Wanted) -> set[int]:
    game = archive.game
    if asked.everything:
        log.info("Fetching the whole aoestats archive: %d weeks", len(archive.weeks))
        return {patch for week in archive.weeks for patch in archive.patches_in(week)}
    wanted = {int(patch) for patch in (*game.patches, *asked.patches) if patch.isdecimal()}
    if asked.patches:
        return wanted
    return wanted | archive.latest_patches(AoestatsOptions.of(game.config).latest_patches)


def _version(week: Week) -> dict[str, str]:
    return {"matches_md5": week.match_checksum, "players_md5": week.player_checksum}


def _files(archive: Archive, week: Week) -> list[Path]:
    if week.start_date in archive.broken:
        return []
    if files := archive.game.stored_files(week_id(week.start_date), _version(week)):
        return files
    log.info("Fetching the aoestats week of %s", week.start_date)
    return archive.files(week)


def _offered(archive: Archive, asked: Wanted) -> list[str] | None:
    """Someone who names a patch needs no list, and a fault in making one costs no data."""
    with suppress(PvpError):
        return None if asked.patches else list(map(str, archive.every_patch()))
    return None
