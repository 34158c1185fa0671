"""A game's balance rules: the table `[rules]` of its `game.toml`. `false` turns a rule off."""

from typing import Any, ClassVar, Literal

from pydantic import ValidationInfo, field_validator

from pvp_pipeline.game_config import SourceOptions

Off = Literal[False]

# The one floor that fits every roster: the best pick has a rival. None fits team games, where
# the best of a million teams may well stand alone.
_USUAL_TOP_D = 2
# Under half a point is surely a fraction written by mistake, and 50 is a certain win.
_POINTS = (0.5, 49, "points from 0.5 to 49, such as 4")
_RANGES = {
    "max_points": _POINTS,
    "max_points_in_bracket": _POINTS,
    "max_points_in_context": _POINTS,
    "top_d_points": _POINTS,
    "max_pick_rate": (0.001, 0.999, "a share of sides between 0 and 1, such as 0.25"),
    "min_top_d": (1, 10**9, "a whole number of compositions, such as 5"),
    "stalled_days": (0.01, 3650, "a number of days up to 3650, such as 3"),
}


class Rules(SourceOptions):
    """They are in no fingerprint, so editing one retrains nothing."""

    table: ClassVar[str] = "rules"

    # Win rates from 45% to 55%.
    max_points: float | Off = 5.0
    # Some picks are meant to suit novices or experts, and more are meant to suit a map.
    max_points_in_bracket: float | Off = 6.0
    max_points_in_context: float | Off = 10.0
    max_pick_rate: float | Off | Literal["auto"] = "auto"
    min_top_d: int | Off | Literal["auto"] = "auto"
    # The gap that reports quote by default.
    top_d_points: float = 4.0
    exempt: tuple[str, ...] = ()
    stalled_days: float | Off | Literal["auto"] = "auto"

    def least_top_d(self, picks_a_side: float) -> int:
        """Zero where the rule is off."""
        if self.min_top_d == "auto":
            return _USUAL_TOP_D if round(picks_a_side) == 1 else 0
        return int(self.min_top_d)

    @field_validator(*_RANGES, mode="before")
    @classmethod
    def _in_range(cls, value: Any, info: ValidationInfo) -> Any:
        """One message that says what to write, where pydantic would give one for each type."""
        name = str(info.field_name)
        least, most, wanted = _RANGES[name]
        words = [False] * (name != "top_d_points") + ["auto"] * (_default(name) == "auto")
        kinds = (int,) if name == "min_top_d" else (int, float)
        if least <= value <= most if type(value) in kinds else _is_among(value, words):
            return value
        others = "".join(", or false" if word is False else f', or "{word}"' for word in words)
        raise ValueError(f"give {wanted}{others}")

    @field_validator("exempt", mode="before")
    @classmethod
    def _as_names(cls, value: Any) -> Any:
        """Ids are often numbers."""
        names = value if isinstance(value, list | tuple) else [value]
        return [str(name) if type(name) is int else name for name in names]


def _default(name: str) -> object:
    return Rules.model_fields[name].default


def _is_among(value: object, words: list[Any]) -> bool:
    # To Python, 0.0 equals False.
    return not isinstance(value, float) and value in words
