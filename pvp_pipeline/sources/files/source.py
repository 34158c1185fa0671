"""The source for a user's own file."""

from pvp_pipeline.game_config import GameConfig
from pvp_pipeline.sources.base import Reading, Request, Source
from pvp_pipeline.sources.calendar import install_calendar
from pvp_pipeline.sources.files.directions import SECOND_LISTING, same_games_twice
from pvp_pipeline.sources.files.mapping import map_rows
from pvp_pipeline.sources.files.sheet import Sheet
from pvp_pipeline.sources.files.unusable import account_for_unusable_rows
from pvp_pipeline.store.database import literal, scalar

USER_FILE = "file"


def settings(config: GameConfig, batch_id: str) -> object:
    columns = config.columns_for(batch_id)
    return columns.model_dump(exclude_defaults=True), config.calendar if columns.date else None


def read(request: Request) -> Reading:
    db, config = request.db, request.config
    columns = config.columns_for(request.batch_id)
    sheet = Sheet.open(db, request.files[0], request.scratch, request.origin, columns, outcome=True)
    sheet.load_merged()
    if not sheet.count():
        raise sheet.error("it has a header but no rows.")
    install_calendar(db, config.calendar)
    counts = map_rows(sheet, request.known_names, has_calendar=bool(config.calendar))
    left_out_file = account_for_unusable_rows(sheet, request.scratch / "left_out.csv")
    _check_skill(sheet)
    _check_dates(sheet)
    twice = counts.is_count_table and "match_id" not in sheet.layout and same_games_twice(sheet)
    rows = "FROM stg_user_rows"
    if twice:
        rows = f"""
            SELECT r.* REPLACE (
                coalesce(left_out, if(d.a IS NULL, NULL, {literal(SECOND_LISTING)})) AS left_out
            )
            FROM stg_user_rows AS r LEFT JOIN directions AS d
                ON r.patch = d.patch AND r.context = d.context
                AND list_sort(picks_a) = d.a AND list_sort(picks_b) = d.b
        """
    db.execute(f"CREATE VIEW source_rows AS {rows}")
    return Reading(
        sided=not (sheet.layout.winner_first or twice or columns.neutral_sides),
        notices=tuple(sheet.notices),
        left_out_file=left_out_file,
    )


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


SOURCES = (Source(USER_FILE, "stg_user_rows", read, settings),)
