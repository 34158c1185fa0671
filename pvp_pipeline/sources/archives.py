"""Unpack gzip and zip files within the size limits. Member names never become paths."""

import gzip
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from pvp_pipeline import limits
from pvp_pipeline.errors import PvpError
from pvp_pipeline.store.names import safe_name

_CHUNK_BYTES = 2**20
_MOST_MEMBERS = 10_000


@contextmanager
def _readable(origin: str) -> Iterator[None]:
    try:
        yield
    except (EOFError, gzip.BadGzipFile, zipfile.BadZipFile, zlib.error, RuntimeError) as error:
        raise PvpError(
            f"{origin}: the archive is damaged, cut short or locked ({error})."
        ) from None


def _copy(packed: IO[bytes] | gzip.GzipFile, target: Path, origin: str, packed_size: int) -> Path:
    with target.open("wb") as file:
        while chunk := packed.read(_CHUNK_BYTES):
            limits.check_unpacked(origin, packed_size, file.tell() + len(chunk))
            file.write(chunk)
    return target


def gunzip(path: Path, target: Path, origin: str) -> Path:
    with _readable(origin), gzip.open(path) as packed:
        return _copy(packed, target, origin, path.stat().st_size)


def zip_members(path: Path, origin: str) -> list[str]:
    """The files in a zip archive, once its stated size has been checked."""
    with _readable(origin), zipfile.ZipFile(path) as archive:
        members = [m for m in archive.infolist() if not m.is_dir() and "__MACOSX" not in m.filename]
    limits.check_limit(origin, "the number of files in the archive", len(members), _MOST_MEMBERS)
    limits.check_unpacked(origin, path.stat().st_size, sum(m.file_size for m in members))
    return [member.filename for member in members]


def unzip(path: Path, folder: Path, origin: str) -> dict[str, Path]:
    """Unpack every member into `folder`. Returns where each went, by its name in the archive."""
    names, unpacked = zip_members(path, origin), {}
    folder.mkdir(parents=True, exist_ok=True)
    with _readable(origin), zipfile.ZipFile(path) as archive:
        for number, name in enumerate(names):
            target = folder / f"{number}-{safe_name(PurePosixPath(name).name)}"
            with archive.open(name) as packed:
                unpacked[name] = _copy(packed, target, origin, path.stat().st_size)
    return unpacked
