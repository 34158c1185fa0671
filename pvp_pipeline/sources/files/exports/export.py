"""What describes a known export, and how its table gains the columns that it works out."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from pvp_pipeline.sources.files.formats.table import Table
from pvp_pipeline.sources.files.layout import Header
from pvp_pipeline.store.database import literal

_FIELD = re.compile(r"<([\w.]+)>")


@dataclass(frozen=True)
class Export:
    """A file is this export if it has the columns `marks`, in the list `rows` if it is nested.

    `derived` are further columns, as SQL in which `<name>` is one of the file's, blank if absent.
    `options` read the result; any whose columns the file lacks is dropped. Rows must pass `keep`.
    """

    name: str
    title: str
    marks: tuple[str, ...]
    options: Mapping[str, str]
    rows: str | None = None
    derived: Mapping[str, str] = field(default_factory=dict)
    keep: tuple[str, ...] = ()

    @property
    def fields(self) -> set[str]:
        """Every column of the file that is looked at."""
        named = {name for value in self.options.values() for name in value.split(",")}
        inputs = {name for sql in self.derived.values() for name in _FIELD.findall(sql)}
        return {*self.marks, *named, *inputs} - self.derived.keys()

    def fit(self, cells: Sequence[str]) -> float:
        header = Header(cells, self.rows)
        return sum(_place(header, name) is not None for name in self.marks) / len(self.marks)

    def extended(self, table: Table) -> Table:
        header = Header(table.header, self.rows)
        added: dict[str, str] = {}

        def cell(found: re.Match[str]) -> str:
            place = _place(header, found[1])
            return "''" if place is None else f"coalesce(tidy(c{place}), '')"

        for name, sql in self.derived.items():
            if name not in table.header and any(
                _place(header, each) is not None for each in _FIELD.findall(sql)
            ):
                added[name] = (
                    f"({_FIELD.sub(cell, sql)})::VARCHAR AS c{len(table.header) + len(added)}"
                )
        select = f"SELECT {', '.join(['*', *added.values()])} FROM"
        return replace(
            table,
            header=[*table.header, *added],
            numbered=lambda: f"{select} ({table.numbered()})",
            fast=table.fast and f"{select} ({table.fast})",
        )


def _place(header: Header, name: str) -> int | None:
    is_path = bool(header.rows) and name.startswith(f"{header.rows}.")
    found = header.find(name, nested=is_path)
    return found[0] if found else None


def lookup(value: str, names: Mapping[str, str], otherwise: str) -> str:
    """SQL for the name of a value."""
    pairs = ", ".join(f"{literal(key)}: {literal(name)}" for key, name in names.items())
    return f"coalesce((MAP {{{pairs}}})[{value}], {otherwise})"


def items(cell: str) -> str:
    """SQL for the items of a cell that holds a list."""
    return f"string_split({cell}[2:], chr(31))"
