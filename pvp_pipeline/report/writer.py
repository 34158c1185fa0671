"""Write one partition's report folder."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from pvp_pipeline.errors import PvpError
from pvp_pipeline.report.brief import BRIEF_FILE, Brief
from pvp_pipeline.report.exports import write_exports
from pvp_pipeline.report.headline import findings
from pvp_pipeline.report.leaders import category_leaders
from pvp_pipeline.report.names import DisplayNames, load_names
from pvp_pipeline.report.page_data import page_data
from pvp_pipeline.report.pages import embedded, render, scripts, styles
from pvp_pipeline.report.picks import typical_picks
from pvp_pipeline.report.subject import Subject
from pvp_pipeline.report.summary import summarise
from pvp_pipeline.report.verdict import verdict
from pvp_pipeline.store.database import Database

_STYLES = ("base", "tables", "report", "charts")
_SCRIPTS = (
    *("dom", "format", "data", "table", "plots", "grid", "mastery"),
    *("figures", "tiers", "candidates", "more_games", "counters", "diagram", "dominance", "meta"),
    *(
        "matchups",
        "lookup",
        "elements",
        "pick",
        "pick_map",
        "draft",
        "slices",
        "history",
        "daily",
        "changes",
        "quality",
        "main",
    ),
)


def write_report(db: Database, subject: Subject, folder: Path) -> dict[str, Any]:
    """`db` holds the partition's published tables. Returns the contents of `report.json`."""
    names, subject = _names(subject)
    leaders = category_leaders(db, names)
    typical = typical_picks(db, names)
    for row in leaders:
        row["typical_picks"] = typical.get((row["supported"], row["m"], row["category"]), [])
    summary = summarise(db, subject, names, leaders)
    page = render(
        "report.html",
        report=summary,
        verdict=verdict(summary),
        findings=findings(summary),
        exports=write_exports(db, summary, names, folder),
        data=embedded(page_data(db, summary, leaders, names)),
        styles=styles(*_STYLES),
        scripts=scripts(*_SCRIPTS),
    )
    text = json.dumps(summary, indent=1, ensure_ascii=False, allow_nan=False)
    (folder / "report.json").write_text(text, "utf-8")
    (folder / BRIEF_FILE).write_text(Brief.of(summary).model_dump_json(), "utf-8")
    (folder / "index.html").write_text(page, "utf-8")
    return summary


def _names(subject: Subject) -> tuple[DisplayNames, Subject]:
    """A slip in a hand-edited names file costs the names, not the report."""
    path = subject.display_names
    try:
        return load_names(path), subject
    except PvpError as error:
        notice = f"Display names were not used. {str(error).replace(str(path), path.name)}"
        return DisplayNames(), replace(subject, notices=(*subject.notices, notice))
