"""Dates, and the patch each row belongs to."""

import duckdb

from pvp_pipeline.sources.files.sheet import Sheet
from pvp_pipeline.store.database import literal

_TIMES = ("", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p")
_NAMED_MONTHS = ("%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y", "%d-%b-%Y", "%d-%b-%y")
_PERIODS = {"day": "%Y-%m-%d", "week": "%G-W%V", "month": "%Y-%m", "year": "%Y"}


def played_at(sheet: Sheet) -> str:
    """SQL for the date column as a UTC timestamp; null where it is no date."""
    if "date" not in sheet.layout:
        return "NULL::TIMESTAMP"
    return sheet.by_value("date", _timestamp(sheet))


def _timestamp(sheet: Sheet) -> str:
    cell = sheet.layout.cell("date")
    if sheet.columns.date_format:
        stated = f"try_strptime({cell}, {literal(sheet.columns.date_format)})::TIMESTAMP"
        try:
            sheet.count(f"{stated} IS NULL", "date")
        except duckdb.Error as error:
            raise sheet.error(f"--date-format: {str(error).splitlines()[0]}") from None
        return stated
    # Unix time, a spreadsheet's day number, or anything that starts with the year.
    unambiguous = (
        rf"CASE WHEN regexp_full_match({cell}, '\d{{9,10}}(\.\d+)?') "
        f"THEN epoch_ms(({cell}::DOUBLE * 1000)::BIGINT) "
        rf"WHEN regexp_full_match({cell}, '\d{{12,13}}') THEN epoch_ms({cell}::BIGINT) "
        rf"WHEN regexp_full_match({cell}, '[3-6]\d{{4}}(\.\d+)?') "
        f"THEN TIMESTAMP '1899-12-30' + to_seconds(round({cell}::DOUBLE * 86400)) "
        rf"WHEN regexp_full_match({cell}, '\d{{8}}') THEN try_strptime({cell}, '%Y%m%d') "
        rf"WHEN regexp_matches({cell}, '^\d{{4}}[-/]') "
        f"THEN coalesce(TRY_CAST({cell} AS TIMESTAMPTZ)::TIMESTAMP, TRY_CAST({cell} AS TIMESTAMP)) "
        f"ELSE {_parsed(cell, _NAMED_MONTHS)} END"
    )
    if not sheet.count(f"{cell} <> '' AND {unambiguous} IS NULL", "date"):
        return unambiguous
    slashed = f"regexp_replace({cell}, '[-.]', '/', 'g')"
    day_first, month_first = (
        _parsed(slashed, (f"{order}/%y", f"{order}/%Y")) for order in ("%d/%m", "%m/%d")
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
    return f"coalesce({unambiguous}, {month_first if only_month else day_first})"


def _parsed(text: str, days: tuple[str, ...]) -> str:
    formats = ", ".join(literal(day + time) for day in days for time in _TIMES)
    return f"try_strptime({text}, [{formats}])"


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
