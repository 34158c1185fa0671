"""Bring a Kaggle dataset into a game. Each version has its own raw folder and replaces the last."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from pvp_pipeline.sources.base import Delivery, Feed, Incoming, Wanted
from pvp_pipeline.sources.kaggle.client import KaggleClient
from pvp_pipeline.sources.kaggle.options import KaggleOptions
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.names import safe_name

log = logging.getLogger(__name__)

_BATCH_ID = "kaggle"


def kaggle_feed(source: str, usual_dataset: str, games: tuple[str, ...]) -> Feed:
    """The `games` that share a dataset download it once."""

    @contextmanager
    def fetch(game: Game, client: KaggleClient, asked: Wanted) -> Iterator[Delivery]:
        options, home = KaggleOptions.of(game.config), game.home
        dataset = options.dataset or usual_dataset
        number = options.version or client.latest_version(dataset)
        version = {"dataset": dataset, "version": str(number)}
        if game.stored_files(_BATCH_ID, version):
            yield Delivery()
            return
        origin = f"{dataset}, version {number}"
        with home.lock(f"kaggle-{safe_name(dataset)}"), home.scratch() as scratch:
            files = max((Game(home, g).stored_files(_BATCH_ID, version) for g in games), key=len)
            if not files:
                log.info("Fetching %s", origin)
                files = [scratch / f"version-{number}.zip"]
                client.download(dataset, number, files[0])
            yield Delivery([Incoming(_BATCH_ID, source, origin, files, version)])

    return Feed("kaggle", KaggleClient, fetch)
