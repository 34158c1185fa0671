"""A way to read a file."""

from dataclasses import dataclass, field
from typing import Any

from pvp_pipeline.errors import PvpError

Options = dict[str, Any]


@dataclass(frozen=True)
class Candidate:
    """With a `doubt` it is only offered, never taken unasked. `extras` are options that would
    fit but that only the user can vouch for. `export` is the title of a known export."""

    options: Options
    doubt: str | None = None
    extras: Options = field(default_factory=dict)
    export: str | None = None


class UnusableError(PvpError):
    """The table was understood, and cannot be rated. The message follows the file's name."""
