"""Numbers as people write them: decimal commas, thousands separators, per cent signs."""

from pvp_pipeline.sources.files.options import SKILLS
from pvp_pipeline.sources.files.sheet import Sheet

_COUNTS = ("wins_a", "wins_b", "draws", "games")
_NUMERIC = (*_COUNTS, "win_rate", *SKILLS, "score_a", "score_b", "score")
# Could be a thousands separator or a decimal mark: 1.234 or 1,234.
_EITHER = r"-?[1-9]\d{0,2}[.,]\d{3}"


def number(sheet: Sheet, option: str) -> str:
    """SQL for an option's column as a DOUBLE; null where it is no number."""
    if option not in sheet.layout:
        return "NULL::DOUBLE"
    decimal = _decimal_mark(sheet, option)
    thousands = "," if decimal == "." else "."
    text = _bare(sheet.layout.cell(option))
    grouped = rf"-?\d{{1,3}}([{thousands}]\d{{3}})+([{decimal}]\d+)?"
    return sheet.by_value(
        option,
        f"TRY_CAST(CASE WHEN regexp_full_match({text}, '{grouped}') "
        f"OR NOT contains({text}, '{thousands}') "
        f"THEN replace(replace({text}, '{thousands}', ''), ',', '.') END AS DOUBLE)",
    )


def _bare(cell: str) -> str:
    return rf"replace(regexp_replace({cell}, '[%''\s\x{{a0}}\x{{202f}}]', '', 'g'), chr(8722), '-')"


def _decimal_mark(sheet: Sheet, option: str) -> str:
    if sheet.columns.decimal:
        return sheet.columns.decimal
    own = _bare(sheet.layout.cell(option))
    # The column's own values speak first, then the file's other numbers.
    for each in [option, *(o for o in _NUMERIC if o in sheet.layout)]:
        text = _bare(sheet.layout.cell(each))
        clear = f"NOT regexp_full_match({text}, '{_EITHER}')"
        dots, commas = (
            sheet.count(rf"{clear} AND regexp_full_match({text}, '[^{mark}]*[{mark}]\d+')", each)
            for mark in ".,"
        )
        if dots or commas:
            return "," if commas > dots else "."
    either = f"regexp_full_match({own}, '{_EITHER}')"
    if not sheet.count(either, option):
        return "."
    doubtful = sheet.common(own, either, 1)
    if option in _COUNTS and sheet.count(f"NOT regexp_matches({own}, '[.,]000$')"):
        return "." if "," in doubtful[0] else ","
    if option not in _COUNTS and "." in doubtful[0] and sheet.table.delimiter != ";":
        return "."
    raise sheet.error(
        f"in the column {sheet.title(option)!r}, {doubtful[0]} could hold a decimal mark or a "
        "thousands separator. Say which mark is the decimal one: --decimal , or --decimal ."
    )
