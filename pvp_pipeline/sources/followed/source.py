"""The source for followed folders and queries."""

from pvp_pipeline.errors import PvpError, collecting
from pvp_pipeline.game_config import GameConfig
from pvp_pipeline.sources.base import Source, Store, Watch
from pvp_pipeline.sources.files import source as user_file
from pvp_pipeline.sources.followed.folders import read_folder
from pvp_pipeline.sources.followed.locations import is_url
from pvp_pipeline.sources.followed.options import FOLLOWED, Follows
from pvp_pipeline.sources.followed.queries import read_query
from pvp_pipeline.sources.followed.reading import as_for_a_file, read
from pvp_pipeline.store.game import Game


def settings(config: GameConfig, batch_id: str) -> object:
    return user_file.settings(as_for_a_file(config, batch_id), batch_id)


def read_one(game: Game, config: GameConfig, name: str, store: Store) -> None:
    follow = Follows.of(config).sources[name]
    (read_query if is_url(follow.location) else read_folder)(game, config, name, follow, store)


def _is_on(game: Game) -> bool:
    return bool(Follows.of(game.config, str(game.config_path)).active)


def _catch_up(game: Game, store: Store) -> None:
    failures: list[str] = []
    with game.lock():
        config = game.reopened().config
        for name in Follows.of(config).active:
            with collecting(failures):
                read_one(game.reopened(), config, name, store)
    if failures:
        raise PvpError("\n".join(failures))


SOURCES = (
    Source(FOLLOWED, "stg_followed", read, settings, (Follows,), watch=Watch(_is_on, _catch_up)),
)
