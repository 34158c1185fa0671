"""Work out the column options of something about to be followed, as `pvp analyze` would."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import Columns
from pvp_pipeline.sources.files.formats.opening import DataFile
from pvp_pipeline.sources.files.options import has_shape, updated
from pvp_pipeline.sources.files.settling import Settled, UnsureError, settle
from pvp_pipeline.sources.followed import queries, snapshots
from pvp_pipeline.sources.followed.connections import label
from pvp_pipeline.sources.followed.locations import files_at, is_url
from pvp_pipeline.sources.followed.options import Follow
from pvp_pipeline.store.database import connect
from pvp_pipeline.store.home import Home

log = logging.getLogger(__name__)

_FILES_TRIED = 3


def columns_for(
    home: Home,
    follow: Follow,
    saved: Columns,
    given: Mapping[str, object],
    chosen: Mapping[str, Settled],
) -> Columns:
    """They are settled once, since a few new rows would be too little to go by. `chosen` answers
    an earlier `UnsureError`."""
    if has_shape(updated(Columns(), given)):
        return follow.columns
    inferred: list[tuple[str, Settled]] = []
    doubts: list[UnsureError] = []
    with home.scratch() as scratch, connect(scratch) as db:
        for origin, path in _samples(home, follow, scratch):
            file = DataFile(db, path, path.parent, origin, follow.columns.encoding)
            # Any other fault is named when the file is read.
            with suppress(PvpError):
                try:
                    found = chosen.get(origin) or settle(file, saved, given)
                except UnsureError as doubt:
                    doubts.append(doubt)
                    continue
                if not found.inferred:
                    return found.columns
                inferred.append((origin, found))
    for origin, found in inferred[:1]:
        log.info("%s", found.explained(origin))
        return found.columns
    if doubts:
        raise doubts[0]
    return follow.columns


def _samples(home: Home, follow: Follow, scratch: Path) -> Iterator[tuple[str, Path]]:
    if is_url(follow.location):
        queries.write_sample(follow, scratch / "sample.csv")
        yield label(follow), scratch / "sample.csv"
        return
    names, sizes = files_at(follow.location, home.root), {}
    for path in names:
        with suppress(OSError):
            sizes[path] = path.stat().st_size
    for number, path in enumerate(sorted(sizes, key=lambda p: -sizes[p])[:_FILES_TRIED]):
        copy = scratch / str(number) / "sample"
        copy.parent.mkdir()
        with suppress(PvpError, OSError):
            snapshots.take(path, sizes[path], copy, names[path], None, quiet=False)
            yield names[path], copy
