"""The index of every game and patch."""

import json
from pathlib import Path

from pvp_pipeline.report.pages import render
from pvp_pipeline.store.atomic import write_atomically


def write_index(reports: Path, folders: list[Path]) -> None:
    """`folders` are the published reports, by game and then oldest patch first."""
    entries = [
        (folder.relative_to(reports).as_posix(), json.loads((folder / "report.json").read_bytes()))
        for folder in folders
    ]
    write_atomically(reports / "index.html", render("index.html", entries=entries))
