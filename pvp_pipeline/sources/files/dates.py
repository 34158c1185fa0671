"""Dates, and the patch each row belongs to."""

import duckdb

from pvp_pipeline.sources.files.sheet import Sheet
from pvp_pipeline.sources.files.timestamps import parsed, unambiguous
from pvp_pipeline.store.database import literal

_PERIODS = {"day": "%Y-%m-%d", "week": "%G-W%V", "month": "%Y-%m", "year": "%Y"}


def played_at(sheet: Sheet) -> str:
    """SQL for the date column as a UTC timestamp; null where it is no date."""
    if "date" not in sheet.layout:
        return "NULL::TIMESTAMP"
    return sheet.by_value("date", timestamp(sheet))


def timestamp(sheet: Sheet) -> str:
    """The same, worked out for each row."""
    if "date" not in sheet.layout:
        return "NULL::TIMESTAMP"
    cell = sheet.layout.cell("date")
    if sheet.columns.date_format:
        stated = f"try_strptime({cell}, {literal(sheet.columns.date_format)})::TIMESTAMP"
        try:
            sheet.count(f"{stated} IS NULL", "date")
        except duckdb.Error as error:
            raise sheet.error(f"--date-format: {str(error).splitlines()[0]}") from None
        return stated
    certain = unambiguous(cell)
    if not sheet.count(f"{cell} <> '' AND {certain} IS NULL", "date"):
        return certain
    slashed = f"regexp_replace({cell}, '[-.]', '/', 'g')"
    day_first, month_first = (
        parsed(slashed, (f"{order}/%y", f"{order}/%Y")) for order in ("%d/%m", "%m/%d")
    )
    only_day, only_month = (
        sheet.count(f"{one} IS NOT NULL AND {other} IS NULL", "date")
        for one, other in ((day_first, month_first), (month_first, day_first))
    )
    doubtful = sheet.common(cell, f"{day_first} <> {month_first}", 1)
    if bool(only_day) == bool(only_month) and (doubtful or only_day):
        raise sheet.error(
            f"dates such as {(doubtful or sheet.common(cell))[0]!r} could have the day or the "
            "month first. Say which with --date-format, such as %d/%m/%Y or %m/%d/%Y."
        )
    return f"coalesce({certain}, {month_first if only_month else day_first})"


def patch(sheet: Sheet, *, has_calendar: bool) -> str:
    """SQL for the patch, given a `played_at` column."""
    columns = sheet.columns
    if "patch_column" in sheet.layout:
        cell = sheet.layout.cell("patch_column")
        stored_as_numbers = sheet.layout.positions["patch_column"][0] in sheet.table.decimal_columns
        if stored_as_numbers and sheet.count(rf"regexp_full_match({cell}, '\d+\.\d')"):
            sheet.notice(
                "patches are stored as numbers, so 9.10 cannot be told from 9.1. If the game has "
                "both, store the column as text."
            )
        return cell
    if columns.period == "quarter":
        return "year(played_at) || '-Q' || quarter(played_at)"
    if columns.period:
        return f"strftime(played_at, '{_PERIODS[columns.period]}')"
    if "date" in sheet.layout and has_calendar and not columns.patch:
        return "patch_on(played_at)"
    return literal(columns.patch.strip() if columns.patch else "all")
