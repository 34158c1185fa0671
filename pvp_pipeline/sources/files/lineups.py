"""SQL for what goes with the picks: who played them, in which roles, and what was banned."""

from collections.abc import Sequence

from pvp_pipeline.sources.files.picks import split
from pvp_pipeline.sources.files.sheet import Sheet
from pvp_pipeline.store.database import literal

NO_LIST = "NULL::VARCHAR[]"


def players(sheet: Sheet, option: str, picks: str) -> str:
    """A list of ids: one for each of the list `picks`, or one for them all."""
    cells = sheet.layout.cells(option)
    if not cells:
        return NO_LIST
    if len(cells) == 1 and not sheet.any(_may_be_list(sheet, cells[0])):
        return f"[player_id({cells[0]})]"
    if len(cells) > 1:
        ids = f"[{', '.join(f'player_id({cell})' for cell in cells)}]"
        return f"if(len({picks}) = {len(cells)}, {ids}, [''])"
    (cell,), pieces = cells, split(sheet, cells[0])
    # An id may hold the separator, so it is split only where that gives a player for each pick.
    return f"""CASE
        WHEN len({pieces}) = len({picks})
            THEN list_transform({pieces}, lambda p: player_id(tidy(p)))
        WHEN starts_with({cell}, chr(31)) THEN [player_id(if(len({pieces}) = 1, {cell}[2:], ''))]
        ELSE [player_id({cell})] END"""


def _may_be_list(sheet: Sheet, cell: str) -> str:
    separator = literal(sheet.columns.separator or "+")
    return f"starts_with({cell}, chr(31)) OR contains({cell}, {separator})"


def roles(sheet: Sheet, picks: str) -> str:
    if "role" in sheet.layout:
        cell = sheet.layout.cell("role")
        return (
            f"if(len({picks}) = 1, [{cell}], list_resize({split(sheet, cell)}, len({picks}), ''))"
        )
    if not (names := [name.strip() for name in sheet.columns.roles]):
        return NO_LIST
    listed = f"[{', '.join(map(literal, names))}]"
    return f"if(len({picks}) = {len(names)}, {listed}, list_transform({picks}, lambda p: ''))"


def bans(sheet: Sheet, whole: Sequence[str]) -> str:
    lists = [
        split(sheet, cell, whole) if len(cells) == 1 else split(sheet, cell, lists_only=True)
        for option in ("bans_a", "bans_b", "bans")
        for cells in [sheet.layout.cells(option)]
        for cell in cells
    ]
    return f"flatten([{', '.join(lists)}])" if lists else NO_LIST
