"""The small JSON records that say what a home folder holds."""

import logging
from collections import Counter
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from pvp_pipeline.store.atomic import checksum, write_atomically

log = logging.getLogger(__name__)


@cache
def _report_damage(path: Path, modified_ns: int) -> None:
    """Once per damaged version, however often it is read."""
    log.warning("%s is damaged; rebuilding it.", path)


class Record(BaseModel):
    model_config = ConfigDict(frozen=True)

    @classmethod
    def read(cls, path: Path) -> Self | None:
        """None where the record is absent or unreadable."""
        try:
            return cls.model_validate_json(path.read_bytes())
        except FileNotFoundError:
            return None
        except ValidationError:
            _report_damage(path, path.stat().st_mtime_ns)
            return None

    def write(self, path: Path) -> None:
        write_atomically(path, self.model_dump_json(indent=1))


class Seal(Record):
    """What a stored file must still look like."""

    sha256: str
    size: int
    modified_ns: int

    @classmethod
    def of(cls, path: Path) -> Self:
        status = path.stat()
        return cls(sha256=checksum(path), size=status.st_size, modified_ns=status.st_mtime_ns)

    def holds(self, path: Path, *, thorough: bool) -> bool:
        """Unless `thorough`, a file of the same size and time is taken as unchanged."""
        try:
            status = path.stat()
        except FileNotFoundError:
            return False
        if status.st_size != self.size:
            return False
        untouched = not thorough and status.st_mtime_ns == self.modified_ns
        return untouched or checksum(path) == self.sha256


class Sealed(Record):
    """A finished folder: the fingerprint of what went in, and a seal for each file."""

    fingerprint: str
    files: dict[str, Seal]

    @classmethod
    def of(cls, folder: Path, fingerprint: str, **fields: Any) -> Self:
        paths = sorted(p for p in folder.iterdir() if p.is_file() and not p.name.startswith("."))
        return cls(fingerprint=fingerprint, files={p.name: Seal.of(p) for p in paths}, **fields)

    def damaged(self, folder: Path, *, thorough: bool = False) -> list[Path]:
        paths = {folder / name: seal for name, seal in self.files.items()}
        return [path for path, seal in paths.items() if not seal.holds(path, thorough=thorough)]


class StagedPatch(Record):
    """`digest` depends on the rows alone, so new files with old rows rebuild nothing.
    `order_digest` depends on their order too, and is empty where that is not used."""

    games: int
    digest: str
    last_played: datetime | None
    order_digest: str = ""


class Staged(Sealed):
    """A batch as canonical rows, one Parquet file per patch. `left_out` counts rows by reason."""

    patches: dict[str, StagedPatch]
    sided: bool
    synthetic: bool
    credit: str
    notices: tuple[str, ...]
    remainders: tuple[str, ...] = ()
    left_out: dict[str, int] = {}


class Batch(Record):
    """Raw files that are read together: a user's file, one week's dump, one dataset version.

    A batch replaces the one with its `id`. `origin` is where it came from, for people to read;
    `options` are the source's own.
    """

    id: str
    source: str
    origin: str
    options: dict[str, str]
    added: str
    raw: Sealed
    staged: Staged


class Catalog(Record):
    """`gaps` say what each patch lacks, for its report. `grown` are those that have gained games
    since they first arrived."""

    batches: tuple[Batch, ...] = ()
    gaps: dict[str, tuple[str, ...]] = {}
    grown: tuple[str, ...] = ()

    def games(self) -> Counter[str]:
        games = Counter[str]()
        for batch in self.batches:
            games.update({patch: staged.games for patch, staged in batch.staged.patches.items()})
        return games

    def following(self, earlier: "Catalog") -> Self:
        """With `grown` brought up to date. Reading the same files again is no growth."""
        before, after = earlier.games(), self.games()
        files = ({batch.raw.fingerprint for batch in each.batches} for each in (self, earlier))
        grew = {p for p in before if after[p] > before[p]} if set.difference(*files) else set()
        return self.model_copy(
            update={"grown": tuple(sorted(after.keys() & {*earlier.grown, *grew}))}
        )


class Offer(Record):
    """The patches in a source's archive, held or not."""

    patches: tuple[str, ...] = ()


class Release(Sealed):
    """A published report, and the build of models it was made from."""

    game: str
    patch: str
    build: str
    changes: Sealed
