"""Bring in what is new: through a built-in game's feed, and from what a game follows."""

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.base import Feed, Wanted
from pvp_pipeline.sources.http import HttpClient
from pvp_pipeline.sources.ingest import ingest
from pvp_pipeline.sources.registry import BUILT_IN, check_options, watched_by
from pvp_pipeline.store.game import Game

LATEST = Wanted()


def feed_of(game: Game) -> Feed | None:
    """None where the game is off."""
    if not game.config.fetch.enabled:
        return None
    if game.key not in BUILT_IN:
        raise PvpError(f"{game.config_path}: only {', '.join(BUILT_IN)} can be fetched.")
    return BUILT_IN[game.key].feed


def catch_up(game: Game) -> None:
    """Read what the game follows. It needs no client, and so no Dagster run."""
    for source in watched_by(game.reopened()):
        if source.watch:
            source.watch.catch_up(game, ingest)


def fetch(game: Game, client: HttpClient, wanted: Wanted = LATEST) -> Game:
    """Store what is new, and return the game as it then is. What did arrive is stored even
    when an error is raised for the rest."""
    if (feed := feed_of(game)) is None:
        raise PvpError(f"{game.key} is off. Turn fetching on with `pvp enable {game.key}`.")
    check_options(game.config, str(game.config_path))
    with feed.fetch(game, client, wanted) as delivery:
        game = ingest(game, delivery.incoming, config=delivery.config, thorough=True)
        if delivery.offered is not None:
            game.save_offered(delivery.offered)
    if delivery.failures:
        raise PvpError("\n".join(delivery.failures))
    return game
