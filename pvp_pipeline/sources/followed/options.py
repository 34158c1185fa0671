"""The `[follow]` table of `game.toml`."""

import re
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from pvp_pipeline.game_config import Columns, GameConfig, SourceOptions
from pvp_pipeline.settings import Options
from pvp_pipeline.sources.followed.locations import is_url, refuse_password

FOLLOWED = "followed"
PASSWORD_VARIABLE = "PVP_DB_PASSWORD"


class Follow(Options):
    """One folder, glob or query. It stays once `stopped`, since its rows need its `columns`."""

    location: str
    query: str | None = None
    since: str | None = None
    password_env: str | None = None
    on_change: Literal["ask", "replace", "add"] = "ask"
    stopped: bool = False
    columns: Columns = Columns()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        refuse_password(self.location)
        if is_url(self.location) and not (self.query or "").strip():
            raise ValueError(
                "a database needs --query, such as 'SELECT * FROM matches', or --table."
            )
        if not is_url(self.location) and (self.query or self.since or self.password_env):
            raise ValueError(
                "--query, --since and --password-env are for a database: a SQLite or DuckDB file, "
                "or a URL such as postgresql://reader@host/games."
            )
        if self.password_env and not re.fullmatch(r"[A-Za-z_]\w*", self.password_env):
            raise ValueError("--password-env takes the name of a variable, not its value.")
        return self


class Follows(SourceOptions):
    table: ClassVar[str] = "follow"

    sources: dict[Annotated[str, Field(pattern=r"^\w+$")], Follow] = {}  # noqa: RUF012

    @property
    def active(self) -> dict[str, Follow]:
        return {name: each for name, each in self.sources.items() if not each.stopped}


def follow_name(batch_id: str) -> str:
    return batch_id.partition("-")[0]


def columns_of(config: GameConfig, name: str) -> Columns:
    """The game's own stand in where the entry has been deleted by hand."""
    follow = Follows.of(config).sources.get(name)
    return follow.columns if follow else config.columns
