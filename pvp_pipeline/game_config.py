"""How one game's data is read: the contents of its `game.toml`."""

from datetime import date
from graphlib import CycleError, TopologicalSorter
from typing import Any, ClassVar, Literal, Self

from pydantic import ConfigDict, Field, field_validator

from pvp_pipeline.settings import Options

_LISTS = (
    *("side_a", "side_b", "context", "player_a", "player_b"),
    *("roles", "bans_a", "bans_b", "bans", "winner", "loser", "empty"),
)


class Columns(Options):
    """Which of a file's columns hold what, and how to read them. Each is a `pvp analyze` flag."""

    export: str | None = None
    rows: str | None = None
    table: str | None = None
    side_a: tuple[str, ...] = ()
    side_b: tuple[str, ...] = ()
    winner: tuple[str, ...] = ()
    loser: tuple[str, ...] = ()
    signed_picks: str | None = None
    chart: Literal["records", "wins", "rates"] | None = None
    team: str | None = None
    pick: str | tuple[str, ...] | None = None
    result: str | None = None
    a_wins: str | None = None
    b_wins: str | None = None
    draw: str | None = None
    score_a: str | None = None
    score_b: str | None = None
    score: str | None = None
    wins_a: str | None = None
    wins_b: str | None = None
    draws: str | None = None
    record: str | None = None
    games: str | None = None
    win_rate: str | None = None
    both_directions: Literal["same", "separate"] | None = None
    patch_column: str | None = None
    patch: str | None = None
    date: str | None = None
    date_format: str | None = None
    period: Literal["day", "week", "month", "quarter", "year"] | None = None
    context: tuple[str, ...] = ()
    match_id: str | None = None
    group: str | None = None
    skill_a: str | None = None
    skill_b: str | None = None
    skill: str | None = None
    player_a: tuple[str, ...] = ()
    player_b: tuple[str, ...] = ()
    player: str | None = None
    bracket: str | None = None
    roles: tuple[str, ...] = ()
    role: str | None = None
    bans_a: tuple[str, ...] = ()
    bans_b: tuple[str, ...] = ()
    bans: tuple[str, ...] = ()
    where: tuple[str, ...] = ()
    empty: tuple[str, ...] = ()
    separator: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None
    no_header: bool = False
    case_sensitive: bool = False
    neutral_sides: bool = False

    @field_validator(*_LISTS, mode="before")
    @classmethod
    def _comma_separated(cls, value: Any) -> Any:
        return [name for name in value.split(",") if name] if isinstance(value, str) else value

    @field_validator("where", mode="before")
    @classmethod
    def _one_or_more(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @field_validator("a_wins", "b_wins", "draw", "games", mode="before")
    @classmethod
    def _as_text(cls, value: Any) -> Any:
        return str(value) if isinstance(value, int | float) else value


class Fetch(Options):
    """Whether a built-in game is fetched. The rest, where set, override its client's own."""

    enabled: bool = False
    base_url: str | None = Field(default=None, pattern=r"^https?://[^/\s]+\S*$")
    timeout_seconds: float | None = Field(default=None, gt=0)
    retries: int | None = Field(default=None, ge=0, le=20)
    backoff_seconds: float | None = Field(default=None, ge=0)


class GameConfig(Options):
    """`file_columns` holds, by file id, the options of files that differ from `columns`.
    `calendar` gives each patch's first day, and `merge` the name that an old one counts as.
    Any other table is a source's `SourceOptions`."""

    model_config = ConfigDict(extra="allow")

    name: str
    columns: Columns = Columns()
    file_columns: dict[str, Columns] = {}  # noqa: RUF012 (pydantic copies defaults)
    calendar: dict[str, date] = {}  # noqa: RUF012
    merge: dict[str, str] = {}  # noqa: RUF012
    fetch: Fetch = Fetch()

    @field_validator("merge")
    @classmethod
    def _leads_somewhere(cls, merge: dict[str, str]) -> dict[str, str]:
        if not all(name.strip() for pair in merge.items() for name in pair):
            raise ValueError("a name is empty")
        steps = {old.lower(): {new.lower()} - {old.lower()} for old, new in merge.items()}
        try:
            TopologicalSorter(steps).prepare()
        except CycleError as circle:
            raise ValueError(f"these go in a circle: {', '.join(circle.args[1])}") from None
        return merge

    def columns_for(self, batch_id: str) -> Columns:
        return self.file_columns.get(batch_id, self.columns)


class SourceOptions(Options):
    """A source's own table in `game.toml`."""

    table: ClassVar[str]

    @classmethod
    def of(cls, config: GameConfig, origin: str = "game.toml") -> Self:
        return cls.parse((config.model_extra or {}).get(cls.table, {}), f"{origin}, [{cls.table}]")

    def saved_in(self, config: GameConfig) -> GameConfig:
        if self == self.of(config):
            return config
        return config.model_copy(update={self.table: self.model_dump(exclude_defaults=True)})
