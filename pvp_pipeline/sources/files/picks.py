"""Teams out of cells, and one spelling for each name."""

import unicodedata
from collections.abc import Mapping, Sequence

from pvp_pipeline import limits
from pvp_pipeline.sources.files.sheet import Sheet
from pvp_pipeline.store.database import literal, row

_NO_SEPARATOR = ("", "none")
_NAMES = {
    "elements": "SELECT unnest(picks_a || picks_b) AS name, copies FROM written_rows",
    "contexts": "SELECT unnest(context) AS name, copies FROM written_rows",
    "patches": "SELECT patch AS name, copies FROM written_rows",
}


def picks(sheet: Sheet, side: str, whole: Sequence[str]) -> str:
    """SQL for a side's list of picks. A cell that is one of the names `whole` is not split."""
    cells, separator = sheet.layout.cells(side), sheet.columns.separator
    if len(cells) > 1:
        return f"[{', '.join(cells)}]"
    (cell,) = cells
    unsplit = (
        f"lower({cell}) IN ({', '.join(literal(n.lower()) for n in whole)})" if whole else "false"
    )
    if separator is not None and separator.lower() in _NO_SEPARATOR:
        unsplit = "true"
    return (
        f"CASE WHEN starts_with({cell}, chr(31)) THEN string_split({cell}[2:], chr(31)) "
        f"WHEN {unsplit} THEN [{cell}] ELSE string_split({cell}, {literal(separator or '+')}) END"
    )


def names_with_plus(sheet: Sheet, known: Sequence[str]) -> list[str]:
    """Names that hold the default separator: those the game knows, and, among mostly single
    picks, any whose pieces occur nowhere else, such as `C++`."""
    layout, whole = sheet.layout, [name for name in known if "+" in name]
    if sheet.columns.separator is not None or len(layout.cells("side_a")) != 1:
        return []
    both = f"[{layout.cell('side_a')}, {layout.cell('side_b')}]"
    sheet.db.execute(f"""
        CREATE OR REPLACE VIEW sides AS SELECT DISTINCT side
        FROM (SELECT unnest({both}) AS side FROM raw_rows)
        WHERE NOT starts_with(side, chr(31))
    """)
    teams, sides = row(sheet.db, "SELECT count_if(contains(side, '+')), count(*) FROM sides")
    if not teams or teams > sides / 2:
        return whole
    query = """
        WITH pieces AS (
            SELECT DISTINCT side, tidy(unnest(string_split(side, '+'))) AS piece FROM sides
        ),
        uses AS (
            SELECT piece, count(*) + list_contains(?::VARCHAR[], piece)::INT AS uses
            FROM pieces GROUP BY piece
        )
        SELECT side, max(uses) = 1 OR bool_or(piece = ''), min(uses) = 1
        FROM pieces JOIN uses USING (piece) WHERE contains(side, '+') GROUP BY side ORDER BY side
    """
    found = sheet.db.execute(query, [list(known)]).fetchall()
    names = [side for side, is_name, _ in found if is_name and side not in whole]
    doubtful = [side for side, is_name, has_stranger in found if has_stranger and not is_name]
    if names:
        sheet.notice(f"{names[0][:80]!r} is read as one name. If it is a team, use --separator +.")
    if doubtful := [side for side in doubtful if side not in whole]:
        sheet.notice(
            f"{doubtful[0][:80]!r} is read as a team. If it is one name, use --separator none."
        )
    return whole + names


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
