"""Files that list A against B and B against A: the same games, or separate ones?"""

from pvp_pipeline.sources.files.sheet import Sheet
from pvp_pipeline.store.database import literal, row, scalar

SECOND_LISTING = "second listing of the same games"
_LEAST_TELLING_PAIRS = 3

_DIRECTIONS = """
    CREATE OR REPLACE TABLE directions AS
    WITH totals AS (
        SELECT patch, context, list_sort(picks_a) AS a, list_sort(picks_b) AS b,
            sum(wins_a) AS wins, sum(wins_b) AS losses, sum(wins_a + wins_b + draws) AS games,
            sum(copies) AS listings
        FROM stg_user_rows WHERE left_out IS NULL GROUP BY ALL
    )
    SELECT x.patch, x.context, x.a, x.b, x.listings + y.listings > 2 AS repeated,
        -- Wins rebuilt from a rounded rate can be off by one game in ten thousand.
        x.games = y.games AND abs(x.wins - y.losses) <= x.games * 0.001 AS mirrored,
        abs(x.games - y.games) <= 0.1 * x.games AS as_many,
        pow(x.wins / x.games - y.losses / y.games, 2) / (0.25 / x.games + 0.25 / y.games)
            AS distance
    FROM totals AS x
    JOIN totals AS y ON x.patch = y.patch AND x.context = y.context AND x.a = y.b AND x.b = y.a
    WHERE x.a > x.b AND x.games > 0 AND y.games > 0
"""


def counted_once() -> str:
    """SQL for `stg_user_rows` with each game once. A mirror row holds both listings itself."""
    return f"""
        WITH mirrors AS (
            SELECT *, left_out IS NULL AND list_sort(picks_a) = list_sort(picks_b) AS mirror,
                -- Running totals, so that two rows of one game each make one game.
                sum(wins_a + wins_b) OVER earlier AS decided, sum(draws) OVER earlier AS drawn
            FROM stg_user_rows
            WINDOW earlier AS (
                PARTITION BY patch, context, list_sort(picks_a), list_sort(picks_b), left_out
                ORDER BY wins_a, wins_b, draws, played_at, players_a, players_b, row_ids
                ROWS UNBOUNDED PRECEDING
            )
        ),
        halved AS (
            SELECT *, (decided + 1) // 2 - (decided - wins_a - wins_b + 1) // 2 AS half,
                (drawn + 1) // 2 - (drawn - draws + 1) // 2 AS half_drawn,
                (half * wins_a + wins_a) // greatest(wins_a + wins_b, 1) AS share
            FROM mirrors
        )
        SELECT r.* EXCLUDE (mirror, decided, drawn, half, half_drawn, share) REPLACE (
            if(mirror, least(share, half), wins_a) AS wins_a,
            if(mirror, half - least(share, half), wins_b) AS wins_b,
            if(mirror, half_drawn, draws) AS draws,
            coalesce(left_out, if(d.a IS NULL, NULL, {literal(SECOND_LISTING)})) AS left_out
        )
        FROM halved AS r LEFT JOIN directions AS d
            ON r.patch = d.patch AND r.context = d.context
            AND list_sort(picks_a) = d.a AND list_sort(picks_b) = d.b
    """


def same_games_twice(sheet: Sheet, is_count_table: bool) -> bool:
    """Whether they are the same. The table `directions` then lists the rows to leave out."""
    if not is_count_table and not sheet.columns.both_directions:
        _notice_doubled_log(sheet)
        return False
    sheet.db.execute(_DIRECTIONS)
    pairs, mirrored, as_many, distance, repeated = row(
        sheet.db,
        "SELECT count(*), avg(mirrored::INT), avg(as_many::INT), avg(distance), avg(repeated::INT) "
        "FROM directions",
    )
    if not pairs or sheet.columns.both_directions:
        return bool(pairs) and sheet.columns.both_directions == "same"
    if mirrored >= 0.9:
        sheet.notice(
            "A against B and B against A hold the same games, so they are counted once. If they "
            "are separate games, use --both-directions separate."
        )
        return True
    # Separate samples differ by a distance of about 1; two views of one sample by far less.
    if repeated < 0.5 and (mirrored >= 0.5 or (as_many >= 0.5 and (pairs < 10 or distance < 0.4))):
        raise sheet.error(
            "it lists both A against B and B against A, with counts that nearly agree. Say whether "
            "they are the same games: --both-directions same, or --both-directions separate."
        )
    if repeated < 0.5:
        sheet.notice(
            "A against B and B against A differ, so they are counted as separate games. If they "
            "are the same games, use --both-directions same."
        )
    return False


def _notice_doubled_log(sheet: Sheet) -> None:
    """A designed experiment can be just as even, so the user is only asked."""
    even = "SELECT sum(wins_a) = sum(wins_b) FROM stg_user_rows WHERE left_out IS NULL"
    if sheet.layout.winner_first or sheet.count() % 2 or not scalar(sheet.db, even):
        return
    sheet.db.execute(_DIRECTIONS)
    query = f"SELECT count(*) >= {_LEAST_TELLING_PAIRS} AND bool_and(mirrored) FROM directions"
    if scalar(sheet.db, query):
        sheet.notice(
            "every game of A against B has a twin of B against A with the opposite result. If "
            "each game is listed from both sides, use --both-directions same."
        )
