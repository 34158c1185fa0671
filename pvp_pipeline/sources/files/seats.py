"""Byes and empty seats, which are not picks."""

import re
from collections import Counter

from pvp_pipeline.sources.files.sheet import Sheet
from pvp_pipeline.sources.files.spelling import folded
from pvp_pipeline.store.database import literal

BYE = "bye"

_BYE = re.compile(r"\W*(bye|no opponent)\W*")
# A bare None or NA can be a name, so it is only asked about.
_EMPTY = re.compile(r"[-\u2013\u2014]+|\W*(empty|vacant)( seat| slot)?\W*|[(<\[]none[)>\]]")
_DOUBTFUL = ("none", "n/a", "null", "nan", "unknown", "?", "-1")
_LISTS = ("picks", "players", "roles")


def clear_seats(sheet: Sheet, picks: Counter[str]) -> None:
    """Define `mapped_rows`: `spelt_rows` without empty seats, and with byes marked. Such names
    are taken out of `picks`."""
    stated = {folded(name) for name in sheet.columns.empty}
    byes = [name for name in picks if _BYE.fullmatch(folded(name))]
    empty = [name for name in picks if _EMPTY.fullmatch(folded(name)) or folded(name) in stated]
    empty += [""] * ("blank" in stated)
    if doubtful := [name for name in picks if folded(name) in _DOUBTFUL and name not in empty]:
        sheet.notice(
            f"{doubtful[0]!r} is read as a pick. If it marks an empty seat, name it with --empty."
        )
    if named := [name for name in empty if name]:
        sheet.notice(f"{named[0]!r} is read as an empty seat, not as a pick.")
    rows = _cleared(byes, empty) if byes or empty or "" in picks else "FROM spelt_rows"
    sheet.db.execute(f"CREATE OR REPLACE VIEW mapped_rows AS {rows}")
    for name in (*byes, *empty, ""):
        picks.pop(name, None)


def _cleared(byes: list[str], empty: list[str]) -> str:
    marks = f"[{', '.join(map(literal, [*byes, *empty]))}]::VARCHAR[]"
    blanks_a, blanks_b = (f"len(list_filter(picks_{s}, lambda p: p = ''))" for s in "ab")
    kept = ", ".join(
        # One player may stand for a whole side.
        f"if(len({kind}_{s}) = len(picks_{s}), list_where({kind}_{s}, taken_{s}), {kind}_{s}) "
        f"AS {kind}_{s}"
        for kind in _LISTS
        for s in "ab"
    )
    taken = ", ".join(
        f"[NOT (list_contains({marks}, p) OR (smaller AND p = '')) FOR p IN picks_{s}] AS taken_{s}"
        for s in "ab"
    )
    # As many blanks on each side are a smaller game. A blank on one side is a missing pick.
    return f"""
        SELECT * EXCLUDE (smaller, taken_a, taken_b) REPLACE ({kept}, CASE
            WHEN NOT list_contains(taken_a, true) OR NOT list_contains(taken_b, true)
                THEN coalesce(nullif(fault, 'teams of different sizes'), {literal(BYE)})
            ELSE fault
        END AS fault)
        FROM (
            SELECT *, {taken} FROM (
                SELECT *, {blanks_a} = {blanks_b}
                    AND {blanks_a} < least(len(picks_a), len(picks_b)) AS smaller
                FROM spelt_rows
            )
        )
    """
