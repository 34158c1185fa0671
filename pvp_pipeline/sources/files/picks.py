"""Teams out of cells, and one spelling for each name."""

import unicodedata
from collections.abc import Mapping

from pvp_pipeline import limits
from pvp_pipeline.sources.files.sheet import Sheet
from pvp_pipeline.store.database import literal, row

_NO_SEPARATOR = ("", "none")
_NAMES = {
    "elements": "SELECT unnest(picks_a || picks_b) AS name, copies FROM written_rows",
    "contexts": "SELECT unnest(context) AS name, copies FROM written_rows",
    "patches": "SELECT patch AS name, copies FROM written_rows",
}


def picks(sheet: Sheet, side: str) -> str:
    """SQL for a side's list of picks."""
    cells, separator = sheet.layout.cells(side), sheet.columns.separator
    if len(cells) > 1:
        return f"[{', '.join(cells)}]"
    split = f"string_split({cells[0]}, {literal(separator or '+')})"
    if separator is not None and separator.lower() in _NO_SEPARATOR:
        split = f"[{cells[0]}]"
    listed = f"string_split({cells[0]}[2:], chr(31))"
    return f"CASE WHEN starts_with({cells[0]}, chr(31)) THEN {listed} ELSE {split} END"


def check_separator(sheet: Sheet) -> None:
    """Refuse to split what looks like one name, such as `C++` among single picks."""
    layout = sheet.layout
    if sheet.columns.separator is not None or len(layout.cells("side_a")) != 1:
        return
    sides = f"[{layout.cell('side_a')}, {layout.cell('side_b')}]"
    single, teams = row(
        sheet.db,
        "SELECT count_if(NOT contains(side, '+')), count_if(contains(side, '+')) "
        f"FROM (SELECT unnest({sides}) AS side FROM raw_rows)",
    )
    if not teams or single <= teams / 2:
        return
    lone = sheet.db.execute(f"""
        WITH sides AS (SELECT DISTINCT unnest({sides}) AS side FROM raw_rows),
        pieces AS (SELECT DISTINCT side, tidy(unnest(string_split(side, '+'))) AS piece FROM sides),
        uses AS (SELECT piece, count(*) AS uses FROM pieces GROUP BY piece)
        SELECT side FROM pieces JOIN uses USING (piece)
        WHERE contains(side, '+') AND NOT starts_with(side, chr(31))
            AND (SELECT count_if(contains(side, '+')) < count(*) / 2 FROM sides)
        GROUP BY side HAVING min(uses) = 1 OR bool_or(piece = '') ORDER BY side LIMIT 1
    """).fetchall()
    if lone:
        raise sheet.error(
            f"{lone[0][0][:80]!r} could be one name or a team. Use --separator none if names "
            "hold plus signs, or --separator + if they part the picks of a team."
        )


def respell(sheet: Sheet, known: Mapping[str, list[str]]) -> None:
    """Define `spelt_rows`: `written_rows` with each name as the game already spells it, or else
    as this file most often does."""
    changed = set()
    for kind, query in _NAMES.items():
        found = sheet.db.execute(
            f"SELECT name FROM ({query}) WHERE name IS NOT NULL GROUP BY name "
            f"ORDER BY sum(copies) DESC, name LIMIT {limits.ELEMENTS + 1}"
        ).fetchall()
        exact = set(known.get(kind, []))
        usual = {_folded(sheet, name): name for name in reversed(known.get(kind, []))}
        changes = {}
        for (written,) in found:
            name = written.strip()
            spelt = name if name in exact else usual.setdefault(_folded(sheet, name), name)
            if spelt != written:
                changes[written] = spelt
            if spelt != name and kind not in changed:
                changed.add(kind)
                sheet.notice(
                    f"names that differ only in case or spacing are one name, such as {name!r} "
                    f"and {spelt!r}. To keep them apart, use --case-sensitive."
                )
        pairs = ", ".join(f"{literal(old)}: {literal(new)}" for old, new in changes.items())
        body = f"coalesce((MAP {{{pairs}}})[name], name)" if changes else "name"
        sheet.db.execute(f"CREATE OR REPLACE MACRO spelt_{kind}(name) AS {body}")
    sheet.db.execute("""
        CREATE OR REPLACE VIEW spelt_rows AS SELECT * REPLACE (
            list_transform(picks_a, lambda n: spelt_elements(n)) AS picks_a,
            list_transform(picks_b, lambda n: spelt_elements(n)) AS picks_b,
            list_transform(context, lambda n: spelt_contexts(n)) AS context,
            spelt_patches(patch) AS patch
        ) FROM written_rows
    """)


def _folded(sheet: Sheet, name: str) -> str:
    name = unicodedata.normalize("NFC", name)
    return name if sheet.columns.case_sensitive else " ".join(name.casefold().split())
