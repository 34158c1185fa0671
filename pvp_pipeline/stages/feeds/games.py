"""The built-in games, and turning their fetching on and off."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import Fetch, GameConfig
from pvp_pipeline.sources.registry import AOESTATS, BRAWL_STARS, BRAWL_STARS_PAIRS, HSREPLAY, LOL
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home

# Some of the balance changes of 2023. It is copied to a new game's `game.toml`, to be edited.
_BRAWL_CALENDAR = {
    "before-2023-04-25": date(2017, 1, 1),
    "2023-04-25": date(2023, 4, 25),
    "2023-09-05": date(2023, 9, 5),
    "2023-10-24": date(2023, 10, 24),
    "2023-12-18": date(2023, 12, 18),
}
_BRAWL_DATASET = "robguilarr/brawl-stars-logs-and-metadata-2023"


@dataclass(frozen=True)
class BuiltIn:
    """`dataset` is its Kaggle dataset, where it comes from one."""

    name: str
    source: str
    dataset: str = ""
    calendar: Mapping[str, date] = field(default_factory=dict)

    def config_of(self, game: Game, name: str | None = None) -> GameConfig:
        """The game's configuration, or the one it starts with."""
        if game.exists:
            return game.config
        return GameConfig(name=name or self.name, calendar=dict(self.calendar))


BUILT_IN = {
    each.name: each
    for each in (
        BuiltIn("aoe2", AOESTATS),
        BuiltIn("hearthstone", HSREPLAY),
        BuiltIn("lol", LOL, "paololol/league-of-legends-ranked-matches"),
        BuiltIn("brawl_stars", BRAWL_STARS, _BRAWL_DATASET, _BRAWL_CALENDAR),
        BuiltIn("brawl_stars_pairs", BRAWL_STARS_PAIRS, _BRAWL_DATASET, _BRAWL_CALENDAR),
    )
}


def built_in(name: str) -> BuiltIn:
    """By the game's name or its source's."""
    for each in BUILT_IN.values():
        if name.lower().replace("-", "_") in (each.name, each.source):
            return each
    listed = ", ".join(
        each.name if each.name == each.source else f"{each.source} ({each.name})"
        for each in BUILT_IN.values()
    )
    raise PvpError(
        f"{name!r} is not a built-in source. They are: {listed}. "
        "For your own files use `pvp analyze`."
    )


def existing(home: Home, name: str) -> Game:
    if name in BUILT_IN and not Game.named(home, name).exists:
        raise PvpError(
            f"{name} is off and holds no data. Turn fetching on with `pvp enable {name}`, or add "
            f"saved files with `pvp import {BUILT_IN[name].source}`."
        )
    return Game.existing(home, name)


def is_fetched(game: Game) -> bool:
    if game.config.fetch.enabled and game.key not in BUILT_IN:
        raise PvpError(f"{game.config_path}: only {', '.join(BUILT_IN)} can be fetched.")
    return game.config.fetch.enabled


def turn_on(
    home: Home, name: str, base_url: str | None, patch: str | None, *, permitted: bool
) -> Game:
    chosen = built_in(name)
    game = Game.named(home, chosen.name)
    with game.lock():
        config = chosen.config_of(game)
        if chosen.source == HSREPLAY:
            config = _for_hsreplay(config, patch, permitted)
        elif patch is not None:
            raise PvpError("--patch is for hearthstone; the other sources date their own games.")
        fetch = config.fetch.model_dump() | {"enabled": True}
        if base_url is not None:
            fetch["base_url"] = base_url
        game.save_config(config.model_copy(update={"fetch": Fetch.parse(fetch, "--base-url")}))
    return game.reopened()


def _for_hsreplay(config: GameConfig, patch: str | None, permitted: bool) -> GameConfig:
    if not (permitted or config.fetch.enabled):
        raise PvpError(
            "HSReplay's terms forbid downloading its data without HearthSim's written permission. "
            "If you have it, add --i-have-permission."
        )
    options = config.hsreplay.model_copy(update={"patch": patch or config.hsreplay.patch})
    if not (options.patch or config.calendar):
        raise PvpError("HSReplay's responses name no patch. Give the current one with --patch.")
    return config.model_copy(update={"hsreplay": options})


def turn_off(home: Home, name: str) -> Game:
    game = Game.named(home, built_in(name).name)
    with game.lock():
        if game.exists:
            fetch = game.config.fetch.model_copy(update={"enabled": False})
            game.save_config(game.config.model_copy(update={"fetch": fetch}))
    return game.reopened()
