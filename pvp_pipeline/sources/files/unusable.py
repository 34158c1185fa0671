"""Rows that cannot be used: list a few for the user, or stop at many. No player is quoted."""

from pathlib import Path

from pvp_pipeline.sources.calendar import BEFORE_CALENDAR
from pvp_pipeline.sources.files.sheet import Sheet
from pvp_pipeline.spreadsheet import write_csv
from pvp_pipeline.store.database import literal, row

# Past this share, the options are more likely wrong than the rows. One bad row is always let by.
_MOST_UNUSABLE = 0.05
_UNUSABLE = f"left_out IS NOT NULL AND left_out <> {literal(BEFORE_CALENDAR)}"


def account_for_unusable_rows(sheet: Sheet, path: Path) -> Path | None:
    """Write the few unusable rows to `path`; stop if there are many."""
    totals = f"SELECT sum(copies), sum(copies) FILTER ({_UNUSABLE}) FROM stg_user_rows"
    total, unusable = row(sheet.db, totals)
    if not unusable:
        return None
    if not sheet.numbered:
        sheet.load_numbered()
    many = unusable > max(_MOST_UNUSABLE * total, 1) or unusable == total
    cells = ", ".join(map(sheet.shown, sheet.layout.used))
    rows = sheet.db.execute(f"""
        SELECT source_row, left_out, {cells}
        FROM (SELECT unnest(row_numbers) AS source_row, left_out FROM stg_user_rows)
        JOIN raw_rows USING (source_row) WHERE {_UNUSABLE}
        ORDER BY source_row {"LIMIT 3" if many else ""}
    """).df()
    rows.columns = ["row", "reason", *(sheet.table.header[n].strip() for n in sheet.layout.used)]
    examples = [
        f"row {number}, {reason}: {', '.join(repr(cell[:40]) for cell in values)}"
        for number, reason, *values in rows.head(3).itertuples(index=False)
    ]
    if many:
        advice = "Mend the file or the options."
        if "result" in sheet.layout and rows["reason"].iloc[0].endswith("result"):
            advice = (
                "Say what the results mean with --a-wins, --b-wins and --draw, or mend the file."
            )
        raise sheet.error(
            f"{unusable:,} of {total:,} rows cannot be used, so nothing was added. {advice}\n  "
            + "\n  ".join(examples)
        )
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        write_csv(rows, file)
    sheet.notice(f"{unusable:,} of {total:,} rows cannot be used; the first is {examples[0]}.")
    return path
