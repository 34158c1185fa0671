"""`pvp enable` and `pvp disable`."""

from typing import Annotated

from typer import Argument, Option

from pvp_pipeline.cli.console import show
from pvp_pipeline.cli.options import HomeOption

BuiltInGame = Annotated[
    str, Argument(metavar="GAME", help="aoe2, hearthstone, lol, brawl_stars or brawl_stars_pairs.")
]


def enable(
    game: BuiltInGame,
    base_url: Annotated[
        str | None, Option(metavar="URL", help="A mirror to use in place of the service.")
    ] = None,
    patch: Annotated[
        str | None, Option("--patch", metavar="PATCH", help="hearthstone: the current patch.")
    ] = None,
    permitted: Annotated[
        bool, Option("--i-have-permission", help="hearthstone: HearthSim allows you to fetch.")
    ] = False,
    home: HomeOption = None,
) -> None:
    """Turn on fetching for a built-in game, by `pvp refresh` and every night."""
    from pvp_pipeline.sources.built_in import turn_on
    from pvp_pipeline.store.home import Home

    on = turn_on(Home.open(home), game, base_url, patch, permitted=permitted)
    show(f"{on.key} is on. Fetch it now with `pvp refresh {on.key}`.\nOptions: {on.config_path}")


def disable(game: BuiltInGame, home: HomeOption = None) -> None:
    """Turn off fetching for a built-in game. Its data and reports stay."""
    from pvp_pipeline.sources.built_in import turn_off
    from pvp_pipeline.store.home import Home

    show(f"{turn_off(Home.open(home), game).key} is off.")
