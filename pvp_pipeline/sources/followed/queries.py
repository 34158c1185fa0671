"""Bring in what has changed in a followed query."""

import csv
import json
import logging
from collections.abc import Collection, Sequence
from datetime import UTC, datetime, timedelta
from itertools import accumulate
from pathlib import Path
from typing import Any

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import GameConfig
from pvp_pipeline.models.games.compositions import JOINER
from pvp_pipeline.sources.base import Store
from pvp_pipeline.sources.followed import merging
from pvp_pipeline.sources.followed.connections import (
    Connection,
    Result,
    connected,
    label,
    single_select,
)
from pvp_pipeline.sources.followed.ledger import Bound, Ledger, SeenQuery, Span
from pvp_pipeline.sources.followed.options import Follow
from pvp_pipeline.sources.followed.rows import Rows, open_rows
from pvp_pipeline.sources.followed.shapes import Shape
from pvp_pipeline.sources.followed.spans import BLANKS, Spans, merged, quoted
from pvp_pipeline.store.database import literal, scalar
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.names import fingerprint

log = logging.getLogger(__name__)

# Every refresh checks this many of the newest rows, so its cost to the database is bounded.
RECENT_ROWS = 1_000_000
_CHECK_ALL_AFTER = timedelta(days=7)
# With no ids, more rows than this vanishing is more likely a moving window than corrections.
_MOST_WITHDRAWN = 0.05
_SAMPLE_ROWS = 20_000


def read_query(game: Game, config: GameConfig, name: str, follow: Follow, store: Store) -> None:
    ledger, now = Ledger.of(game), datetime.now(UTC)
    with game.home.scratch() as scratch, connected(follow) as connection:
        spans = _spans(connection, follow)
        settings = fingerprint(follow.model_dump(), spans.names, spans.column)
        seen = ledger.queries.get(name)
        seen = seen if seen and seen.settings == settings else SeenQuery(settings=settings)
        old = {BLANKS: seen.blanks, **dict(enumerate(seen.spans))}
        tops = [span.top for span in seen.spans if span.top is not None]
        tops += spans.tops_after(tops[-1] if tops else None)
        first = _first_to_check(seen, now)
        found = old | spans.measured(tops, first)
        changed = [n for n, span in found.items() if span != old.get(n, Span(top=span.top))]
        if changed:
            whole = not any(span.rows for n, span in found.items() if n not in changed)
            had = sum(old[number].rows for number in changed if number in old)
            # Where rows have no id, one that has gone can be judged only beside all the rest.
            for numbers in (changed, list(found)):
                _download(spans, tops, numbers, scratch / "rows.csv")
                with open_rows(game, config, name, spans.column) as rows:
                    if _settle(rows, follow, scratch / "rows.csv", None if whole else had):
                        game = rows.commit(store)
                        break
                whole = True
    ledger.queries[name] = SeenQuery(
        settings=settings,
        blanks=found.pop(BLANKS),
        spans=merged([found[number] for number in sorted(found)]),
        all_checked=seen.all_checked if first else now,
    )
    ledger.save(game)


def _spans(connection: Connection, follow: Follow) -> Spans:
    """Any column gives the right rows. One that grows gives them with the least fetching."""
    rows = _rows(follow)
    names, nothing = connection.run(f"SELECT * FROM {rows} LIMIT 0")
    list(nothing)
    shape = Shape(header=tuple(names))
    since, key, date = (
        next((names[position] for position in shape.positions(option)), None)
        for option in (follow.since, follow.columns.match_id, follow.columns.date)
    )
    if follow.since and not since:
        raise PvpError(
            f"The query has no column {follow.since!r} for --since. Its columns are: "
            f"{', '.join(names)}."
        )
    if key and date and not since:
        known = f"SELECT {quoted(key)} FROM {rows} WHERE {quoted(key)} IS NOT NULL LIMIT 1"
        since = key if [type(value) for (value,) in connection.run(known)[1]] == [int] else date
    return Spans(connection, rows, names, since or key or date)


