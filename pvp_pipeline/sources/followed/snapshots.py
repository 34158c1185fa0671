"""Copy the finished part of a file that another program may still be writing."""

import codecs
import csv
import gzip
import hashlib
import json
import re
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from pvp_pipeline import limits
from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.followed.ledger import Bookmark

_CHUNK, _END = 2**20, 2**21
_BINARY = (b"PAR1", b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"SQLite format 3")
_NOT_SPACE = re.compile(r"[^\s\x1a]")
_WIDE = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}


class UnfinishedError(PvpError):
    """The file cannot be read until its writer is done."""


@dataclass(frozen=True)
class Snapshot:
    """`end` is where the last whole line ends, in files that can be read on from there. A last
    line with no line break was either `taken` or `held_back`."""

    path: Path
    end: int | None = None
    taken: bool = False
    held_back: bool = False


def digest(path: Path, size: int) -> str:
    """Of the first `size` bytes."""
    total = hashlib.sha256()
    with path.open("rb") as file:
        while size and (chunk := file.read(min(size, _CHUNK))):
            total.update(chunk)
            size -= len(chunk)
    return total.hexdigest()


def take(
    path: Path, size: int, target: Path, origin: str, after: Bookmark | None, *, quiet: bool
) -> Snapshot:
    """The first `size` bytes; or `after` a bookmark, the header and what follows the bookmark.
    A file that has long been `quiet` gets the benefit of the doubt."""
    with path.open("rb") as file, target.open("wb") as copy:
        start = file.read(4096)
        file.seek(max(size - _END, 0) // 2 * 2)
        ending = file.read(size - file.tell())
        snapshot, keep = Snapshot(target), size
        if not (start.startswith(_BINARY) or start[8:12] == b"DUCK"):
            snapshot, keep = _text(start, ending, size, target, origin, quiet)
        if after:
            _copy(file, copy, 0, after.head)
        _copy(file, copy, after.offset if after else 0, keep)
    if start.startswith(_BINARY) and not _is_whole(target, start, ending, origin):
        raise UnfinishedError(f"{origin} is cut short")
    return snapshot


def bookmark(path: Path, end: int, first_row: int, rows: int, unended: int | None) -> Bookmark:
    """`first_row` is the line that the rows start on."""
    total, lines, left = hashlib.sha256(), 0, end
    with path.open("rb") as file:
        head = sum(len(file.readline()) for _ in range(first_row - 1))
        file.seek(0)
        while left and (chunk := file.read(min(left, _CHUNK))):
            total.update(chunk)
            lines, left = lines + chunk.count(b"\n"), left - len(chunk)
    return Bookmark(
        offset=end, sha256=total.hexdigest(), lines=lines, head=head, rows=rows, unended=unended
    )


def _copy(file: BinaryIO, copy: BinaryIO, start: int, stop: int) -> None:
    file.seek(start)
    while file.tell() < stop and (chunk := file.read(min(stop - file.tell(), _CHUNK))):
        copy.write(chunk)


def _is_whole(path: Path, start: bytes, ending: bytes, origin: str) -> bool:
    if start.startswith(b"PAR1"):
        return len(ending) > 8 and ending.endswith(b"PAR1")
    if start.startswith(b"PK"):
        return zipfile.is_zipfile(path)
    if start.startswith(b"\x1f\x8b"):
        try:
            with gzip.open(path) as packed:
                while packed.read(_CHUNK):
                    limits.check_unpacked(origin, path.stat().st_size, packed.tell())
        except EOFError:
            return False
        except (gzip.BadGzipFile, zlib.error):
            pass  # damaged, as the reader will say
    return True


def _text(
    start: bytes, ending: bytes, size: int, target: Path, origin: str, quiet: bool
) -> tuple[Snapshot, int]:
    # Latin-1 maps bytes to characters one to one, whatever the real code page.
    encoding = _WIDE.get(start[:2], "latin-1")
    opening = start.removeprefix(codecs.BOM_UTF8).decode(encoding, "ignore").lstrip("\ufeff \t\r\n")
    text = ending.decode(encoding, "ignore").removeprefix("\xef\xbb\xbf").removeprefix("\ufeff")
    if not opening:
        raise UnfinishedError(f"{origin} is empty")
    is_json = opening.lstrip("[ \t\r\n")[:1] in ("{", "")
    first = opening.partition("\n")
    indented = first[1] and not first[0].rstrip().endswith("}")
    if is_json and (opening[0] == "[" or indented or (size > _END and "\n" not in text)):
        # One document, which is of no use in part.
        if not _parses(text) if size <= _END else text.rstrip()[-1:] not in ("]", "}"):
            raise UnfinishedError(f"{origin} is cut short, or is not valid JSON")
        return Snapshot(target), size
    newline = "\n" if "\n" in text or "\r" not in text else "\r"
    body, _, last = text.rpartition(newline)
    end = size - len(last.encode(encoding)) - (size % 2 if encoding != "latin-1" else 0)
    resumable = end if encoding == "latin-1" and newline == "\n" and b"\0" not in start else None
    if not last.strip(" \t\r\x1a\0"):
        return Snapshot(target, resumable), end if resumable else size
    if is_json and _parses(last):
        return Snapshot(target, resumable and size), size
    if not body:
        raise UnfinishedError(f"{origin} ends within its first line")
    if not is_json and _looks_whole(last, body.split(newline)[-200:], quiet):
        return Snapshot(target, resumable, taken=True), size
    return Snapshot(target, resumable, held_back=True), end


def _parses(text: str) -> bool:
    """As one JSON document, or several in a row."""
    end, decoder = 0, json.JSONDecoder()
    try:
        while start := _NOT_SPACE.search(text, end):
            end = decoder.raw_decode(text, start.start())[1]
    except (ValueError, RecursionError):
        return False
    return True


def _looks_whole(line: str, earlier: list[str], quiet: bool) -> bool:
    """Many programs end a file with no line break. A wrong yes is undone when the file grows."""
    delimiter = max(",;\t|", key="".join(earlier).count)
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True))
        rows = [row for row in csv.reader(earlier, delimiter=delimiter) if row]
    except csv.Error:
        return False
    if not rows or len(cells) < len(rows[-1]):
        return False
    others, last = {row[-1].strip() for row in rows[1:]}, cells[-1].strip()
    cut = any(other.startswith(last) for other in others) or (
        len(others) > 10 and len(last) < min(map(len, others))
    )
    return quiet or last in others or not (cut or last == "")
