"""One batch a week, however it arrives."""

from datetime import date

SOURCE = "aoestats"


def week_id(start: date) -> str:
    return f"week-{start}"


def origin(start: date) -> str:
    return f"aoestats week of {start}"
