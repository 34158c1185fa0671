"""Whether a file is a new version of one that the game holds."""

import hashlib
import logging
from pathlib import Path
from typing import Literal

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import Columns
from pvp_pipeline.store.records import Batch

log = logging.getLogger(__name__)

OnChange = Literal["ask", "replace", "add"]

# Two tiny files can begin alike by chance.
_LEAST_TELLING_BYTES = 1000


def earlier_version(batch: Batch, path: Path, on_change: OnChange) -> bool:
    if batch.options["path"] == str(path.resolve()):
        return True
    if on_change == "replace" and batch.origin == path.name:
        return True
    (seal,) = batch.raw.files.values()
    return _LEAST_TELLING_BYTES <= seal.size < path.stat().st_size and _starts_with(path, batch)


def supersedes(path: Path, earlier: list[Batch], columns: Columns, on_change: OnChange) -> bool:
    """Whether a new file stands in for its earlier versions, or holds other games."""
    if on_change == "replace" and not earlier:
        raise PvpError(
            f"The game holds no earlier {path.name} to replace. To drop a file of another name, "
            "use `pvp files --remove`."
        )
    if on_change != "ask" or not earlier:
        return on_change == "replace"
    if all(_starts_with(path, batch) for batch in earlier):
        log.info("%s begins with all of %s, so it replaces it.", path.name, earlier[0].origin)
        return True
    if columns.match_id:
        return False
    raise PvpError(
        f"{path.name} has changed since it was added, and without --match-id its games cannot be "
        "told from the earlier ones. Use --replace to drop the earlier version, or --add if it "
        "holds only new games."
    )


def _starts_with(path: Path, batch: Batch) -> bool:
    (seal,) = batch.raw.files.values()
    digest, left = hashlib.sha256(), seal.size
    with path.open("rb") as file:
        while left and (chunk := file.read(min(left, 2**20))):
            digest.update(chunk)
            left -= len(chunk)
    return digest.hexdigest() == seal.sha256
