"""Display names for ids: a game's `names.csv`, and how it applies to teams and contexts."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path

from pvp_pipeline import limits
from pvp_pipeline.errors import PvpError

_ID_HEADER = re.compile(r"(.*[ _])?(id|key|code)|element", re.IGNORECASE)
_NAME_HEADER = re.compile(r"(.*[ _])?(name|label)", re.IGNORECASE)
# One pick of a team. A pick whose own name holds a plus sign is quoted.
_PICK = re.compile(r'"(.*?\+.*?)"(?=\+|$)|[^+]+')
_CONTEXT_JOINER = " / "
_MOST_BYTES = 50 * 2**20


class DisplayNames:
    """An id with no display name is shown as it is. Ids match exactly, or else in any case."""

    def __init__(self, names: Mapping[str, str] | None = None) -> None:
        self.names = dict(names or {})
        uses = Counter(self.names.values())
        # Two rows with one label could not be told apart.
        self._exact = {k: v if uses[v] == 1 else f"{v} ({k})" for k, v in self.names.items()}
        self._folded = {key.casefold(): name for key, name in self._exact.items()}

    def __len__(self) -> int:
        return len(self.names)

    def _find(self, key: str) -> str | None:
        return self._exact.get(key) or self._folded.get(key.casefold())

    def element(self, element: str) -> str:
        return self._find(element) or element

    def composition(self, composition: str) -> str:
        """The name given to the whole composition, or else each pick's."""
        if not self.names:
            return composition
        return self._find(composition) or _PICK.sub(
            lambda pick: self._find(pick[1] or pick[0]) or pick[0], composition
        )

    def context(self, context: str) -> str:
        parts = map(self.element, context.split(_CONTEXT_JOINER))
        return self._find(context) or _CONTEXT_JOINER.join(parts)

    def as_csv(self) -> str:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([("id", "name"), *self.names.items()])
        return text.getvalue()


def load_names(path: Path) -> DisplayNames:
    """A game's names, from `Game.display_names_path`; none if it has no such file."""
    return read_names(path) if path.exists() else DisplayNames()


def read_names(path: Path) -> DisplayNames:
    """Raises `PvpError`, naming the line, if the file is not a table of ids and names."""
    rows = _rows(path)
    columns = _header(rows[0][1]) if rows else None
    key_at, name_at = columns or (0, 1)
    width = len(rows[0][1]) if columns else 2
    names: dict[str, str] = {}
    for line, cells in rows[1:] if columns else rows:
        origin = f"{path}, line {line}"
        if len(cells) <= max(key_at, name_at) or any(cells[width:]) or not cells[key_at]:
            raise PvpError(
                f"{origin}: expected an id and a name, such as chr_0008,Kazuya. "
                "Put a name that holds a comma in double quotes."
            )
        key, name = cells[key_at], " ".join(cells[name_at].split())
        limits.check_limit(origin, "the name's length", len(name), limits.NAME_LENGTH)
        if name and names.setdefault(key, name) != name:
            raise PvpError(f"{origin}: {key!r} is named both {names[key]!r} and {name!r}.")
    return DisplayNames(names)


def _rows(path: Path) -> list[tuple[int, list[str]]]:
    """Each row that is not blank, with its line number."""
    limits.check_limit(str(path), "its size in bytes", path.stat().st_size, _MOST_BYTES)
    content = path.read_bytes()
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        raise PvpError(f"{path} is not UTF-8 text. Save it as CSV in UTF-8.") from None
    first = re.search(r"[,;\t]", re.sub(r'"[^"]*"', "", text[:4096]))
    reader = csv.reader(
        io.StringIO(text, newline=""),
        delimiter=first[0] if first else ",",
        skipinitialspace=True,
        strict=True,
    )
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise PvpError(f"{path}, line {reader.line_num}: {error}.") from None
    return [(line, cells) for line, cells in rows if any(cells)]


def _header(cells: list[str]) -> tuple[int, int] | None:
    """Where the id and the name are, if this row is a header."""
    keys, names = (
        [place for place, cell in enumerate(cells) if pattern.fullmatch(cell)]
        for pattern in (_ID_HEADER, _NAME_HEADER)
    )
    return (keys[0], names[0]) if keys and names else None
