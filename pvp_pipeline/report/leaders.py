"""Categories named by their leading members."""

from typing import Any

from pvp_pipeline.report.names import DisplayNames
from pvp_pipeline.store.database import Database, records

_LEADERS = 3

# Rankings as one integer that ends in the composition's id. `min(key, n)` then finds the first
# n of millions in one pass, with no sort, and breaks ties the same way every time.
ID_BITS = 30
ID_MASK = 2**ID_BITS - 1
_STRENGTH = "(greatest(least(ln(rating), 15), -15) * 500000)::BIGINT"
STRONGEST = (
    f"(((NOT measured)::BIGINT << 24) + 8000000 - {_STRENGTH} << {ID_BITS}) + composition_id"
)
WEAKEST = f"(((NOT measured)::BIGINT << 24) + 8000000 + {_STRENGTH} << {ID_BITS}) + composition_id"
MOST_PLAYED = f"(4000000000 - least(games, 4000000000) << {ID_BITS}) + composition_id"


def category_leaders(
    db: Database,
    names: DisplayNames,
    ratings: str = "ratings",
    categories: str = "categories",
) -> list[dict[str, Any]]:
    """One row per table and category in use, with its best members in the most played pool."""
    rows = records(
        db,
        f"""
        WITH ranked AS (
            SELECT composition_id, (least(pool, 255)::BIGINT << 55) + ({STRONGEST}) AS place
            FROM {ratings}
        ),
        groups AS (
            SELECT supported, m, category, count(*) AS size, unnest(min(place, {_LEADERS})) AS place
            FROM {categories} JOIN ranked USING (composition_id)
            GROUP BY supported, m, category
        )
        SELECT supported, m, category, size, list(composition ORDER BY place) AS leaders
        FROM groups JOIN {ratings} ON composition_id = (place & {ID_MASK})::INTEGER
        GROUP BY supported, m, category, size
        ORDER BY supported DESC, m, category
        """,
    )
    for row in rows:
        row["leaders"] = list(dict.fromkeys(row["leaders"]))
        row["display_names"] = [names.composition(leader) for leader in row["leaders"]]
    return rows
