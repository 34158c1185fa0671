"""SQL for dates that can be read in only one way."""

from pvp_pipeline.store.database import literal

_TIMES = ("", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p")
_NAMED_MONTHS = ("%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y", "%d-%b-%Y", "%d-%b-%y")


def unambiguous(cell: str) -> str:
    # Unix time, a spreadsheet's day number, or anything that starts with the year.
    return (
        rf"CASE WHEN regexp_full_match({cell}, '\d{{9,10}}(\.\d+)?') "
        f"THEN epoch_ms(({cell}::DOUBLE * 1000)::BIGINT) "
        rf"WHEN regexp_full_match({cell}, '\d{{12,13}}') THEN epoch_ms({cell}::BIGINT) "
        rf"WHEN regexp_full_match({cell}, '[3-6]\d{{4}}(\.\d+)?') "
        f"THEN TIMESTAMP '1899-12-30' + to_seconds(round({cell}::DOUBLE * 86400)) "
        rf"WHEN regexp_full_match({cell}, '\d{{8}}') THEN try_strptime({cell}, '%Y%m%d') "
        rf"WHEN regexp_matches({cell}, '^\d{{8}}T\d{{6}}') "
        f"THEN try_strptime({cell}[:15], '%Y%m%dT%H%M%S') "
        rf"WHEN regexp_matches({cell}, '^\d{{4}}[-/]') "
        f"THEN coalesce(TRY_CAST({cell} AS TIMESTAMPTZ)::TIMESTAMP, TRY_CAST({cell} AS TIMESTAMP)) "
        f"ELSE {parsed(cell, _NAMED_MONTHS)} END"
    )


def parsed(text: str, days: tuple[str, ...]) -> str:
    formats = ", ".join(literal(day + time) for day in days for time in _TIMES)
    return f"try_strptime({text}, [{formats}])"
