"""Line up two versions of a file that has no match ids. Each is an array of its rows' digests."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

Digests = NDArray[np.uint64]

# Separate games do not come in the same order for this many rows, or this many different rows.
TELLING_ROWS, _TELLING_KINDS = 50, 10
_MOST_ANCHORS, _LEAST_COMPARED = 200, 30


def opening(rows: Digests) -> bytes | None:
    """The fewest first rows that tell a file from all others; None if it is too short."""
    kinds = set()
    for count, digest in enumerate(rows[:TELLING_ROWS].tolist(), 1):
        kinds.add(digest)
        if len(kinds) == _TELLING_KINDS or count == TELLING_ROWS:
            return rows[:count].tobytes()
    return None


def shared_start(old: Digests, new: Digests) -> int:
    """How many first rows are the same."""
    same = old[: len(new)] == new[: len(old)]
    return len(same) if same.all() else int(same.argmin())


def place(old: Digests, new: Digests) -> int | None:
    """The row of `old` from which `new` stands in for it: 0 for a longer or corrected file, and
    more for a window that has moved on. None where they seem to be different games."""
    if shared_start(old, new) == min(len(old), len(new)):
        return 0
    # Sorted files of a few picks agree for long stretches, whatever games they hold.
    if len(old) > 2 and np.mean(old[1:] == old[:-1]) > 0.6:
        return None
    start = _anchored(old, new)
    if start is not None and _share_kept(old[start:][: 2 * len(new)], new) >= 0.4:
        return start
    size = min(len(old), len(new))
    compared = size if size >= _LEAST_COMPARED else len(old)
    chance = float(np.sum((np.unique(old, return_counts=True)[1] / len(old)) ** 2))
    if np.sum(old[:size] == new[:size]) >= compared * (1 + chance) / 2:
        return 0
    # Rows that are all different can be recognised in any order.
    return 0 if chance < 1.2 / len(old) and _share_kept(old, new) >= 0.95 else None


def carries_on(old: Digests, new: Digests) -> bool:
    """The stricter test for a file of another name: nearly all that overlaps is the same."""
    return shared_start(old, new) == len(new) or _share_kept(old, new) >= 0.95


def stops_short(old: Digests, new: Digests) -> bool:
    """Whether a corrected file seems to have been caught while it was being written."""
    shorter = len(new) < 0.9 * len(old) - 2
    return shorter and not np.array_equal(old[-2:], new[-2:])


def _anchored(old: Digests, new: Digests) -> int | None:
    """By the first run of new rows that occurs once among the old."""
    size, text = len(opening(new) or b"") // new.itemsize, old.tobytes()
    for at in range(0, len(new) - size + 1, size)[:_MOST_ANCHORS] if size else ():
        run = new[at : at + size]
        found = text.find(run.tobytes())
        varied = np.count_nonzero(run[1:] != run[:-1]) >= _TELLING_KINDS - 1
        if varied and found >= 0 and text.find(run.tobytes(), found + 1) < 0:
            start = max(found // old.itemsize - at, 0)
            # Rows deleted before the anchor would pass for a window's move.
            nearby = range(max(start - min(at, TELLING_ROWS), 0), start + 1)
            agreeing = {n: shared_start(old[n:], new[:size]) for n in nearby}
            if nearby[0] == 0 and old[0] == new[0]:
                return 0
            return max(nearby, key=lambda n: (agreeing[n], n))
    return None


def _share_kept(old: Digests, new: Digests) -> float:
    return (Counter(old.tolist()) & Counter(new.tolist())).total() / len(old)
