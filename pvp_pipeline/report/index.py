"""The index of every game and patch."""

from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from pvp_pipeline.report.brief import BRIEF_FILE, Brief
from pvp_pipeline.report.pages import render, styles
from pvp_pipeline.store.atomic import write_atomically


@dataclass(frozen=True)
class _Entry:
    """`brief` is None for a report that cannot be read."""

    folder: Path
    brief: Brief | None


def write_index(reports: Path, folders: list[Path]) -> None:
    """`folders` are the published reports, by game and then oldest patch first."""
    games = []
    for key, own in groupby(folders, lambda folder: folder.parent.name):
        entries = [_Entry(folder.relative_to(reports), _brief(folder)) for folder in own]
        latest = next((entry.brief for entry in reversed(entries) if entry.brief), None)
        games.append({"key": key, "entries": entries, "latest": latest})
    page = render("index.html", games=games, styles=styles("base", "tables", "index"))
    write_atomically(reports / "index.html", page)


def _brief(folder: Path) -> Brief | None:
    try:
        return Brief.model_validate_json((folder / BRIEF_FILE).read_bytes())
    except (OSError, ValueError):
        return None
