"""The compositions and matchups that the page carries: all of them, or as many as fit."""

from math import isqrt
from typing import Any

from pvp_pipeline.report.names import DisplayNames
from pvp_pipeline.report.rankings import (
    BEST_AGAINST_FIELD,
    ID_MASK,
    MOST_PLAYED,
    STRONGEST,
    WEAKEST,
)
from pvp_pipeline.store.database import Database

# These keep the page to a few megabytes. The most played pool gets the most room.
_ROWS_IN_FIRST_POOL = 2000
_ROWS_IN_OTHER_POOLS = 6000
_PAIRS = 40_000
_WIDEST_GRID = 100
_LONGEST_NAME = 120

Json = dict[str, Any]


def clipped(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def pool_listings(db: Database, names: DisplayNames, pools: int) -> list[Json]:
    """For each pool: `rows`, strongest first, `groups`, `tiers`, observed `pairs` and more."""
    _choose(db, pools)
    found: list[Json] = [
        {"rows": [], "groups": [], "tiers": [], "within": [], "pairs": []} for _ in range(pools)
    ]
    for pool, composition, *figures in db.sql(_ROWS).fetchall():
        name = names.composition(composition)
        alias = clipped(composition) if name != composition else None
        found[pool]["rows"].append([clipped(name), alias, *figures])
    width = min(_WIDEST_GRID, isqrt(2 * _PAIRS // pools))
    queries = {"groups": _GROUPS, "tiers": _TIERS, "within": _WITHIN, "pairs": _pairs(width)}
    for key, query in queries.items():
        for pool, *values in db.sql(query).fetchall():
            found[pool][key].append(values)
    return [each | {"grid_width": width} for each in found]


def _choose(db: Database, pools: int) -> None:
    """A pool that does not fit keeps its strongest, weakest and most played compositions, and
    those that the measures name."""
    others = min(_ROWS_IN_FIRST_POOL, _ROWS_IN_OTHER_POOLS // max(pools - 1, 1))
    most = _ROWS_IN_FIRST_POOL
    db.execute(f"""
        CREATE OR REPLACE TEMP TABLE listed AS
        WITH ends AS (
            SELECT if(pool = 0, {most}, {others}) AS room, count(*) AS size,
                min({STRONGEST}, {most}) AS strongest,
                min({WEAKEST}, {most}) AS weakest,
                min({MOST_PLAYED}, {most}) AS played
            FROM ratings WHERE pool < {pools} GROUP BY pool
        ),
        chosen AS (
            SELECT (unnest(if(
                size <= room,
                strongest,
                strongest[:room // 2] || played[:room * 2 // 5] || weakest[:room // 10]
            )) & {ID_MASK})::INTEGER AS composition_id
            FROM ends
            UNION SELECT DISTINCT dominated_by_id FROM categories WHERE supported
            UNION SELECT (min({STRONGEST}) & {ID_MASK})::INTEGER
                FROM ratings JOIN categories USING (composition_id)
                WHERE supported AND measured AND dominated_by_id IS NULL GROUP BY pool, category
            UNION SELECT composition_id FROM ratings WHERE nash_share >= 0.005
            UNION SELECT (unnest(min({BEST_AGAINST_FIELD}, 5)) & {ID_MASK})::INTEGER FROM ratings
                WHERE measured GROUP BY pool
        )
        SELECT r.*, c.category, c.stability, c.dominated_by_id
        FROM (FROM ratings SEMI JOIN chosen USING (composition_id)) AS r
        JOIN categories AS c USING (composition_id)
        WHERE c.supported AND pool < {pools}
    """)


# scripts/data.js names these columns.
_ROWS = """
    SELECT pool, composition, composition_id,
        printf('%.6g', rating)::DOUBLE, printf('%.5g', low)::DOUBLE, printf('%.5g', high)::DOUBLE,
        games, round(pick_rate, 5), round(win_rate, 4), measured::INTEGER,
        playable_from, tier,
        round(win_value_against_field, 4), round(nash_share, 4),
        category, round(stability::DOUBLE, 2), dominated_by_id
    FROM listed ORDER BY pool, measured DESC, rating DESC, composition_id
"""

_GROUPS = """
    SELECT pool, category, count_if(measured)::BIGINT,
        round(sum(pick_rate::DECIMAL(18, 15))::DOUBLE, 4),
        round(avg(stability::DECIMAL(9, 6)) FILTER (measured), 2)
    FROM ratings JOIN categories USING (composition_id)
    WHERE supported AND pool IN (SELECT pool FROM pools)
    GROUP BY pool, category ORDER BY pool, category
"""

_TIERS = """
    SELECT pool, tier, count(*) FROM ratings WHERE measured GROUP BY pool, tier
    ORDER BY pool, max(rating) DESC
"""

# Top-D at every step of the slider counts all the measured compositions, listed or not.
_WITHIN = """
    SELECT pool, playable_from, count(*)
    FROM ratings WHERE playable_from IS NOT NULL GROUP BY ALL ORDER BY ALL
"""


def _pairs(width: int) -> str:
    return f"""
        WITH played AS (
            SELECT pool, composition_id FROM listed
            QUALIFY row_number() OVER (PARTITION BY pool ORDER BY games DESC, composition_id)
                <= {width}
        )
        SELECT a.pool, composition_a_id, composition_b_id, games, win_value_a::DOUBLE
        FROM matchups
        JOIN played AS a ON a.composition_id = composition_a_id
        JOIN played AS b ON b.composition_id = composition_b_id
        ORDER BY ALL
    """
