"""The `[aoestats]` table of `game.toml`."""

from datetime import date
from typing import Self

from pydantic import Field, model_validator

from pvp_pipeline.game_config import SourceOptions


class AoestatsOptions(SourceOptions):
    """The Elo range applies to the mean of the two players' ratings before the game."""

    table = "aoestats"

    latest_patches: int = Field(default=2, ge=1)
    skip_weeks: tuple[date, ...] = ()
    min_elo: int | None = None
    max_elo: int | None = None
    maps: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _range_is_ordered(self) -> Self:
        if self.min_elo is not None and self.max_elo is not None and self.min_elo > self.max_elo:
            raise ValueError("min_elo is above max_elo")
        return self
