"""The steps of the source assets and of `raw_files`: bring a game's files in."""

from collections.abc import Mapping
from contextlib import AbstractContextManager

from pvp_pipeline.errors import PvpError, collecting
from pvp_pipeline.sources.base import Source, Wanted
from pvp_pipeline.sources.fetching import catch_up, feed_of, fetch
from pvp_pipeline.sources.http import HttpClient
from pvp_pipeline.sources.ingest import ingest
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home

# By the key of their resource.
Clients = Mapping[str, HttpClient]


def fetching(game: Game) -> AbstractContextManager[None]:
    return game.home.lock(f"fetch-{game.key}")


def refresh(game: Game, clients: Clients, wanted: Wanted) -> Game:
    """Fetch what is new if the game is on, read what it follows, and read its files again under
    edited settings. A fault in what it follows stops neither of the others."""
    failures: list[str] = []
    with fetching(game):
        with collecting(failures):
            catch_up(game)
        game = game.reopened()
        with collecting(failures):
            if feed := feed_of(game):
                game = fetch(game, clients[feed.resource].configured_by(game.config.fetch), wanted)
            else:
                game = ingest(game, thorough=True)
    if failures:
        raise PvpError("\n".join(dict.fromkeys(failures)))
    return game


def fetch_patch(game: Game, patch: str, clients: Clients) -> Game:
    """Other patches are kept complete on the way, but their faults are not this one's."""
    try:
        game = refresh(game, clients, Wanted([patch]))
    except PvpError:
        game = game.reopened()
        if patch not in game.patches:
            raise
    if patch not in game.patches:
        raise PvpError(f"The source of {game.key} has no games that count in patch {patch}.")
    return game


def add_samples(home: Home, source: Source) -> list[Game]:
    games = []
    with home.scratch() as scratch:
        for name, delivery in (source.samples(home, scratch) if source.samples else {}).items():
            game = Game.named(home, name)
            if any(batch.source != source.name for batch in game.batches):
                raise PvpError(f"{name} holds your own files. Run the demo with another --home.")
            games.append(ingest(game, delivery.incoming, config=delivery.config))
    return games
