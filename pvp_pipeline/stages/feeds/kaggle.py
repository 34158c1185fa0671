"""Bring a Kaggle dataset into a game. Each version has its own raw folder and replaces the last."""

import logging
from pathlib import Path
from typing import Protocol

from pvp_pipeline.stages.feeds.games import BUILT_IN
from pvp_pipeline.stages.feeds.held import stored_files
from pvp_pipeline.stages.ingest import Incoming, ingest
from pvp_pipeline.store.game import Game

log = logging.getLogger(__name__)

_BATCH_ID = "kaggle"


class Client(Protocol):
    def latest_version(self, dataset: str) -> int: ...

    def download(self, dataset: str, version: int, target: Path) -> None:
        """`target` appears only once it is a whole zip file."""


def fetch(game: Game, client: Client) -> Game:
    built_in, options = BUILT_IN[game.key], game.config.kaggle
    dataset = options.dataset or built_in.dataset
    number = options.version or client.latest_version(dataset)
    version = {"dataset": dataset, "version": str(number)}
    if stored_files(game, _BATCH_ID, version):
        return ingest(game, thorough=True)
    origin = f"{dataset}, version {number}"
    # The two Brawl Stars games are one dataset, which is downloaded once.
    twins = [Game(game.home, b.name) for b in BUILT_IN.values() if b.dataset == built_in.dataset]
    with game.home.lock(f"kaggle-{twins[0].key}"), game.home.scratch() as scratch:
        files = max((stored_files(twin, _BATCH_ID, version) for twin in twins), key=len)
        if not files:
            log.info("Fetching %s", origin)
            files = [scratch / f"version-{number}.zip"]
            client.download(dataset, number, files[0])
        batch = Incoming(_BATCH_ID, built_in.source, origin, files, version)
        return ingest(game, [batch], thorough=True)
