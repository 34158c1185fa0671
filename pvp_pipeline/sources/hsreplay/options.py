"""The `[hsreplay]` table of `game.toml`, and what turning the game on needs."""

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import GameConfig, SourceOptions


class HsreplayOptions(SourceOptions):
    """`archetypes` holds a name for each id. Names are added as they are seen, never changed."""

    table = "hsreplay"

    patch: str | None = None
    game_type: str = "RANKED_STANDARD"
    rank_range: str = "BRONZE_THROUGH_GOLD"
    region: str = "ALL"
    time_range: str = "LAST_7_DAYS"
    unclassified: bool = True
    archetypes: dict[str, str] = {}  # noqa: RUF012 (pydantic copies defaults)


def turning_on(config: GameConfig, patch: str | None, permitted: bool) -> GameConfig:
    if not (permitted or config.fetch.enabled):
        raise PvpError(
            "HSReplay's terms forbid downloading its data without HearthSim's written permission. "
            "If you have it, add --i-have-permission, or in the UI set `i_have_permission`."
        )
    options = HsreplayOptions.of(config)
    options = options.model_copy(update={"patch": patch or options.patch})
    if not (options.patch or config.calendar):
        raise PvpError(
            "HSReplay's responses name no patch. Give the current one with --patch, or in the UI "
            "set `patch`."
        )
    return options.saved_in(config)
