"""A build's counted tables as arrays. Small ones are kept, since every step reads them again."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from pvp_pipeline.models.games.compositions import Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.store.arrays import read_compositions, read_matchups
from pvp_pipeline.store.database import Database, attach
from pvp_pipeline.store.partition import Build

T = TypeVar("T")
# Enough for a patch and the one before it, at a few MB each.
_MOST_KEPT, _MOST_BYTES = 4, 200_000
_kept: dict[object, Any] = {}


def stored_compositions(db: Database, build: Build) -> Compositions:
    return _read(db, build, ("numbered_compositions", "encodings"), read_compositions)


def stored_matchups(db: Database, build: Build, *, sided: bool) -> Matchups:
    return _read(db, build, ("training_rows",), read_matchups, sided=sided)


def _read(
    db: Database, build: Build, tables: tuple[str, ...], read: Callable[..., T], **options: bool
) -> T:
    # By content, so a file that is rebuilt or damaged is never mistaken for the one kept.
    contents = tuple(_small(build.table(name)) for name in tables)
    if (key := (contents, *options.items())) in _kept:
        kept: T = _kept[key]
        return kept
    with db.cursor() as own:
        for name in tables:
            attach(own, name, build.table(name), temporary=True)
        found = read(own, **options)
    if all(contents):
        _kept[key] = found
        if len(_kept) > _MOST_KEPT:
            del _kept[next(iter(_kept))]
    return found


def _small(path: Path) -> bytes | None:
    return path.read_bytes() if path.exists() and path.stat().st_size <= _MOST_BYTES else None
