"""What a report needs beside the partition's warehouse tables."""

from dataclasses import dataclass
from pathlib import Path

from pvp_pipeline.store.partition import Build


@dataclass(frozen=True)
class Subject:
    """`history` holds a few earlier patches, oldest first. `display_names` may not exist."""

    game: str
    patch: str
    synthetic: bool
    stale: bool
    credits: tuple[str, ...]
    notices: tuple[str, ...]
    history: tuple[tuple[str, Build], ...]
    display_names: Path
