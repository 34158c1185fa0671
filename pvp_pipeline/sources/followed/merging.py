"""Settle rows just read against those held, so that each game is there once."""

from pvp_pipeline.sources.followed.rows import Rows


def by_match_id(rows: Rows) -> None:
    """The latest rows of each match stand, even where that moves it to another patch."""
    rows.db.execute("""
        CREATE OR REPLACE TABLE contested AS
        SELECT batch, spot, turn, n, key, seat, digest FROM known
        WHERE key IN (SELECT key FROM known WHERE turn > 0)
        QUALIFY count(*) OVER (PARTITION BY key) > 1;

        -- A match's rows may come in several goes. Other seats add to it; the same seat again is
        -- a correction, and of the whole match if as many rows come as there were.
        CREATE OR REPLACE TABLE judged AS
        WITH goes AS (
            SELECT key, turn, count(*) AS size, list(seat) AS seats
            FROM contested WHERE seat IS NOT NULL GROUP BY ALL
        ),
        redone AS (
            SELECT DISTINCT a.key, a.turn, true AS whole FROM goes AS a JOIN goes AS b USING (key)
            WHERE b.turn > a.turn AND b.size >= a.size AND list_has_any(a.seats, b.seats)
        )
        SELECT contested.*, whole IS NOT NULL OR if(
            seat IS NULL,
            row_number() OVER (PARTITION BY key ORDER BY turn DESC, n DESC) > 1,
            turn < max(turn) OVER (PARTITION BY key, seat)
        ) AS superseded
        FROM contested LEFT JOIN redone USING (key, turn);

        CREATE OR REPLACE TABLE unchanged AS
        SELECT key FROM judged GROUP BY key
        HAVING sum(digest) FILTER (turn = 0) = sum(digest) FILTER (NOT superseded)
    """)
    rows.drop("FROM judged SEMI JOIN unchanged USING (key) WHERE turn > 0")
    changed = "FROM judged ANTI JOIN unchanged USING (key)"
    rows.drop(f"{changed} WHERE superseded")
    rows.bring_forward(f"{changed} WHERE turn = 0 AND NOT superseded")


def by_content(rows: Rows, among: str) -> int:
    """Pair off equal rows with no id, one held and one new, and drop the new. Returns how many.
    The held rows that found no pair are left in the table `unpaired`."""
    rows.db.execute(f"""
        CREATE OR REPLACE TABLE copies AS
        SELECT batch, spot, turn, mark,
            row_number() OVER (PARTITION BY holder, digest, turn > 0 ORDER BY n) <= if(
                turn > 0, count(*) FILTER (turn = 0) OVER same, count(*) FILTER (turn > 0) OVER same
            ) AS paired
        FROM known WHERE key IS NULL AND {among}
        WINDOW same AS (PARTITION BY holder, digest);

        CREATE OR REPLACE VIEW unpaired AS FROM copies WHERE turn = 0 AND NOT paired
    """)
    return rows.drop("FROM copies WHERE turn > 0 AND paired")
