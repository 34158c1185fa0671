"""The sources. A folder listed here gives its own in `SOURCES`."""

from importlib import import_module

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import GameConfig
from pvp_pipeline.sources.base import Source

_FOLDERS = (
    "aoestats",
    "hsreplay",
    "lol",
    "brawl_stars",
    "synthetic",
    "files",
)

# By the name that a batch records, and the built-in ones by their game's.
SOURCES: dict[str, Source] = {
    source.name: source
    for folder in _FOLDERS
    for source in import_module(f"pvp_pipeline.sources.{folder}.source").SOURCES
}
BUILT_IN = {source.game: source for source in SOURCES.values() if source.game}


def check_options(config: GameConfig, origin: str) -> None:
    """Refuse a table that no source has, or a slip inside one."""
    tables = {options.table: options for source in SOURCES.values() for options in source.options}
    for name in config.model_extra or {}:
        if name not in tables:
            raise PvpError(f"{origin}: {name}: Extra inputs are not permitted")
        tables[name].of(config, origin)
