"""The built-in games, and turning their fetching on and off."""

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import Fetch
from pvp_pipeline.sources.base import Source
from pvp_pipeline.sources.registry import BUILT_IN
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home


def built_in(name: str) -> Source:
    """By the game's name or its source's."""
    for each in BUILT_IN.values():
        if name.lower().replace("-", "_") in (each.game, each.name):
            return each
    listed = ", ".join(
        each.name if each.name == each.game else f"{each.name} ({each.game})"
        for each in BUILT_IN.values()
    )
    raise PvpError(
        f"{name!r} is not a built-in source. They are: {listed}. "
        "For your own files use `pvp analyze`."
    )


def own_game(home: Home, source: Source) -> Game:
    return Game.named(home, source.game or source.name)


def existing(home: Home, name: str) -> Game:
    if name in BUILT_IN and not Game.named(home, name).exists:
        raise PvpError(
            f"{name} is off and holds no data. Turn fetching on with `pvp enable {name}`, or add "
            f"saved files with `pvp import {BUILT_IN[name].name}`."
        )
    return Game.existing(home, name)


def turn_on(
    home: Home, name: str, base_url: str | None, patch: str | None, *, permitted: bool
) -> Game:
    chosen = built_in(name)
    game = own_game(home, chosen)
    with game.lock():
        config = chosen.config_of(game)
        if chosen.feed and chosen.feed.turning_on:
            config = chosen.feed.turning_on(config, patch, permitted)
        elif patch is not None:
            raise PvpError("--patch is for hearthstone; the other sources date their own games.")
        fetch = config.fetch.model_dump() | {"enabled": True}
        if base_url is not None:
            fetch["base_url"] = base_url
        game.save_config(config.model_copy(update={"fetch": Fetch.parse(fetch, "--base-url")}))
    return game.reopened()


def turn_off(home: Home, name: str) -> Game:
    game = own_game(home, built_in(name))
    with game.lock():
        if game.exists:
            fetch = game.config.fetch.model_copy(update={"enabled": False})
            game.save_config(game.config.model_copy(update={"fetch": fetch}))
    return game.reopened()
