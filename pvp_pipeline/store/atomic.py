"""Writes that leave either the old content or the new, whenever the process dies."""

import ctypes
import hashlib
import os
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pvp_pipeline.store.filesystem import move, remove_tree

_AT_FDCWD, _RENAME_EXCHANGE = -100, 2


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path beside `path`, which takes its place if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        yield temporary
        flush(temporary)
        move(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)


def write_atomically(path: Path, content: bytes | str) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(content.encode() if isinstance(content, str) else content)


def flush(path: Path) -> None:
    # Windows syncs only what is open for writing.
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def replace_folder(new: Path, target: Path) -> None:
    """Put the finished folder `new`, on the same file system, in the place of `target`."""
    for path in filter(Path.is_file, new.rglob("*")):
        flush(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    if not target.exists():
        move(new, target)
    elif _exchange(new, target) or _contents(new) == _contents(target):
        remove_tree(new)
    else:
        # Without an atomic exchange the folder is absent for an instant, but never mixed. Intact
        # raw files, which cannot be rebuilt, never come this way: they equal their replacement.
        old = new.with_name(f"{new.name}.old")
        move(target, old)
        try:
            move(new, target)
        except BaseException:
            move(old, target)
            raise
        remove_tree(old)


def _contents(folder: Path) -> dict[Path, str]:
    return {p.relative_to(folder): checksum(p) for p in folder.rglob("*") if p.is_file()}


def _exchange(first: Path, second: Path) -> bool:
    if sys.platform == "win32":
        return False
    libc, a, b = ctypes.CDLL(None), os.fsencode(first), os.fsencode(second)
    if hasattr(libc, "renameat2"):
        return bool(libc.renameat2(_AT_FDCWD, a, _AT_FDCWD, b, _RENAME_EXCHANGE) == 0)
    return hasattr(libc, "renamex_np") and libc.renamex_np(a, b, _RENAME_EXCHANGE) == 0


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
