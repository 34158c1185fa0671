"""Categories named by their leading members."""

from typing import Any

from pvp_pipeline.report.names import DisplayNames
from pvp_pipeline.report.rankings import STRONGEST
from pvp_pipeline.store.database import Database, records

_LEADERS = 3
_SHORTLIST = 20_000
_PLACE = f"(least(pool, 255)::BIGINT << 55) + {STRONGEST}"

Json = dict[str, Any]


def category_leaders(
    db: Database, names: DisplayNames, ratings: str = "ratings", categories: str = "categories"
) -> list[Json]:
    """One row per table and category in use, with its best members in the most played pool."""
    # Joining millions of rows takes seconds, and the strongest few usually lead every category.
    ranked = f"SELECT composition_id, composition, {_PLACE} AS place FROM {ratings}"
    rows = _leaders(db, f"{ranked} ORDER BY place LIMIT {_SHORTLIST}", categories)
    if not all(row["leaders"] for row in rows):
        rows = _leaders(db, ranked, categories)
    for row in rows:
        row["leaders"] = list(dict.fromkeys(row["leaders"]))
        row["display_names"] = [names.composition(leader) for leader in row["leaders"]]
    return rows


def _leaders(db: Database, ranked: str, categories: str) -> list[Json]:
    return records(
        db,
        f"""
        WITH ranked AS NOT MATERIALIZED ({ranked}),
        firsts AS (
            SELECT supported, m, category, unnest(min(place, {_LEADERS})) AS place
            FROM {categories} JOIN ranked USING (composition_id)
            GROUP BY supported, m, category
        ),
        named AS (
            SELECT supported, m, category, list(composition ORDER BY place) AS leaders
            FROM firsts JOIN ranked USING (place)
            GROUP BY supported, m, category
        )
        FROM (SELECT supported, m, category, count(*) AS size FROM {categories} GROUP BY ALL)
        LEFT JOIN named USING (supported, m, category)
        ORDER BY supported DESC, m, category
        """,
    )
