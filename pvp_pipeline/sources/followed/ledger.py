"""What has been looked at already, so that a refresh with nothing new reads nothing."""

import os
from datetime import datetime
from pathlib import Path

from pvp_pipeline.sources.followed.options import FOLLOWED
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.records import Record

Stamp = tuple[int, int, int]
# A value as the database itself writes it in SQL, so that no precision is lost on the way back.
Bound = str


def stamp(status: os.stat_result) -> Stamp:
    return status.st_size, status.st_mtime_ns, status.st_ino


class Bookmark(Record):
    """The end of a text file's last whole line. `head` is the bytes before its first row.
    `unended` is the digest of a row that was taken from beyond the bookmark."""

    offset: int
    sha256: str
    lines: int
    head: int
    rows: int
    unended: int | None = None


class SeenFile(Record):
    """`holder` marks the file's rows, and stays with them when the file is renamed. A file that
    is `gone` has left this path. `stamp` is None where the file must be looked at again."""

    holder: str
    stamp: Stamp | None
    sha256: str
    bookmark: Bookmark | None = None
    gone: bool = False


class Refusal(Record):
    stamp: Stamp
    settings: str
    message: str


class Span(Record):
    """A query's rows up to `top`, from the span before. The database works out `digest`."""

    top: Bound | None = None
    rows: int = 0
    digest: int = 0


class SeenQuery(Record):
    """`blanks` are the rows that have no value in the ordering column."""

    settings: str
    spans: tuple[Span, ...] = ()
    blanks: Span = Span()
    all_checked: datetime | None = None


class Ledger(Record):
    """Files are by path, and queries by the name of their follow."""

    batches: frozenset[str] = frozenset()
    files: dict[str, SeenFile] = {}  # noqa: RUF012 (pydantic copies defaults)
    refused: dict[str, Refusal] = {}  # noqa: RUF012
    queries: dict[str, SeenQuery] = {}  # noqa: RUF012

    @classmethod
    def of(cls, game: Game) -> "Ledger":
        ledger = cls.read(_path(game)) or cls()
        if ledger.batches <= {batch.id for batch in game.batches}:
            return ledger
        # Rows have been removed, so nothing can be taken as read.
        unread = {"stamp": None, "sha256": "", "bookmark": None}
        return cls(files={path: s.model_copy(update=unread) for path, s in ledger.files.items()})

    def save(self, game: Game) -> None:
        batches = frozenset(batch.id for batch in game.batches if batch.source == FOLLOWED)
        self.model_copy(update={"batches": batches}).write(_path(game))


def _path(game: Game) -> Path:
    return game.folder / "followed.json"
