"""Take in one changed file: as new games, as more of a file already read, or as its correction."""

import logging
import time
import uuid
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.files.source import USER_FILE
from pvp_pipeline.sources.followed import merging, snapshots
from pvp_pipeline.sources.followed.ledger import Bookmark, SeenFile, Stamp, stamp
from pvp_pipeline.sources.followed.options import Follow
from pvp_pipeline.sources.followed.recognition import Cut, Recogniser
from pvp_pipeline.sources.followed.rows import Rows
from pvp_pipeline.sources.followed.shapes import Shape
from pvp_pipeline.store.database import literal, row, scalar

log = logging.getLogger(__name__)

# Two tiny files can be alike by chance.
_LEAST_TELLING_BYTES = 1000
_QUIET_SECONDS = 600


@dataclass(frozen=True)
class Found:
    path: Path
    name: str
    stamp: Stamp

    @property
    def age(self) -> float:
        return time.time() - self.stamp[1] / 1e9


@dataclass
class Intake:
    """Give it files oldest first, so that a rotated file comes before the one that took its name.
    It keeps `seen` up to date, and lists in `taken_over` batches of `pvp analyze` to remove."""

    rows: Rows
    follow: Follow
    seen: dict[str, SeenFile]
    taken_over: set[str] = field(default_factory=set)
    _cuts: list[Cut] = field(default_factory=list)
    _reread: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._by_content: dict[tuple[str, int | None], tuple[str, SeenFile]] = {
            (s.sha256, None): (p, s) for p, s in self.seen.items()
        } | {(s.sha256, s.stamp[1]): (p, s) for p, s in self.seen.items() if s.stamp}
        self._by_inode = {s.stamp[2]: (p, s) for p, s in self.seen.items() if s.stamp}
        dated = [(s.stamp[1], s.holder) for s in self.seen.values() if s.stamp]
        newest = max(dated, default=(0, ""))[1]
        self._recogniser = Recogniser(self.rows, self.follow.on_change, newest, self._cuts)

    def take(self, file: Found) -> None:
        sha256 = snapshots.digest(file.path, file.stamp[0])
        if twin := self._twin(file, sha256):
            entry = twin.model_copy(update={"stamp": file.stamp, "gone": False})
        else:
            entry = self._read_on(file, sha256) or self._read_whole(file, sha256)
            self._take_over(file)
        self.seen[str(file.path)] = entry

    def settle(self) -> None:
        rows = self.rows
        if self._cuts:
            cuts = ", ".join(f"({literal(h)}, {start}, {turn})" for h, start, turn in self._cuts)
            rows.drop(f"""
                FROM known SEMI JOIN (VALUES {cuts}) AS cuts (whose, start, until)
                ON holder = whose AND n >= start AND turn < until
            """)
        if rows.columns.match_id and rows.turn:
            merging.by_match_id(rows)
        if self._reread:
            merging.by_content(rows, f"holder IN ({', '.join(map(literal, self._reread))})")

    def _twin(self, file: Found, sha256: str) -> SeenFile | None:
        """The same bytes, read before here or under another name."""
        own, (size, modified, _) = self.seen.get(str(file.path)), file.stamp
        telling = size >= _LEAST_TELLING_BYTES
        same = own is not None and own.sha256 == sha256
        if own and own.stamp and same and (telling or not own.gone or own.stamp[1] == modified):
            return own
        if not telling and (copied := self._by_content.get((sha256, None))):
            # Copied aside and then emptied, as logrotate does.
            path, entry = Path(copied[0]), copied[1]
            there = path != file.path and not entry.gone and path.exists()
            if there and entry.stamp and snapshots.digest(path, size) != sha256:
                self._has_left(*copied)
                return entry
        found = self._by_content.get((sha256, None if telling else modified))
        return (
            found[1] if found and found[1].stamp and (self._has_left(*found) or telling) else None
        )

    def _has_left(self, path: str, entry: SeenFile) -> bool:
        """If so that is noted, and whatever has the name now is another file."""
        if Path(path).exists() and stamp(Path(path).stat()) == entry.stamp:
            return False
        if self.seen[path] is entry:
            self.seen[path] = entry.model_copy(update={"gone": True})
        return True

    def _read_on(self, file: Found, sha256: str) -> SeenFile | None:
        """Read only the lines after a bookmark, where all before it is as it was."""
        own = self.seen.get(str(file.path))
        old_path, renamed = self._by_inode.get(file.stamp[2], ("", None))
        for entry in (own, renamed if old_path != str(file.path) else None):
            if not entry or not (mark := entry.bookmark) or mark.offset > file.stamp[0]:
                continue
            # A deleted file's name and inode are used again.
            doubtful = mark.offset < _LEAST_TELLING_BYTES and entry.gone
            if doubtful or snapshots.digest(file.path, mark.offset) != mark.sha256:
                continue
            if entry is not own and not (self._has_left(old_path, entry) and mark.rows > 2):
                continue
            try:
                shape, snapshot = self._load(file, mark)
            except PvpError:
                return None  # such as a key that these few lines lack; the whole file will tell
            if not self.rows.columns.match_id:
                self._cuts.append((entry.holder, mark.rows, self.rows.turn + 1))
            elif mark.unended is not None:
                unended = f"holder = {literal(entry.holder)} AND digest = {mark.unended}"
                self.rows.drop(f"FROM known WHERE {unended} AND n = {mark.rows}")
            with file.path.open("rb") as text:
                head_lines = text.read(mark.head).count(b"\n")
            before = mark.lines - head_lines
            self.rows.add(shape, entry.holder, file.name, first=mark.rows, lines_before=before)
            return self._entry(file, sha256, entry.holder, shape, snapshot, mark.rows, head_lines)
        return None

    def _read_whole(self, file: Found, sha256: str) -> SeenFile:
        rows, own = self.rows, self.seen.get(str(file.path))
        shape, snapshot = self._load(file, None)
        holder, first, skip = own.holder if own else self._by_name.get(file.name), 0, 0
        count, line = row(rows.db, "SELECT count(*), min(line) FROM part")
        if not count:
            # Perhaps a file that is being written anew, whose rows are still its own.
            empty = SeenFile(holder=holder or _new_holder(), stamp=file.stamp, sha256=sha256)
            return empty.model_copy(update={"gone": bool(own and own.gone)})
        moved_on = own is not None and (own.gone or self._is_elsewhere(file, own))
        earlier, unused = holder, _new_holder()
        if not rows.columns.match_id:
            holder, first, skip = self._recogniser.recognise(
                file.name, shape, earlier, unused, moved_on=moved_on
            )
            for path, other in list(self.seen.items()) if holder not in (earlier, unused) else ():
                if other.holder == holder and not other.gone:
                    self._has_left(path, other)
        elif holder and self.follow.on_change == "replace" and not moved_on:
            self._cuts.append((holder, 0, rows.turn + 1))
        elif holder:
            self._reread.append(holder)
        holder = holder or unused
        rows.add(shape, holder, file.name, skip=skip, first=first, on_trial=holder == unused)
        entry = self._entry(file, sha256, holder, shape, snapshot, first, line - 1)
        self._by_content.setdefault((sha256, None), (str(file.path), entry))
        return entry

    def _load(self, file: Found, after: Bookmark | None) -> tuple[Shape, snapshots.Snapshot]:
        db, target = self.rows.db, self.rows.scratch / "snapshot"
        quiet = file.age > _QUIET_SECONDS
        snapshot = snapshots.take(file.path, file.stamp[0], target, file.name, after, quiet=quiet)
        shape = self.rows.load(target, file.name)
        if snapshot.taken and len(shape.header) - 1 in shape.positions(self.rows.columns.match_id):
            # An id that is cut short would replace the match that has that id.
            size, last = f"length({shape.cells[-1]})", "(SELECT max(rowid) FROM part)"
            usual = f"(SELECT {size} FROM part WHERE rowid = {last} - 1)"
            whole = f"coalesce({size} >= {usual}, {quiet})"
            if scalar(db, f"DELETE FROM part WHERE rowid = {last} AND NOT {whole}"):
                snapshot = snapshots.Snapshot(target, snapshot.end, held_back=True)
        if snapshot.held_back:
            log.warning("The last line of %s is unfinished; it waits for the rest.", file.name)
        return shape, snapshot

    def _entry(
        self,
        file: Found,
        sha256: str,
        holder: str,
        shape: Shape,
        snapshot: snapshots.Snapshot,
        first: int,
        head_lines: int,
    ) -> SeenFile:
        mark = None
        if snapshot.end:
            summary = f"SELECT count(*), arg_max({shape.digest}, rowid) FROM part"
            count, last = row(self.rows.db, summary)
            unended = last if snapshot.taken else None
            count += first - (unended is not None)
            mark = snapshots.bookmark(file.path, snapshot.end, head_lines + 1, count, unended)
        # A line that was held back may pass once the file is quiet; and one that changed while it
        # was read may not be what the bookmark says.
        waits = snapshot.held_back and file.age <= _QUIET_SECONDS
        if snapshots.digest(file.path, file.stamp[0]) != sha256:
            mark, waits = None, True
        return SeenFile(
            holder=holder, stamp=None if waits else file.stamp, sha256=sha256, bookmark=mark
        )

    def _is_elsewhere(self, file: Found, own: SeenFile) -> bool:
        return any(
            other.holder == own.holder and not other.gone and path != str(file.path)
            for path, other in self.seen.items()
        )

    @cached_property
    def _by_name(self) -> dict[str, str]:
        """Holders that the ledger does not know: it was lost, or a run died before writing it."""
        query = f"""
            SELECT DISTINCT file, holder FROM known
            WHERE turn = 0 AND starts_with(batch, {literal(self.rows.name + "-")})
        """
        listed = {entry.holder for entry in self.seen.values()}
        return {
            f: holder for f, holder in self.rows.db.sql(query).fetchall() if holder not in listed
        }

    def _take_over(self, file: Found) -> None:
        """A file that `pvp analyze` added must not count a second time."""
        for batch_id, (path, size, sha256) in self._analyzed.items():
            likely = path == str(file.path) or _LEAST_TELLING_BYTES <= size <= file.stamp[0]
            if likely and snapshots.digest(file.path, size) == sha256:
                log.info("%s was added before; it is followed from now on.", file.name)
                self.taken_over.add(batch_id)

    @cached_property
    def _analyzed(self) -> dict[str, tuple[str | None, int, str]]:
        return {
            batch.id: (batch.options.get("path"), seal.size, seal.sha256)
            for batch in self.rows.game.batches
            if batch.source == USER_FILE
            for seal in batch.raw.files.values()
        }


def _new_holder() -> str:
    return uuid.uuid4().hex[:12]
