"""Fill `raw_rows` from a table: trimmed, with lists and full-width digits read, and filtered."""

from pvp_pipeline.sources.files.layout import Layout
from pvp_pipeline.sources.files.options import BANS, OUTCOMES, PLAYERS, SIDES, SKILLS
from pvp_pipeline.sources.files.timestamps import unambiguous
from pvp_pipeline.store.database import Database, row, scalar

_LISTS = ("side_a", "side_b", "pick", *PLAYERS, *BANS, "role", "result")
# Names keep their spelling until it is known how the game spells them.
_NARROWED = (*OUTCOMES, *SKILLS, "team", "date", "signed_picks", "match_id", "where")
_KEPT = (*(option for option in SIDES if option != "team"), *PLAYERS, *BANS, "context")


def load(db: Database, query: str, layout: Layout) -> int:
    """Returns how many rows went to `filtered_rows` instead."""
    cells = [f"c{position}" for position in layout.used]
    tidied = ", ".join(f"coalesce(tidy({cell}), '') AS {cell}" for cell in cells)
    db.execute(f"""
        CREATE OR REPLACE TABLE raw_rows AS
        SELECT {tidied}, copies, row_number() OVER () AS row_id, source_row, broken FROM ({query})
    """)
    # As a filter above, this would be pushed under the merge and trim every single row.
    db.execute("DELETE FROM raw_rows WHERE " + " AND ".join(f"{cell} = ''" for cell in cells))
    narrowed = set(layout.cells(*_NARROWED)) - set(layout.cells(*_KEPT))
    changes = [
        *((c, f"may_be_list({c})", f"as_list({c})") for c in sorted(set(layout.cells(*_LISTS)))),
        *((c, f"strlen({c}) <> length({c})", f"narrow({c})") for c in sorted(narrowed)),
    ]
    asked = ", ".join(f"bool_or({test})" for _, test, _ in changes)
    needed = row(db, f"SELECT {asked} FROM raw_rows")
    for (cell, test, value), is_needed in zip(changes, needed, strict=True):
        if is_needed:
            db.execute(f"UPDATE raw_rows SET {cell} = {value} WHERE {test}")
    return _filter(db, layout) if layout.tests else 0


def _filter(db: Database, layout: Layout) -> int:
    passes = " AND ".join(
        test.sql(cell, unambiguous(cell), is_patch=cell == layout.cell("patch_column"))
        for test, cell in zip(layout.tests, layout.cells("where"), strict=True)
    )
    db.execute(f"CREATE OR REPLACE TABLE filtered_rows AS FROM raw_rows WHERE NOT ({passes})")
    db.execute("DELETE FROM raw_rows WHERE row_id IN (SELECT row_id FROM filtered_rows)")
    return int(scalar(db, "SELECT coalesce(sum(copies), 0) FROM filtered_rows"))
