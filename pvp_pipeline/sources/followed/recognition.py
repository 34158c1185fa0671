"""Tell whose games a file holds when they have no match ids, from the order of its rows."""

import logging
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.followed import overlap
from pvp_pipeline.sources.followed.overlap import Digests
from pvp_pipeline.sources.followed.rows import Rows
from pvp_pipeline.sources.followed.shapes import Shape
from pvp_pipeline.sources.followed.snapshots import UnfinishedError
from pvp_pipeline.store.database import literal, row, scalar

log = logging.getLogger(__name__)

# A holder's rows from a position on, if added before a turn, are withdrawn.
Cut = tuple[str, int, int]


@dataclass
class Recogniser:
    """`newest` is the holder of the latest file read. It adds to `cuts` what a file corrects."""

    rows: Rows
    on_change: str
    newest: str
    cuts: list[Cut]
    _latest: tuple[str, Digests] | None = None

    def recognise(
        self, name: str, shape: Shape, own: str | None, unused: str, *, moved_on: bool
    ) -> tuple[str, int, int]:
        """For the rows in `part`: their holder, the position of the first, and how many are held.
        `own` held the file's last version, unless that has `moved_on`. New games get `unused`."""
        query = f"SELECT {shape.digest} AS digest FROM part ORDER BY rowid"
        new = self.rows.db.sql(query).fetchnumpy()["digest"]
        holder, first, held = self._line_up(name, shape, new, own, moved_on)
        if holder is None and (opening := overlap.opening(new)):
            self._openings[opening] = unused
        self._latest = holder or unused, new
        return holder or unused, first, held

    def _line_up(
        self, name: str, shape: Shape, new: Digests, own: str | None, moved_on: bool
    ) -> tuple[str | None, int, int]:
        alike = self._alike(new)
        replace, held = self.on_change == "replace" and not moved_on, 0
        for holder in dict.fromkeys(filter(None, (*alike, own))):
            positions, old = self._sequence(holder)
            held = len(old) if holder == own else held
            if not len(old) or (holder == own and moved_on and overlap.opening(old) is None):
                continue
            mirrored = replace and holder == own
            if (start := 0 if mirrored else overlap.place(old, new)) is None:
                continue
            if holder != own and not overlap.carries_on(old[start:], new):
                continue
            same = overlap.shared_start(old[start:], new)
            if same < len(new) and not mirrored and overlap.stops_short(old[start:], new):
                raise UnfinishedError(
                    f"{name} ends sooner than it did (if that is meant, use --replace)"
                )
            # Positions have gaps only where a batch has been removed.
            first = int(positions[start + same - 1]) + 1 - same if same else int(positions[start])
            if same < len(new) or mirrored:
                self.cuts.append((holder, first + same, self.rows.turn + 1))
                if start + same < len(old):
                    log.info("%s has been corrected; its new rows replace the old.", name)
            return holder, first, same
        settled = moved_on or self.on_change == "add"
        if own and held and not settled and not self._has_other_dates(shape, own):
            raise PvpError(
                f"{name} has been rewritten, and without --match-id its games cannot be told "
                "from the earlier ones. Follow it again with --replace if such a file corrects its "
                "earlier version, or with --add if it holds only new games."
            )
        return None, 0, 0

    def _alike(self, new: Digests) -> list[str | None]:
        """Holders that have the file's first rows: at their start, as in a copy or a cumulative
        export, or anywhere in the latest, as in an export of the last few days."""
        if (opening := overlap.opening(new)) is None:
            return []
        if self._latest is None:
            self._latest = self.newest, self._sequence(self.newest)[1]
        holder, rows = self._latest
        return [self._openings.get(opening), holder if opening in rows.tobytes() else None]

    def _sequence(self, holder: str) -> tuple[Digests, Digests]:
        """The positions and digests of a holder's rows."""
        query = f"SELECT n, turn, digest FROM known WHERE holder = {literal(holder)} ORDER BY n"
        found = self.rows.db.sql(query).fetchnumpy()
        kept = np.ones(len(found["n"]), bool)
        for _, start, until in (cut for cut in self.cuts if cut[0] == holder):
            kept &= (found["n"] < start) | (found["turn"] >= until)
        return found["n"][kept], found["digest"][kept]

    def _has_other_dates(self, shape: Shape, holder: str) -> bool:
        """Whether the file's dates are all new, and its games not the old ones dated anew."""
        date = shape.value(self.rows.columns.date)
        old = f"SELECT mark FROM known WHERE holder = {literal(holder)}"
        summary = f"SELECT count({date}), count(*), count_if({date} IN ({old})) FROM part"
        dated, count, shared = row(self.rows.db, summary)
        same_size = count == scalar(self.rows.db, f"SELECT count(*) FROM ({old})")
        return bool(dated and not shared) and not (
            same_size and self._same_but_dates(shape, holder)
        )

    def _same_but_dates(self, shape: Shape, holder: str) -> bool:
        """Gives the new rows the old dates, row by row, and compares."""
        cell = f"c{shape.positions(self.rows.columns.date)[0]}"
        query = f"""
            SELECT count(*) >= {overlap.TELLING_ROWS} AND avg(({shape.digest} = digest)::INT) > 0.9
            FROM (SELECT * EXCLUDE ({cell}) FROM part) POSITIONAL JOIN (
                SELECT mark AS {cell}, digest FROM known
                WHERE holder = {literal(holder)} ORDER BY n
            )
        """
        return bool(scalar(self.rows.db, query))

    @cached_property
    def _openings(self) -> dict[bytes, str]:
        query = f"""
            SELECT holder, list(digest ORDER BY n) FROM known
            WHERE n < {overlap.TELLING_ROWS} AND turn = 0 AND holder <> {literal(self.rows.name)}
            GROUP BY holder
        """
        found = self.rows.db.sql(query).fetchall()
        openings = {overlap.opening(np.array(rows, np.uint64)): holder for holder, rows in found}
        return {start: holder for start, holder in openings.items() if start}
