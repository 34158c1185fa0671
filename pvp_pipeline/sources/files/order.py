"""Whether a file's rows are in order of play, in the reverse of it, or in neither."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike
from pyarrow.compute import greater, less

from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.sources.files.options import PLAYERS
from pvp_pipeline.sources.files.sheet import Sheet
from pvp_pipeline.store.database import scalar

_NOWHERE = "NULL::BIGINT"
# Values are sorted if they step back at most this share as often as they would by chance,
_SORTED_SHARE = 0.1
# and chance would have them do so this many times.
_LEAST_TELLING_STEPS = 5


def row_position(sheet: Sheet, is_count_table: bool) -> str:
    """SQL for a game's place in the file, counted from the end that was played first. It is null
    without players, and where the rows are not in order of play."""
    if is_count_table or not sheet.layout.cells(*PLAYERS):
        return _NOWHERE
    games = sheet.db.sql("""
        SELECT list_min(row_ids) AS row_id, epoch_us(played_at) AS time,
            sign(wins_a - wins_b) AS result
        FROM stg_user_rows WHERE result IS NOT NULL ORDER BY row_id
    """).fetchnumpy()
    dated = np.flatnonzero(~np.ma.getmaskarray(games["time"]))
    steps = np.diff(np.asarray(games["time"])[dated])
    forwards, backwards = np.all(steps >= 0), np.all(steps <= 0)
    if not (forwards or backwards):
        return _NOWHERE
    new_date = np.zeros(len(games["row_id"]), bool)
    new_date[dated[1:]] = steps != 0
    date = np.cumsum(new_date)
    if _is_sorted(pa.array(np.asarray(games["result"])), date, one_way=False) or any(
        _is_sorted(names, date, one_way=True) for names in _names(sheet, games["row_id"])
    ):
        return _NOWHERE
    last = scalar(sheet.db, "SELECT max(row_id) FROM raw_rows")
    return "list_min(row_ids)" if forwards else f"{last + 1} - list_min(row_ids)"


def _names(sheet: Sheet, row_ids: ArrayLike) -> Iterator[pa.Array]:
    """These rows of each column that holds picks, players or results."""
    held = sheet.db.sql("SELECT row_id FROM raw_rows").fetchnumpy()["row_id"]
    rows = np.searchsorted(held, np.asarray(row_ids))
    for cell in sheet.layout.cells("side_a", "side_b", "pick", "result", *PLAYERS):
        yield sheet.db.sql(f"SELECT lower({cell}) FROM raw_rows").to_arrow_table()[0].take(rows)


def _is_sorted(values: pa.Array, date: Array, *, one_way: bool) -> bool:
    """Whether the rows of each date were sorted by `values`, rising or falling. A player may keep
    a pick for many games, so runs of a name are not enough: they must also go `one_way`."""
    tied = date[1:] == date[:-1]
    steps = (np.asarray(step(values[1:], values[:-1]))[tied].sum() for step in (less, greater))
    back, onward = sorted(steps)
    if not onward or back > _SORTED_SHARE * tied.sum() or (one_way and 4 * back > onward):
        return False
    if back and 2 * onward > tied.sum():
        return False  # names that take turns, round after round
    counts = pa.table({"date": date, "value": values}).group_by(["date", "value"])
    dates, _, sizes = counts.aggregate([([], "count_all")]).columns
    # Shuffled, n values in groups of size c change n - sum(c * c) / n times, half of them back.
    by_chance = (len(date) - np.sum(np.square(sizes) / np.bincount(date)[dates])) / 2
    return bool(by_chance >= _LEAST_TELLING_STEPS and back <= _SORTED_SHARE * by_chance)
