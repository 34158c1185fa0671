"""What a source is."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from pvp_pipeline.game_config import GameConfig
from pvp_pipeline.store.database import Database


@dataclass(frozen=True)
class Request:
    """One batch of raw files to read. `origin` names it in messages.

    `known_names` are the elements, contexts and patches that the game's other batches hold.
    """

    db: Database
    files: list[Path]
    origin: str
    batch_id: str
    config: GameConfig
    scratch: Path
    options: Mapping[str, str] = field(default_factory=dict)
    known_names: Mapping[str, list[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Reading:
    """What a source knows about its rows. `notices` and `credit` appear in the reports.

    `left_out_file` lists unusable rows for the user, and is kept with the staged rows.
    """

    sided: bool = True
    synthetic: bool = False
    credit: str = ""
    notices: tuple[str, ...] = ()
    left_out_file: Path | None = None


class Source(Protocol):
    """A module with these two functions."""

    def settings(self, config: GameConfig, batch_id: str) -> object:
        """The part of the configuration that `read` uses. When it changes, rows are read again."""

    def read(self, request: Request) -> Reading:
        """Define the relation `source_rows`.

        It needs `patch`, `picks_a` and `picks_b` (lists of names), `wins_a` and `wins_b`. It may
        have `draws`, `context` (a list), `match_id`, `group_id`, `skill_a`, `skill_b`,
        `played_at`, `left_out` (why a row does not count) and `copies` (rows it stands for).
        """
