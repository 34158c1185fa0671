"""How games are analysed: the contents of a home folder's `settings.toml`."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from pvp_pipeline.errors import PvpError
from pvp_pipeline.near_keys import keys_at, unknown_key


class Options(BaseModel):
    """Frozen options that refuse unknown keys, so a typing slip is never ignored."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    @classmethod
    def parse(cls, values: dict[str, Any], origin: str) -> Self:
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            faults = "; ".join(cls._explained(fault) for fault in error.errors())
            raise PvpError(f"{origin}: {faults}") from None

    @classmethod
    def _explained(cls, fault: Mapping[str, Any]) -> str:
        place, text = fault["loc"], fault["msg"].replace("Value error, ", "")
        if fault["type"] == "extra_forbidden":
            text = unknown_key(str(place[-1]), keys_at(cls, place[:-1]))
        return f"{'.'.join(map(str, place))}: {text}".removeprefix(": ")


class Settings(Options):
    """Everything that can change a figure, apart from the data."""

    m: tuple[Annotated[int, Field(ge=2, le=256)], ...] = Field(default=(3, 9, 27, 81), min_length=1)
    gaps: tuple[Annotated[float, Field(ge=0, le=0.5)], ...] = Field(
        default=(0.01, 0.02, 0.04, 0.08), min_length=1
    )
    min_games: int = Field(default=100, ge=1)
    seed: int = Field(default=0, ge=0)
    recipe: Literal["counted", "default", "paper"] = "default"
    device: str = "cpu"
    epochs: int = Field(default=100, ge=1)
    beta_n: float = Field(default=0.01, ge=0)
    beta_m: float = Field(default=0.25, ge=0)

    @field_validator("m", "gaps")
    @classmethod
    def _ascending(cls, values: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(sorted(set(values)))

    def changed(self, changes: dict[str, Any]) -> Self:
        return self.parse(self.model_dump() | changes, "The settings")
