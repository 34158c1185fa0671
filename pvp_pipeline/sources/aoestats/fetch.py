"""Bring aoestats weeks into a game, one batch a week."""

import logging
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from pvp_pipeline.sources.aoestats.archive import Archive
from pvp_pipeline.sources.aoestats.client import AoestatsClient
from pvp_pipeline.sources.aoestats.options import AoestatsOptions
from pvp_pipeline.sources.aoestats.read import UNWANTED
from pvp_pipeline.sources.aoestats.weeks import SOURCE, origin, week_id
from pvp_pipeline.sources.base import Delivery, Incoming, Wanted
from pvp_pipeline.store.game import Game

log = logging.getLogger(__name__)


@contextmanager
def fetch(game: Game, client: AoestatsClient, asked: Wanted) -> Iterator[Delivery]:
    """Fetch `patches`, or else the latest ones, and keep those already held complete.

    Nothing is added unless every week arrives, so no report is made from part of a patch.
    """
    archive = Archive(game, client)
    if asked.everything:
        log.info("Fetching the whole aoestats archive: %d weeks", len(archive.weeks))
        wanted = {patch for week in archive.weeks for patch in archive.patches_in(week)}
    else:
        wanted = {int(patch) for patch in (*game.patches, *asked.patches) if patch.isdecimal()}
        if not asked.patches:
            wanted |= archive.latest_patches(AoestatsOptions.of(game.config).latest_patches)
    weeks = {w.start_date: w for patch in sorted(wanted) for w in archive.weeks_of(patch)}
    incoming, options_held = [], {batch.id: batch.options for batch in game.batches}
    for start, week in sorted(weeks.items()):
        version = {"matches_md5": week.match_checksum, "players_md5": week.player_checksum}
        unwanted = [str(patch) for patch in archive.patches_in(week) if patch not in wanted]
        options, batch_id = version | {UNWANTED: " ".join(unwanted)}, week_id(start)
        files = game.stored_files(batch_id, version)
        if files and options_held[batch_id] == options:
            continue
        if not files:
            log.info("Fetching the aoestats week of %s", start)
            files = archive.files(week)
        incoming.append(Incoming(batch_id, SOURCE, origin(start), files, options))
    yield Delivery(incoming)
    shutil.rmtree(archive.downloads, ignore_errors=True)
