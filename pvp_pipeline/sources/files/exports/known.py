"""The known exports by name, and telling whether a file is one."""

from dataclasses import replace
from itertools import islice

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import Columns
from pvp_pipeline.sources.files.exports import battle_log, opendota, oracles_elixir, riot
from pvp_pipeline.sources.files.exports.export import Export
from pvp_pipeline.sources.files.filters import parse_test
from pvp_pipeline.sources.files.formats.nested import nested_table
from pvp_pipeline.sources.files.formats.opening import DataFile
from pvp_pipeline.sources.files.formats.table import MisfitError, Table
from pvp_pipeline.sources.files.layout import Header

EXPORTS = {
    e.name: e for module in (oracles_elixir, riot, opendota, battle_log) for e in module.EXPORTS
}

_RECORDS_SEARCHED = 20


def export_table(file: DataFile, columns: Columns, *, whole: bool = True) -> tuple[Table, Columns]:
    """The table of `columns.export`, and the options with that export's own filter. Unless
    it must be `whole`, it may lack columns, as games not yet played do."""
    export = _named(columns.export)
    columns = columns.model_copy(update={"rows": export.rows})
    # A row filter may look at any field.
    tested = {parse_test(text, []).column for text in columns.where} - export.derived.keys()
    needed = export.fields | {f"{p}{name}" for name in tested for p in _parents(export)}
    needed |= {f"{p}{name}" for name in _named_columns(columns) for p in _parents(export)}
    # Rows that were taken out of their records already come as a flat table.
    flat = columns.model_copy(update={"rows": None})
    table = file.table(columns if file.records else flat, export.fit, needed)
    if whole and export.fit(table.header) < 1:
        raise MisfitError(file.origin, f" lacks the columns of {export.title}.")
    table = export.extended(replace(table, decimal_columns=frozenset()))
    header = Header(table.header, export.rows)
    keep = [text for text in export.keep if header.find(parse_test(text, []).column)]
    return table, columns.model_copy(update={"where": (*keep, *columns.where)})


def recognise(file: DataFile, given: Columns) -> tuple[Export, dict[str, object]] | None:
    """The export that a file is, and the options that read it."""
    for export in [_named(given.export)] if given.export else EXPORTS.values():
        if given.export or _resembles(file, export, given):
            table, _ = export_table(file, given.model_copy(update={"export": export.name}))
            header = Header(table.header, export.rows)
            present = {
                option: ",".join(name for name in names.split(",") if header.find(name))
                for option, names in export.options.items()
            }
            return export, {"export": export.name} | {o: v for o, v in present.items() if v}
    return None


def _resembles(file: DataFile, export: Export, given: Columns) -> bool:
    if (records := file.records) is None:
        tables = [] if export.rows else file.tables(given, export.fit)
        return any(export.fit(table.header) == 1 for table in tables)
    first = nested_table(
        lambda: islice(records(), _RECORDS_SEARCHED),
        *(export.rows, file.scratch, file.origin, export.fields),
    )
    return export.fit(first.header) == 1


def _named(name: str | None) -> Export:
    if name not in EXPORTS:
        raise PvpError(f"--export: there is no {name!r}. Choose from {', '.join(EXPORTS)}.")
    return EXPORTS[name]


def _parents(export: Export) -> list[str]:
    """Where a field given by its short name may be."""
    steps = export.rows.split(".") if export.rows else []
    return ["".join(f"{step}." for step in steps[:n]) for n in range(len(steps) + 1)]


def _named_columns(columns: Columns) -> set[str]:
    values = columns.model_dump(exclude_defaults=True).values()
    texts = [each for v in values for each in (v if isinstance(v, tuple) else [v])]
    return {name for text in texts if isinstance(text, str) for name in text.split(",")}
