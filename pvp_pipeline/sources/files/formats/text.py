"""Bring a text file to UTF-8, without guessing where the bytes leave room for doubt."""

import codecs
import re
import shutil
from pathlib import Path

from pvp_pipeline.errors import PvpError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CHUNK_BYTES = 2**20
# Bytes that are common letters or punctuation in Western European text, in Windows-1252.
_WESTERN = set("àáâãäåæçèéêëìíîïñòóôõöøùúûüßœÀÁÂÃÄÅÇÈÉÊÍÎÑÓÔÖØÚÜ’‘“”–—…€°\xa0".encode("cp1252"))  # noqa: RUF001


def as_utf8(path: Path, encoding: str | None, scratch: Path, origin: str) -> tuple[Path, list[str]]:
    """The file or a converted copy, and a notice if its encoding was inferred."""
    with path.open("rb") as file:
        head = file.read(4096)
    notices = []
    chosen = next((name for mark, name in _MARKS if head.startswith(mark)), None) or encoding
    if chosen is None and b"\0" in head:
        chosen = _unmarked_utf16(head, origin)
    if chosen is None:
        if (foreign := _first_foreign_chunk(path)) is None:
            return path, []
        chosen = _code_page(foreign, origin)
        notices.append(
            f"{origin} is not UTF-8 and was read as Windows-1252. If names look wrong, add it "
            "again with --encoding."
        )
    converted = scratch / f"{path.name}.utf8"
    try:
        with (
            path.open(encoding=chosen, newline="") as source,
            converted.open("w", encoding="utf-8", newline="") as target,
        ):
            shutil.copyfileobj(source, target)
    except LookupError:
        raise PvpError(f"--encoding: there is no encoding called {chosen!r}.") from None
    except UnicodeError as error:
        raise PvpError(f"{origin} is not {chosen} text ({error}). Set --encoding.") from None
    return converted, notices


def _unmarked_utf16(head: bytes, origin: str) -> str:
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) < len(head) / 8 or min(even, odd) > max(even, odd) / 4:
        raise PvpError(f"{origin} is not a CSV, TSV, JSON, Parquet, Excel, SQLite or DuckDB file.")
    return "utf-16-be" if even > odd else "utf-16-le"


def _first_foreign_chunk(path: Path) -> bytes | None:
    decoder = codecs.getincrementaldecoder("utf-8")()
    with path.open("rb") as file:
        while True:
            chunk = file.read(_CHUNK_BYTES)
            try:
                decoder.decode(chunk, final=not chunk)
            except UnicodeDecodeError as error:
                return error.object
            if not chunk:
                return None


def _code_page(sample: bytes, origin: str) -> str:
    """Western text has its accents singly among plain letters. Anything else must be named."""
    runs = re.findall(rb"[\x80-\xff]+", sample)
    mixed_with_utf8 = re.search(rb"[\xc2\xc3][\x80-\xbf]", sample)
    if not mixed_with_utf8 and all(len(run) <= 2 and set(run) <= _WESTERN for run in runs):
        return "cp1252"
    from charset_normalizer import from_bytes

    guess = from_bytes(sample).best()
    hint = f"It may be {guess.encoding}." if guess else ""
    raise PvpError(
        f"{origin} is not UTF-8, and its code page cannot be told for sure. Name it with "
        f"--encoding, such as cp1250, cp1251, cp1252 or shift_jis. {hint}".strip()
    )
