"""JSON files as records: JSON Lines, arrays, and the ways a table is saved as one object."""

import json
import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

from pvp_pipeline import limits
from pvp_pipeline.errors import PvpError

Record = tuple[int, dict[str, Any]]

# Numbers stay as written, or the patch 9.10 would become 9.1.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=lambda _: None)
_SPACE = re.compile(r"[\s\x1a]*")
# More seats than this in each of two lists are more likely two columns of games than one game.
_MOST_SEATS = 10


def is_json(sample: str) -> bool:
    return bool(re.match(r'\s*(\{\s*["}]|\[\s*(\{|\[\s*["\[{\d]|\]\s*$))', sample))


class JsonFile:
    """Each record is numbered by its line in JSON Lines, and otherwise by its place."""

    def __init__(self, path: Path, origin: str) -> None:
        self.path, self.origin = path, origin

    def records(self) -> Iterator[Record]:
        for number, item in self._lines() if self._has_lines else enumerate(self._whole, 1):
            for record in item if isinstance(item, list) else [item]:
                if not isinstance(record, dict):
                    raise PvpError(
                        f"{self.origin}, row {number}: this is valid JSON, but a game must be an "
                        'object with named fields, such as {"winner": "Oak", "loser": "Elm"}.'
                    )
                yield number, record

    @cached_property
    def _has_lines(self) -> bool:
        """Whether the first line is a whole document and more follow. Such files are streamed."""
        with self.path.open(encoding="utf-8") as file:
            lines = list(islice(filter(str.strip, file), 2))
        try:
            return len(lines) == 2 and _DECODER.decode(lines[0]) is not None
        except (ValueError, RecursionError):
            return False

    def _lines(self) -> Iterator[tuple[int, Any]]:
        with self.path.open(encoding="utf-8") as file:
            for number, line in enumerate(file, 1):
                yield from ((number, document) for document in self._documents(line, number))

    @cached_property
    def _whole(self) -> list[Any]:
        size, advice = self.path.stat().st_size, "JSON Lines has no such limit."
        limits.check_limit(self.origin, "its size in bytes", size, limits.JSON_BYTES, advice)
        documents = list(self._documents(self.path.read_text("utf-8"), 1))
        return _as_records(documents[0]) if len(documents) == 1 else documents

    def _documents(self, text: str, line: int) -> Iterator[Any]:
        end = 0
        while (space := _SPACE.match(text, end)) and space.end() < len(text):
            try:
                document, end = _DECODER.raw_decode(text, space.end())
            except json.JSONDecodeError as error:
                line += text.rstrip().count("\n", 0, error.pos)
                raise PvpError(
                    f"{self.origin}, line {line}: not valid JSON ({error.msg}, at column "
                    f"{error.colno})."
                ) from None
            except RecursionError:
                raise too_deep(self.origin) from None
            yield document


def too_deep(origin: str) -> PvpError:
    return PvpError(f"{origin} is nested more than {limits.NESTING} levels deep, the limit.")


def _as_records(document: Any) -> list[Any]:
    if isinstance(document, list):
        has_header = len(document) > 1 and _is_header(document[0])
        return _under(document[0], document[1:]) if has_header else document
    if not isinstance(document, dict):
        return [document]
    for key in ("data", "rows", "values"):
        rows = document.get(key)
        if _is_header(document.get("columns")) and _all(list, rows):
            return _under(document["columns"], rows or [])
    values = list(document.values())
    if len(values) < 2:
        return [document]
    if _all(list, values) and len(sizes := set(map(len, values))) == 1:
        plain = not any(isinstance(item, dict) for column in values for item in column)
        if plain and (len(values) > 2 or sizes.pop() > _MOST_SEATS):
            return _under(list(document), list(zip(*values, strict=True)))
    if _all(dict, values) and all(values):
        keys = values[0].keys()
        if all(each.keys() == keys for each in values) and all(map(str.isdigit, keys)):
            return [{name: column[key] for name, column in document.items()} for key in keys]
        if all(2 * len(each.keys() & keys) >= max(len(each), len(keys)) for each in values):
            return [{"key": key} | record for key, record in document.items()]
    return [document]


def _all(kind: type, items: object) -> bool:
    return isinstance(items, list) and all(isinstance(item, kind) for item in items)


def _is_header(row: Any) -> bool:
    is_text = bool(row) and _all(str, row) and not all(map(str.isdigit, row))
    return is_text and len(set(row)) == len(row)


def _under(header: Sequence[str], rows: Sequence[Any]) -> list[Any]:
    return [dict(zip(header, r, strict=False)) if isinstance(r, list | tuple) else r for r in rows]
