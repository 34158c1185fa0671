"""`alarms.json`: what is wrong in a home folder, and whether the webhook has been told.

Commands and the daemon share it under one lock, which is why no message is sent twice.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict

from pvp_pipeline.store.home import Home
from pvp_pipeline.store.records import Record

Kind = Literal["breach", "failed_fetch", "failed_run", "stalled_feed"]


def now() -> datetime:
    return datetime.now(UTC)


class Alarm(BaseModel):
    """A `dormant` one is a breach that the latest patch has too few games to look for. It is not
    shown, and is remembered so that it is not announced again if it proves to be still there.
    `spots` are the figures that have been in breach."""

    kind: Kind
    lines: list[str]
    patch: str | None = None
    since: datetime
    sent: bool = False
    dormant: bool = False
    spots: list[str] = []


class Watch(BaseModel):
    """One game, or the home folder itself. `alarms` are by cause.

    `judged` is the fingerprint of the report and rules last judged. `failures` holds a public hint
    at the cause, by partition key or `FETCH`. The game had `games` games when it `grew` last.
    """

    name: str = ""
    alarms: dict[str, Alarm] = {}
    judged: str = ""
    failures: dict[str, str] = {}
    fetched: datetime | None = None
    games: int | None = None
    grew: datetime | None = None

    def stand(self, cause: str, kind: Kind, lines: list[str], patch: str | None = None) -> None:
        """Raise an alarm, or bring its wording up to date. With no lines, clear it."""
        if not lines:
            self.alarms.pop(cause, None)
        elif alarm := self.alarms.get(cause):
            alarm.lines, alarm.patch, alarm.dormant = lines, patch, False
        else:
            self.alarms[cause] = Alarm(kind=kind, lines=lines, patch=patch, since=now())


class Standing(BaseModel):
    """An alarm with its game's key and name, which are empty for the home folder's own."""

    key: str
    game: str
    alarm: Alarm

    @property
    def subject(self) -> str:
        return self.game + (f", patch {self.alarm.patch}" if self.alarm.patch else "")


class Ledger(Record):
    """`refusals` counts the tries in a row that the webhook has failed, the last at `tried`.
    `refreshing` names the scratch folder of each `pvp refresh` that has begun and not ended."""

    model_config = ConfigDict(frozen=False)

    watches: dict[str, Watch] = {}  # noqa: RUF012 (pydantic copies defaults)
    refusals: int = 0
    tried: datetime | None = None
    refusal: str = ""
    refreshing: list[str] = []  # noqa: RUF012

    @classmethod
    def of(cls, home: Home) -> "Ledger":
        return cls.read(home.root / "alarms.json") or cls()

    def watch(self, key: str) -> Watch:
        return self.watches.setdefault(key, Watch(name=key))

    def standing(self) -> list[Standing]:
        """Faults come before breaches, so that a message cut short keeps them."""
        found = [
            Standing(key=key, game=watch.name, alarm=alarm)
            for key, watch in sorted(self.watches.items())
            for alarm in watch.alarms.values()
            if not alarm.dormant
        ]
        return sorted(found, key=lambda each: each.alarm.kind == "breach")


@contextmanager
def editing(home: Home) -> Iterator[Ledger]:
    path = home.root / "alarms.json"
    with home.lock("alarms"):
        stored = Ledger.read(path)
        ledger = stored.model_copy(deep=True) if stored else Ledger()
        yield ledger
        if stored is None or ledger.model_dump() != stored.model_dump():
            ledger.write(path)
