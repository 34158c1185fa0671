"""The sources. A folder listed here gives its own in `SOURCES`."""

from contextlib import suppress
from importlib import import_module

from pvp_pipeline.alarms.rules import Rules
from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import GameConfig
from pvp_pipeline.near_keys import keys_at, unknown_key
from pvp_pipeline.sources.base import Source
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home

_FOLDERS = (
    "aoestats",
    "hsreplay",
    "lol",
    "brawl_stars",
    "synthetic",
    "files",
    "followed",
)

# By the name that a batch records, and the built-in ones by their game's.
SOURCES: dict[str, Source] = {
    source.name: source
    for folder in _FOLDERS
    for source in import_module(f"pvp_pipeline.sources.{folder}.source").SOURCES
}
BUILT_IN = {source.game: source for source in SOURCES.values() if source.game}


def sources_of(game: Game) -> list[Source]:
    """Those that the game holds files of or follows, and its own if it is built in."""
    names = {batch.source for batch in game.batches}
    with suppress(PvpError):  # a slip in game.toml is named by the game's refresh
        names |= {source.name for source in watched_by(game)}
    return [s for s in SOURCES.values() if s.name in names or s.game == game.key]


def watched_by(game: Game) -> list[Source]:
    return [s for s in SOURCES.values() if s.watch and game.exists and s.watch.is_on(game)]


def games_of(home: Home, source: Source) -> list[Game]:
    """A game whose catalog cannot be read holds up no other; its own refresh names the fault."""
    games = []
    for game in Game.all(home):
        with suppress(PvpError):
            games += [game] * (source in sources_of(game))
    return games


def check_options(config: GameConfig, origin: str) -> None:
    """Refuse a table that no source has, or a slip inside one."""
    tables = {options.table: options for source in SOURCES.values() for options in source.options}
    tables[Rules.table] = Rules
    for name in config.model_extra or {}:
        if name not in tables:
            known = keys_at(GameConfig) | {key: keys_at(kind) for key, kind in tables.items()}
            raise PvpError(f"{origin}: {name}: {unknown_key(name, known)}")
        tables[name].of(config, origin)
