"""The source for a user's own file."""

import re

from pvp_pipeline.game_config import GameConfig
from pvp_pipeline.sources.base import Reading, Request, Source
from pvp_pipeline.sources.calendar import install_calendar
from pvp_pipeline.sources.files import dates
from pvp_pipeline.sources.files.directions import counted_once, same_games_twice
from pvp_pipeline.sources.files.filters import FILTERED
from pvp_pipeline.sources.files.formats.opening import DataFile
from pvp_pipeline.sources.files.inference.words import PICK, words_of
from pvp_pipeline.sources.files.mapping import map_rows
from pvp_pipeline.sources.files.options import has_shape
from pvp_pipeline.sources.files.order import row_position
from pvp_pipeline.sources.files.sheet import Sheet
from pvp_pipeline.sources.files.unusable import account_for_unusable_rows
from pvp_pipeline.store.database import literal, scalar

USER_FILE = "file"


def settings(config: GameConfig, batch_id: str) -> object:
    columns = config.columns_for(batch_id)
    return columns.model_dump(exclude_defaults=True), config.calendar if columns.date else None


def read(request: Request) -> Reading:
    encoding = request.config.columns_for(request.batch_id).encoding
    file = DataFile(request.db, request.files[0], request.scratch, request.origin, encoding)
    return read_file(file, request)


def read_file(file: DataFile, request: Request) -> Reading:
    db, config = request.db, request.config
    sheet = Sheet.of(file, config.columns_for(request.batch_id), outcome=True)
    sheet.load_merged()
    if not sheet.count():
        if sheet.filtered:
            raise sheet.error(f"all {sheet.filtered:,} rows are filtered out. Check --where.")
        raise sheet.error("it has a header but no rows.")
    install_calendar(db, config.calendar)
    has_calendar = bool(config.calendar)
    counts = map_rows(sheet, request.known_names, config.merge, has_calendar=has_calendar)
    left_out_file = account_for_unusable_rows(
        sheet, request.scratch / "left_out.csv", request.lenient
    )
    _check_skill(sheet)
    _check_dates(sheet)
    _check_picks(sheet)
    twice = "match_id" not in sheet.layout and same_games_twice(sheet, counts.is_count_table)
    games = f"({counted_once()})" if twice else "stg_user_rows"
    rows = f"SELECT *, {row_position(sheet, counts.is_count_table)} AS row_position FROM {games}"
    if sheet.filtered:
        rows = f"{rows} UNION ALL BY NAME {_filtered_rows(sheet, has_calendar)}"
    db.execute(f"CREATE VIEW source_rows AS {rows}")
    # Teams that are told apart only by who won have no order.
    by_result = "team" in sheet.layout and sheet.layout.cell("team") == sheet.layout.cell("result")
    return Reading(
        sided=not (sheet.layout.winner_first or by_result or twice or sheet.columns.neutral_sides),
        notices=tuple(sheet.notices),
        left_out_file=left_out_file,
    )


def _filtered_rows(sheet: Sheet, has_calendar: bool) -> str:
    patch = dates.patch(sheet, has_calendar=has_calendar)
    return f"""
        SELECT spelt_patches(nullif({patch}, '')) AS patch, {literal(FILTERED)} AS left_out,
            sum(copies)::BIGINT AS copies
        FROM (SELECT *, {dates.timestamp(sheet)} AS played_at FROM filtered_rows) GROUP BY 1
    """


def _check_skill(sheet: Sheet) -> None:
    if "skill_a" in sheet.layout or "skill" in sheet.layout:
        query = "SELECT sum(copies) FROM stg_user_rows WHERE skill_a IS NULL OR skill_b IS NULL"
        if unrated := scalar(sheet.db, query):
            if unrated == sheet.count():
                raise sheet.error("the skill columns hold no numbers.")
            sheet.notice(f"{unrated:,} rows have no skill figure and count as between equals.")


def _check_dates(sheet: Sheet) -> None:
    query = "SELECT sum(copies) FROM stg_user_rows WHERE played_at IS NULL AND left_out IS NULL"
    if "date" in sheet.layout and (undated := scalar(sheet.db, query)):
        sheet.notice(f"{undated:,} rows have no date that could be read; see --date-format.")


def _check_picks(sheet: Sheet) -> None:
    """Beside `winner_deck` and `loser_deck`, `winner` and `loser` are probably people."""
    if has_shape(sheet.columns) or not sheet.layout.winner_first:
        return
    picks = [name.strip() for name in sheet.table.header if PICK & set(words_of(name))]
    won, lost = ([n for n in picks if re.search(mark, n.lower())] for mark in ("win", "los"))
    if won and lost:
        sheet.notice(
            f"the columns winner and loser are read as the picks. If they are players, use "
            f"--winner {won[0]!r} --loser {lost[0]!r} --player-a winner --player-b loser."
        )


SOURCES = (Source(USER_FILE, "stg_user_rows", read, settings),)
