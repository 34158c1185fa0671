"""The `[kaggle]` table of `game.toml`."""

from pydantic import Field

from pvp_pipeline.game_config import SourceOptions


class KaggleOptions(SourceOptions):
    """Another dataset than the game's usual one, or a fixed version in place of the latest."""

    table = "kaggle"

    dataset: str | None = Field(default=None, pattern=r"^[\w.-]+/[\w.-]+$")
    version: int | None = Field(default=None, ge=1)
