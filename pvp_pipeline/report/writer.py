"""Write one partition's report folder."""

import json
from pathlib import Path
from typing import Any

from pvp_pipeline.report.pages import render
from pvp_pipeline.report.subject import Subject
from pvp_pipeline.report.summary import summarise
from pvp_pipeline.spreadsheet import write_csv
from pvp_pipeline.store.database import Database


def write_report(db: Database, subject: Subject, folder: Path) -> dict[str, Any]:
    """`db` holds the partition's published tables. Returns the contents of `report.json`."""
    summary = summarise(db, subject)
    text = json.dumps(summary, indent=1, ensure_ascii=False, allow_nan=False)
    (folder / "report.json").write_text(text, "utf-8")
    (folder / "index.html").write_text(render("report.html", report=summary), "utf-8")
    for name in ("ratings", "measures", "counter_tables"):
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            write_csv(db.sql(f"FROM {name} LIMIT 100000").df(), file)
    return summary
