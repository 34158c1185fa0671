"""Teams out of cells, and one spelling for each name."""

import unicodedata
from collections.abc import Mapping, Sequence

from pvp_pipeline import limits
from pvp_pipeline.sources.files.sheet import Sheet
from pvp_pipeline.store.database import literal, row

_NO_SEPARATOR = ("", "none")
_NO_BAN = ("-", "-1", "0", "none", "no ban", "n/a", "na", "nan", "null")
_LIMITS = {"bans": limits.ELEMENTS, "roles": limits.ROLES, "brackets": limits.BRACKETS}
_NAMES = {
    "elements": "SELECT unnest(picks_a || picks_b) AS name, copies FROM written_rows",
    "bans": "SELECT unnest(bans) AS name, copies FROM written_rows",
    "roles": "SELECT unnest(roles_a || roles_b) AS name, copies FROM written_rows",
    "brackets": "SELECT bracket AS name, copies FROM written_rows",
    "contexts": "SELECT unnest(context) AS name, copies FROM written_rows",
    "patches": "SELECT patch AS name, copies FROM written_rows",
}


def picks(sheet: Sheet, side: str, whole: Sequence[str]) -> str:
    """SQL for a side's list of picks. A cell that is one of the names `whole` is not split."""
    cells = sheet.layout.cells(side)
    if len(cells) == 1:
        one_player = side == "pick" and not sheet.columns.separator
        return split(sheet, cells[0], whole, lists_only=one_player)
    if sheet.any(" OR ".join(f"starts_with({cell}, chr(31))" for cell in cells)):
        return f"flatten([{', '.join(split(sheet, cell, lists_only=True) for cell in cells)}])"
    return f"[{', '.join(cells)}]"


def split(sheet: Sheet, cell: str, whole: Sequence[str] = (), *, lists_only: bool = False) -> str:
    """SQL for the names in one cell: a list's items, or what lies between separators."""
    separator = sheet.columns.separator
    unsplit = (
        f"lower({cell}) IN ({', '.join(literal(n.lower()) for n in whole)})" if whole else "false"
    )
    if lists_only or (separator is not None and separator.lower() in _NO_SEPARATOR):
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
    changed, known = set(), dict(known)
    for kind, query in _NAMES.items():
        found = sheet.db.execute(
            f"SELECT name FROM ({query}) WHERE name IS NOT NULL GROUP BY name "
            f"ORDER BY sum(copies) DESC, name LIMIT {limits.ELEMENTS + 1}"
        ).fetchall()
        if kind in _LIMITS:
            limits.check_limit(sheet.origin, f"the number of {kind}", len(found), _LIMITS[kind])
            longest = max((len(name) for (name,) in found), default=0)
            what = f"the longest name among {kind}"
            limits.check_limit(sheet.origin, what, longest, limits.NAME_LENGTH)
        exact = set(known.get(kind, []))
        usual = {_folded(sheet, name): name for name in reversed(known.get(kind, []))}
        changes = {}
        for (written,) in found:
            name = written.strip()
            spelt = name if name in exact else usual.setdefault(_folded(sheet, name), name)
            if kind == "bans" and name.lower() in _NO_BAN and spelt not in exact:
                spelt = name = ""
            if spelt != written:
                changes[written] = spelt
            if spelt != name and kind not in changed:
                changed.add(kind)
                sheet.notice(
                    f"names that differ only in case or spacing are one name, such as {name!r} "
                    f"and {spelt!r}. To keep them apart, use --case-sensitive."
                )
        if kind == "elements":
            known["bans"] = [*known.get(kind, []), *usual.values()]
        pairs = ", ".join(f"{literal(old)}: {literal(new)}" for old, new in changes.items())
        body = f"coalesce((MAP {{{pairs}}})[name], name)" if changes else "name"
        sheet.db.execute(f"CREATE OR REPLACE MACRO spelt_{kind}(name) AS {body}")
    sheet.db.execute("""
        CREATE OR REPLACE VIEW spelt_rows AS SELECT * REPLACE (
            list_transform(picks_a, lambda n: spelt_elements(n)) AS picks_a,
            list_transform(picks_b, lambda n: spelt_elements(n)) AS picks_b,
            list_transform(bans, lambda n: spelt_bans(n)) AS bans,
            list_transform(roles_a, lambda n: spelt_roles(n)) AS roles_a,
            list_transform(roles_b, lambda n: spelt_roles(n)) AS roles_b,
            spelt_brackets(bracket) AS bracket,
            list_transform(context, lambda n: spelt_contexts(n)) AS context,
            spelt_patches(patch) AS patch
        ) FROM written_rows
    """)


def _folded(sheet: Sheet, name: str) -> str:
    name = unicodedata.normalize("NFC", name)
    return name if sheet.columns.case_sensitive else " ".join(name.casefold().split())
