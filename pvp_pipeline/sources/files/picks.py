"""Teams out of cells."""

from collections.abc import Sequence

from pvp_pipeline.sources.files.sheet import Sheet
from pvp_pipeline.store.database import literal, row

_NO_SEPARATOR = ("", "none")


def picks(sheet: Sheet, side: str, whole: Sequence[str]) -> str:
    """SQL for a side's list of picks. A cell that is one of the names `whole` is not split."""
    if "signed_picks" in sheet.layout:
        return _signed(sheet, side)
    cells = sheet.layout.cells(side)
    if len(cells) == 1:
        # A player has one pick, whatever its name holds; a team's row may have several.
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


def _signed(sheet: Sheet, side: str) -> str:
    sign, places = 1 if side == "side_a" else -1, sheet.layout.positions["signed_picks"]
    names = ", ".join(literal(sheet.table.header[place].strip()) for place in places)
    return f"list_where([{names}], [coalesce(n = {sign}, false) FOR n IN {_signs(sheet)}])"


def signed_fault(sheet: Sheet) -> str:
    if "signed_picks" not in sheet.layout:
        return "NULL::VARCHAR"
    odd = f"list_contains([coalesce(n IN (-1, 0, 1), false) FOR n IN {_signs(sheet)}], false)"
    return f"CASE WHEN {odd} THEN 'a signed pick is not 1, -1 or 0' END"


def _signs(sheet: Sheet) -> str:
    cells = ", ".join(sheet.layout.cells("signed_picks"))
    return f"[if(s = '', 0, TRY_CAST(replace(s, chr(8722), '-') AS DOUBLE)) FOR s IN [{cells}]]"
