"""The header that some followed rows came under, and SQL for what identifies such a row."""

import json
from collections.abc import Sequence
from typing import Self

from pvp_pipeline.game_config import Columns
from pvp_pipeline.sources.files.layout import Header
from pvp_pipeline.sources.files.options import plain
from pvp_pipeline.sources.files.sheet import Sheet
from pvp_pipeline.store.database import literal
from pvp_pipeline.store.records import Record


class Shape(Record):
    """What the reader needs of a `Table` whose cells are kept as text in `c0`, `c1`, ...
    A chart is kept as a count table, and `uncharted` holds the options for that, as JSON.
    `patch` is the `--patch` that was in force, which the rows keep when it moves on."""

    header: tuple[str, ...]
    delimiter: str = ","
    decimal_columns: tuple[int, ...] = ()
    rows: str | None = None
    uncharted: str = "{}"
    patch: str | None = None

    @classmethod
    def of(cls, sheet: Sheet, given: Columns) -> Self:
        table, patch = sheet.table, sheet.layout.positions.get("patch_column", [])
        changed = {option: v for option, v in sheet.columns if v != getattr(given, option)}
        return cls(
            header=tuple(table.header),
            delimiter=table.delimiter,
            decimal_columns=tuple(table.decimal_columns.intersection(patch)),
            rows=sheet.columns.rows,
            patch=given.patch,
            uncharted=json.dumps(changed | {"chart": None} if given.chart else {}),
        )

    @property
    def cells(self) -> list[str]:
        return [f"c{position}" for position in range(len(self.header))]

    def positions(self, names: str | Sequence[str] | None) -> list[int]:
        """Of the columns that an option names, as far as they are there."""
        header = Header(self.header, self.rows)
        if isinstance(names, str):
            names = [names] if header.find(names) else names.split(",")
        return [found[0] for name in names or () if (found := header.find(name))]

    def value(self, names: str | Sequence[str] | None) -> str:
        """As in `Layout.cell`, but null where it is blank."""
        cells = [f"nullif(tidy(c{position}), '')" for position in self.positions(names)]
        if len(cells) < 2:
            return cells[0] if cells else "NULL::VARCHAR"
        return f"{cells[0]} || ' / ' || concat_ws(' / ', {', '.join(cells[1:])})"

    @property
    def digest(self) -> str:
        """The same whatever the columns' order, and whether an empty one is there or not."""
        named = sorted(zip(map(plain, self.header), self.cells, strict=True))
        parts = (f"{literal(name + '=')} || nullif({cell}, '')" for name, cell in named)
        return f"hash(concat_ws(chr(30), {', '.join(parts)}))"

    def seat(self, columns: Columns) -> str:
        """What tells apart the rows of one match. It is null where a match is one row."""
        if not columns.team:
            # A filter may choose among rows that share an id, so those read together all stay.
            return "0::UBIGINT" if columns.where else "NULL::UBIGINT"
        own = [columns.player] if columns.player else [columns.role, columns.pick]
        return f"hash([{', '.join(map(self.value, [columns.team, *own]))}]::VARCHAR)"
