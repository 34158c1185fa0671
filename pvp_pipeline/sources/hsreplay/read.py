"""Hearthstone: one snapshot of HSReplay's table of archetype matchups."""

import re
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TypeVar

import pandas as pd
from pydantic import BaseModel, Field, TypeAdapter, ValidationError, field_validator

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import GameConfig
from pvp_pipeline.sources.base import Reading, Request
from pvp_pipeline.sources.hsreplay.options import HsreplayOptions
from pvp_pipeline.store.database import define

T = TypeVar("T")

MATCHUPS_FILE, ARCHETYPES_FILE = "matchups.json", "archetypes.json"

# A negative id is the unclassified remainder of the class with that number.
_CLASSES = {
    1: "Death Knight",
    2: "Druid",
    3: "Hunter",
    4: "Mage",
    5: "Paladin",
    6: "Priest",
    7: "Rogue",
    8: "Shaman",
    9: "Warlock",
    10: "Warrior",
    14: "Demon Hunter",
}
_CREDIT = "Matchup statistics from HSReplay.net. Its terms forbid republishing without permission."
_ONE_SNAPSHOT = (
    "These games are one HSReplay snapshot. Counts are recovered from rounded win rates, with the "
    "two directions of each matchup averaged."
)


class Cell(BaseModel):
    total_games: int | None = Field(lt=10**12)
    win_rate: float | None


class Series(BaseModel):
    data: dict[int, dict[int, Cell]]


class Snapshot(BaseModel):
    """`as_of` is when HSReplay computed it, in UTC."""

    series: Series
    as_of: datetime | None = None

    @field_validator("as_of")
    @classmethod
    def _in_utc(cls, time: datetime | None) -> datetime | None:
        return time.astimezone(UTC).replace(tzinfo=None) if time and time.tzinfo else time

    @property
    def ids(self) -> set[int]:
        return set(self.series.data).union(*self.series.data.values())


class Archetype(BaseModel):
    id: int
    name: str | None


def _parsed(kind: type[T], path: Path, origin: str, expected: str) -> T:
    try:
        return TypeAdapter(kind).validate_json(path.read_bytes().removeprefix(b"\xef\xbb\xbf"))
    except ValidationError as error:
        fault = error.errors()[0]
        where = ".".join(map(str, fault["loc"])) or "the file"
        raise PvpError(f"{origin} is not {expected} ({where}: {fault['msg']}).") from None


def read_snapshot(path: Path, origin: str) -> Snapshot:
    return _parsed(Snapshot, path, origin, "an HSReplay matchup response")


def read_archetypes(path: Path, origin: str) -> dict[int, str]:
    listed = _parsed(list[Archetype], path, origin, "an HSReplay archetype list")
    return {each.id: each.name.strip() for each in listed if each.name and each.name.strip()}


def settings(config: GameConfig, batch_id: str) -> object:
    return HsreplayOptions.of(config).model_dump(
        include={"archetypes", "unclassified"}
    ), config.calendar


def read(request: Request) -> Reading:
    db, options = request.db, HsreplayOptions.of(request.config)
    (path,) = (path for path in request.files if path.name == MATCHUPS_FILE)
    snapshot, patch = read_snapshot(path, request.origin), request.options["patch"]
    cells = [
        (deck, opponent, cell.total_games, cell.win_rate)
        for deck, row in snapshot.series.data.items()
        for opponent, cell in row.items()
    ]
    known = {str(-number): f"Other {name}" for number, name in _CLASSES.items()}
    known |= options.archetypes
    db.register("hsreplay_cells", pd.DataFrame(cells, columns=["deck", "opponent", "n", "rate"]))
    db.register("hsreplay_names", pd.DataFrame(known.items(), columns=["id", "name"]))
    db.execute(
        "CREATE TABLE hsreplay_snapshot AS "
        "SELECT ?::VARCHAR AS patch, ?::TIMESTAMP AS as_of, ?::BOOLEAN AS unclassified",
        [patch, snapshot.as_of, options.unclassified],
    )
    define(db, "stg_hsreplay")
    db.execute("CREATE VIEW source_rows AS FROM stg_hsreplay")
    notices = [_ONE_SNAPSHOT]
    if unnamed := sum(str(deck) not in known for deck in snapshot.ids):
        notices.append(
            f"{unnamed} of {len(snapshot.ids)} archetypes have no name yet, so go by their ids."
        )
    if _reaches_back(request, snapshot):
        notices.append(f"The snapshot's window began before patch {patch}, so it mixes patches.")
    # With the id too, as the SQL names two archetypes that share a name.
    rest = {deck: known.get(str(deck), f"Archetype {deck}") for deck in snapshot.ids if deck < 0}
    remainders = [
        name for deck, each in sorted(rest.items()) for name in (each, f"{each} ({deck})")
    ]
    return Reading(False, credit=_CREDIT, notices=tuple(notices), remainders=tuple(remainders))


def _reaches_back(request: Request, snapshot: Snapshot) -> bool:
    window = re.fullmatch(r"LAST_(\d+)_DAYS?", request.options["time_range"])
    released = request.config.calendar.get(request.options["patch"])
    if not (window and released and snapshot.as_of):
        return False
    return (snapshot.as_of - timedelta(days=int(window[1]))).date() < released
