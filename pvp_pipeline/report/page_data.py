"""What the page's scripts draw from: `report.json`, and the detail that only the page shows."""

from typing import Any

from pvp_pipeline.balance.top_d import GAP_STEP
from pvp_pipeline.report.listing import clipped, pool_listings
from pvp_pipeline.report.mastery import packed_elements
from pvp_pipeline.report.names import DisplayNames
from pvp_pipeline.report.overview import counter_overview
from pvp_pipeline.report.picks import pick_data
from pvp_pipeline.report.slices import packed
from pvp_pipeline.report.verdict import headline_gap
from pvp_pipeline.store.database import Database

Json = dict[str, Any]

# The page has fuller forms of these.
_REPLACED = ("ratings", "nash", "pools", "supported")


def page_data(db: Database, summary: Json, leaders: list[Json], names: DisplayNames) -> Json:
    listings = pool_listings(db, names, len(summary["pools"]))
    model = (
        "m",
        "verdict",
        "detectable_edge",
        "grouping",
        "shrinkage_games",
        "predicts_with",
        "detectable_pair_edge",
    )
    return {key: value for key, value in summary.items() if key not in _REPLACED} | {
        "supported": {key: summary["supported"][key] for key in model},
        "pools": [pool | rows for pool, rows in zip(summary["pools"], listings, strict=True)],
        "counter_tables": _counter_tables(db, leaders),
        "elements": _rounded(packed_elements(summary)),
        **pick_data(db),
        "overview": counter_overview(db),
        "brackets": packed(summary["brackets"]),
        "contexts": packed(summary["contexts"]),
        "gap": headline_gap(summary),
        "gap_step": GAP_STEP,
    }


def _rounded(value: Any) -> Any:
    """To more places than the page shows, which is still a third of the digits."""
    if isinstance(value, dict):
        return {key: _rounded(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(_rounded, value))
    return round(value, 6) if isinstance(value, float) else value


def _counter_tables(db: Database, leaders: list[Json]) -> list[Json]:
    """The supported table first. Tables are antisymmetric, so half of each is enough."""
    tables: dict[tuple[bool, int], Json] = {}
    for row in leaders:
        table = tables.setdefault(
            (row["supported"], row["m"]),
            {"supported": row["supported"], "m": row["m"], "categories": [], "cells": []},
        )
        shown = [clipped(name) for name in row["display_names"]]
        category = {"id": row["category"], "size": row["size"], "names": shown}
        table["categories"].append(category | {"typical": row["typical_picks"]})
    for supported, m, *cell in db.sql("""
        SELECT supported, m, category_a, category_b,
            round(edge::DOUBLE, 4), round(low::DOUBLE, 4), round(high::DOUBLE, 4), games
        FROM counter_tables
        WHERE category_a < category_b AND (games > 0 OR edge <> 0)
        ORDER BY ALL
    """).fetchall():
        tables[supported, m]["cells"].append(cell)
    return list(tables.values())
