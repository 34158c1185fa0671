"""Patch calendars: which patch a date falls in."""

import csv
from collections.abc import Mapping
from datetime import date
from pathlib import Path

from pvp_pipeline.errors import PvpError
from pvp_pipeline.store.database import Database, literal

BEFORE_CALENDAR = "played before the first patch in the calendar"


def install_calendar(db: Database, calendar: Mapping[str, date]) -> None:
    """Define the SQL function `patch_on(timestamp)`, which is null before the first patch."""
    latest_first = sorted(calendar.items(), key=lambda item: item[1], reverse=True)
    cases = " ".join(f"WHEN t >= DATE '{day}' THEN {literal(patch)}" for patch, day in latest_first)
    db.execute(f"CREATE OR REPLACE MACRO patch_on(t) AS CASE WHEN false THEN '' {cases} END")


def read_calendar(path: Path) -> dict[str, date]:
    """From a CSV file of patch and first day (YYYY-MM-DD), with or without a header."""
    lines = path.read_text("utf-8-sig", errors="replace").splitlines()
    delimiter = max(",;\t", key="".join(lines).count)
    calendar = {}
    for number, cells in enumerate(csv.reader(lines, delimiter=delimiter), 1):
        patch, day = [*map(str.strip, cells), "", ""][:2]
        try:
            calendar[patch] = date.fromisoformat(day[:10])
        except ValueError:
            if (patch or day) and (number > 1 or day[:1].isdigit()):
                raise PvpError(
                    f"{path}, row {number}: expected a patch and then its first day as "
                    f"YYYY-MM-DD, but found {day!r}."
                ) from None
    if not calendar:
        raise PvpError(f"{path} lists no patches.")
    return calendar
