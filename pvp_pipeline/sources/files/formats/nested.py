"""Nested records as rows. A column is named by its path, such as `info.gameMode`."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from pvp_pipeline import limits
from pvp_pipeline.models.games.compositions import JOINER
from pvp_pipeline.sources.files.formats.documents import Record, too_deep
from pvp_pipeline.sources.files.formats.table import Table, as_cell, check_width, spooled

Fields = dict[str, str]
Records = Callable[[], Iterator[Record]]

# The column that holds an item's place in its list, from 1.
PLACE = "#"
_RECORDS_SEARCHED = 20
_MOST_NUMBERED_LISTS = 8


def nested_table(
    records: Records,
    rows: str | None,
    scratch: Path,
    origin: str,
    only: Collection[str] = (),
    *,
    shallow: bool = False,
) -> Table:
    """One row per record, or per item of the list at the path `rows`. Given `only` some paths,
    the other fields are not looked at; if `shallow`, nor are objects beside the way to the rows."""
    ways = {".".join(p.split(".")[: n + 1]) for p in only for n in range(p.count(".") + 1)}
    flat = _Flattener(origin, rows, frozenset(map(str.lower, ways)), shallow)
    paths: dict[str, None] = {}
    for _, record in records():
        for fields in flat.rows_of(record):
            if not fields.keys() <= paths.keys():
                paths.update(dict.fromkeys(fields))
                check_width(origin, len(paths))

    def body() -> Iterator[tuple[int, list[str]]]:
        for number, record in records():
            for fields in flat.rows_of(record):
                yield number, [fields.get(path, "") for path in paths]

    # A row's own fields go by their short names, unless a parent has that name too.
    short = {path: path.removeprefix(f"{rows}.") if rows else path for path in paths}
    header = [path if name in paths or name == PLACE else name for path, name in short.items()]
    return Table(header, spooled(body, len(header), scratch), part={"rows": rows} if rows else {})


def row_lists(records: Records) -> list[str]:
    """The paths of the lists of objects in the first records, outermost first."""
    found: dict[str, None] = {}
    level: list[tuple[str, Any]] = [("", r) for _, r in islice(records(), _RECORDS_SEARCHED)]
    for _ in range(limits.NESTING):
        deeper: list[tuple[str, Any]] = []
        for path, value in level:
            if isinstance(value, dict):
                deeper += [(_joined(path, key), each) for key, each in value.items()]
            elif isinstance(value, list):
                if any(isinstance(item, dict) for item in value):
                    found[path] = None
                deeper += [(path, item) for item in value[:_RECORDS_SEARCHED]]
        level = deeper
    return list(found)


@dataclass(frozen=True)
class _Flattener:
    origin: str
    rows: str | None
    ways: frozenset[str]
    shallow: bool

    def rows_of(self, record: dict[str, Any]) -> Iterable[Fields]:
        if self.rows:
            return self._descend(record, "", {}, 0)
        fields: Fields = {}
        self._put(record, "", fields, 0)
        return [fields]

    def _descend(self, value: Any, path: str, above: Fields, depth: int) -> Iterator[Fields]:
        """Every list on the way to the rows is spread out, so `teams.players` gives players."""
        if depth > limits.NESTING:
            raise too_deep(self.origin)
        if isinstance(value, list):
            place = _joined(path, PLACE)
            while place in above:
                place += PLACE
            for number, item in enumerate(value, 1):
                yield from self._descend(item, path, above | {place: str(number)}, depth + 1)
        elif path == self.rows:
            if value is not None:
                self._put(value, path, fields := dict(above), depth)
                yield fields
        elif isinstance(value, dict):
            fields, onward = dict(above), None
            for key, each in value.items():
                if f"{self.rows}.".startswith(f"{_joined(path, key)}."):
                    onward = key
                else:
                    self._put(each, _joined(path, key), fields, depth + 1)
            if onward is not None:
                yield from self._descend(value[onward], _joined(path, onward), fields, depth + 1)

    def _put(self, value: Any, path: str, fields: Fields, depth: int) -> None:
        if self.ways and path and path.lower() not in self.ways:
            return
        if self.shallow and path not in ("", self.rows) and _holds_objects(value):
            return
        if not isinstance(value, dict | list):
            fields[path] = as_cell(value)
        elif depth >= limits.NESTING:
            raise too_deep(self.origin)
        elif isinstance(value, dict):
            for key, each in value.items():
                self._put(each, f"{path}.{key}" if path else key, fields, depth + 1)
        elif value and all(isinstance(item, list) for item in value):
            # A list of teams: `teams.1` and `teams.2`.
            for number, item in enumerate(value[:_MOST_NUMBERED_LISTS], 1):
                self._put(item, f"{path}.{number}", fields, depth + 1)
        elif any(isinstance(item, dict | list) for item in value):
            self._put_lists(value, path, fields, depth)
        else:
            fields[path] = as_cell(value)

    def _put_lists(self, items: list[Any], path: str, fields: Fields, depth: int) -> None:
        """A list of objects gives a list for each of their fields, all in step."""
        each: list[Fields] = [{} for _ in items]
        for item, own in zip(items, each, strict=True):
            self._put(item, path, own, depth + 1)
        for name in {name: None for own in each for name in own}:
            cells = (own.get(name, "") for own in each)
            fields[name] = "".join(JOINER + cell.removeprefix(JOINER) for cell in cells)


def _holds_objects(value: Any) -> bool:
    items = value if isinstance(value, list) else [value]
    return any(isinstance(item, dict) for item in items)


def _joined(path: str, key: str) -> str:
    return f"{path}.{key}" if path else key
