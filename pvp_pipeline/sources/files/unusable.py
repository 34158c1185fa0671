"""Rows that cannot be used: list a few for the user, or stop at many. No player is quoted."""

import shlex
from pathlib import Path

from pvp_pipeline.sources.calendar import BEFORE_CALENDAR
from pvp_pipeline.sources.files.filters import FILTERED
from pvp_pipeline.sources.files.inference.sample import take_sample
from pvp_pipeline.sources.files.inference.summaries import summary_test
from pvp_pipeline.sources.files.layout import MANY_SIDES
from pvp_pipeline.sources.files.mapping import number_rows
from pvp_pipeline.sources.files.seats import BYE
from pvp_pipeline.sources.files.sheet import Sheet
from pvp_pipeline.spreadsheet import write_csv
from pvp_pipeline.store.database import literal, row, scalar

# Past this share, the options are more likely wrong than the rows. One bad row is always let by.
_MOST_UNUSABLE = 0.05
# SQL for rows that are left out through a fault, and not by design.
UNUSABLE = f"left_out NOT IN ({', '.join(map(literal, (BEFORE_CALENDAR, BYE, FILTERED)))})"
_MOST_QUOTED_CELLS = 14


def account_for_unusable_rows(sheet: Sheet, path: Path, lenient: bool = False) -> Path | None:
    """Write the few unusable rows to `path`; stop if there are many, unless `lenient`."""
    totals = f"SELECT sum(copies), sum(copies) FILTER ({UNUSABLE}) FROM stg_user_rows"
    total, unusable = row(sheet.db, totals)
    if not unusable:
        return None
    number_rows(sheet)
    many = not lenient and (unusable > max(_MOST_UNUSABLE * total, 1) or unusable == total)
    blamed = f"SELECT unnest(row_ids) AS row_id, left_out FROM stg_user_rows WHERE {UNUSABLE}"
    sheet.db.execute(f"CREATE OR REPLACE TABLE blamed AS {blamed}")
    # The commonest fault is the one to mend first.
    order = "count(*) OVER (PARTITION BY left_out) DESC, row_id LIMIT 3" if many else "row_id"
    rows = sheet.db.execute(f"""
        SELECT source_row, left_out, {", ".join(map(sheet.shown, sheet.layout.used))}
        FROM blamed JOIN raw_rows USING (row_id) ORDER BY {order}
    """).df()
    rows.columns = ["row", "reason", *(sheet.table.header[n].strip() for n in sheet.layout.used)]
    examples = [
        f"row {number}, {reason}: {', '.join(repr(c[:40]) for c in cells[:_MOST_QUOTED_CELLS])}"
        for number, reason, *cells in rows.head(3).itertuples(index=False)
    ]
    share = f"{unusable:,} of {total:,} rows cannot be used"
    if "team" in sheet.layout:
        at_fault = scalar(sheet.db, "SELECT count(*) FROM blamed")
        share = (
            f"{at_fault:,} of {sheet.count():,} rows cannot be used, which spoils {unusable:,} of "
            f"{total:,} games"
        )
    if many:
        advice = _advice(sheet, rows["reason"].iloc[0])
        raise sheet.error("\n  ".join([f"{share}, so nothing was added. {advice}", *examples]))
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        write_csv(rows, file)
    sheet.notice(f"{share}; the first is {examples[0]}.")
    return path


def _advice(sheet: Sheet, reason: str) -> str:
    layout = sheet.layout
    if reason == "more than two sides":
        return f"{MANY_SIDES} Leave them out with --where, or check --team and --match-id."
    if "result" in layout and reason == "missing or unknown result":
        return (
            "Say what the results mean with --a-wins, --b-wins and --draw, leave those rows out "
            "with --where, or mend the file."
        )
    if reason == "missing pick" and "team" in layout:
        sample = take_sample(sheet.db, sheet.table)
        picks = [sample.columns[place] for place in layout.positions["pick"]]
        if test := summary_test(sample, picks):
            return f"They look like summary rows. Leave them out with --where {shlex.quote(test)}."
    if reason == "missing pick" and len(layout.cells("side_a", "pick")) > 1:
        return "If a blank is an empty seat, use --empty blank. Otherwise mend the file."
    return "Mend the file or the options, or leave those rows out with --where."
