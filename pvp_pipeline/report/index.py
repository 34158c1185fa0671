"""The index of every game and patch, under any alarms."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from pvp_pipeline.alarms.ledger import Standing
from pvp_pipeline.report.brief import BRIEF_FILE, Brief
from pvp_pipeline.report.pages import render, styles
from pvp_pipeline.store.atomic import write_atomically
from pvp_pipeline.store.names import fingerprint, safe_name

# More would push the reports off the first screen, so the rest fold away.
_UNFOLDED = 5
_LABELS = {
    "breach": "Breach",
    "failed_fetch": "Failed fetch",
    "failed_run": "Failed run",
    "stalled_feed": "Stalled feed",
}


@dataclass(frozen=True)
class _Entry:
    """`brief` is None for a report that cannot be read."""

    folder: Path
    brief: Brief | None


def write_index(reports: Path, folders: list[Path], alarms: Sequence[Standing] = ()) -> None:
    """`folders` are the published reports, by game and then oldest patch first."""
    games = []
    for key, own in groupby(folders, lambda folder: folder.parent.name):
        entries = [_Entry(folder.relative_to(reports), _brief(folder)) for folder in own]
        latest = next((entry.brief for entry in reversed(entries) if entry.brief), None)
        games.append({"key": key, "entries": entries, "latest": latest})
    listed = [
        {"standing": each, "label": _LABELS[each.alarm.kind], "link": _link(reports, each, folders)}
        for each in alarms
    ]
    page = render(
        "index.html",
        games=games,
        alarms=listed[:_UNFOLDED],
        more_alarms=listed[_UNFOLDED:],
        mark=_mark(alarms),
        styles=styles("base", "tables", "index"),
    )
    write_atomically(reports / "index.html", page)


def shows(reports: Path, alarms: Sequence[Standing]) -> bool:
    """Whether the index has just these alarms. One that is not there has none."""
    path = reports / "index.html"
    found = re.search(rb'data-alarms="(\w+)"', path.read_bytes()) if path.exists() else None
    return found[1].decode() == _mark(alarms) if found else not alarms


def _mark(alarms: Sequence[Standing]) -> str:
    return fingerprint([(each.subject, each.alarm.lines, each.alarm.since) for each in alarms])


def _link(reports: Path, each: Standing, folders: list[Path]) -> str | None:
    folder = Path(each.key, safe_name(each.alarm.patch or ""))
    return f"{folder.as_posix()}/index.html" if reports / folder in folders else None


def _brief(folder: Path) -> Brief | None:
    try:
        return Brief.model_validate_json((folder / BRIEF_FILE).read_bytes())
    except (OSError, ValueError):
        return None