def _first_to_check(seen: SeenQuery, now: datetime) -> int:
    if seen.all_checked is None or now - seen.all_checked > _CHECK_ALL_AFTER:
        return 0
    newer = accumulate(span.rows for span in reversed(seen.spans[1:]))
    return sum(rows >= RECENT_ROWS for rows in newer)


def _download(spans: Spans, tops: Sequence[Bound], numbers: Collection[int], path: Path) -> None:
    _write(spans.fetch(tops, numbers), path)


def write_sample(follow: Follow, path: Path) -> None:
    with connected(follow) as connection:
        _write(connection.run(f"SELECT * FROM {_rows(follow)} LIMIT {_SAMPLE_ROWS}"), path)


def _rows(follow: Follow) -> str:
    return f"(\n{single_select(follow.query or '')}\n) AS q"


def _write(result: Result, path: Path) -> None:
    names, found = result
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_ALL)
        writer.writerow(names)
        writer.writerows([v if type(v) in (str, int) else _text(v) for v in r] for r in found)


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return "".join(JOINER + _text(item) for item in value)
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, bytes | memoryview):
        return value.hex()
    if isinstance(value, dict):
        return json.dumps(value, default=str)
    return "" if value is None else str(value)


def _settle(rows: Rows, follow: Follow, path: Path, had: int | None) -> bool:
    """Set the rows in `path` against those held. They are the whole result, or else spans that
    `had` so many rows before. False if that cannot be done without the whole."""
    own = f"holder = {literal(rows.name)}"
    held = scalar(rows.db, f"SELECT count(*) FROM known WHERE {own}")
    shape = rows.load(path, label(follow))
    rows.add(shape, rows.name, label(follow), on_trial=not held, first=held)
    if not scalar(rows.db, "SELECT count(*) FROM part") and had is None:
        return True  # an empty table is more likely being reloaded than the truth
    if rows.columns.match_id:
        blank = f"SELECT count(*) > 0 FROM known WHERE {own} AND turn = 0 AND key IS NULL"
        if had and (follow.on_change == "replace" or scalar(rows.db, blank)):
            return False
        if had is None and follow.on_change == "replace":
            now = "SELECT key FROM known WHERE turn > 0 AND key IS NOT NULL"
            rows.drop(f"FROM known WHERE {own} AND turn = 0 AND key NOT IN ({now})")
        merging.by_match_id(rows)
        if had is None:
            merging.by_content(rows, own)
            _withdraw(rows, follow, held)
        return True
    if had is not None:
        nearby = "(mark IS NULL OR mark IN (SELECT mark FROM known WHERE turn > 0))"
        return merging.by_content(rows, f"{own} AND {nearby}") == had
    merging.by_content(rows, own)
    _withdraw(rows, follow, held)
    return True


def _withdraw(rows: Rows, follow: Follow, held: int) -> None:
    """A row with no id that the query no longer gives was corrected, unless it is older than all
    that the query does give: purging old matches loses no games."""
    if follow.on_change == "add":
        return
    gone = "FROM unpaired"
    if follow.on_change == "ask":
        rank = "(coalesce(TRY_CAST(mark AS DOUBLE), 0), mark)"
        oldest = f"(SELECT arg_min(mark, {rank}) FROM copies WHERE turn > 0 AND mark IS NOT NULL)"
        # Rows as old as the oldest were purged, not corrected, if there are now fewer of them.
        shrank = f"(SELECT sum(if(turn > 0, 1, -1)) < 0 FROM copies WHERE mark = {oldest})"
        gone += f"""
            WHERE mark IS NULL OR if(
                mark = {oldest}, NOT {shrank}, {rank} > {rank.replace("mark", oldest)}
            )
        """
    count = scalar(rows.db, f"SELECT count(*) {gone}")
    if follow.on_change == "ask" and count > max(_MOST_WITHDRAWN * held, 1):
        raise PvpError(
            f"{label(follow)} no longer gives {count:,} of its {held:,} rows, and without "
            "--match-id a corrected game cannot be told from a purged one. Follow it again with "
            "--replace to keep only what it gives, or with --add to keep every row it has given."
        )
    if rows.drop(gone):
        log.warning("%s no longer gives %d rows, which no longer count.", label(follow), count)
