"""The report's tables as CSV files."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from pvp_pipeline.report.names import DisplayNames
from pvp_pipeline.spreadsheet import write_csv
from pvp_pipeline.store.database import Database

MOST_ROWS = 20_000

# Ids are cut to the rows wanted before their names are joined, so no query sorts all the names.
_KEPT = f"LIMIT {MOST_ROWS + 1}"
_TABLES = {
    "ratings": (
        "Each composition's rating, tier, picks, supported category and dominator",
        """
        SELECT r.* EXCLUDE (log_error, tier, playable_from), c.category, c.stability,
            d.composition AS dominated_by, r.tier, r.playable_from
        FROM exported AS r
        JOIN categories AS c ON c.composition_id = r.composition_id AND c.supported
        LEFT JOIN compositions AS d ON d.composition_id = c.dominated_by_id
        ORDER BY r.measured DESC, r.pool, r.rating DESC, r.composition_id
        """,
    ),
    "measures": (
        "Top-D at each gap and Top-B for each table",
        "FROM measures ORDER BY pool, measure DESC, gap, supported DESC, m",
    ),
    "counter_tables": (
        "Each cell of each counter table",
        f"FROM counter_tables ORDER BY supported DESC, m, category_a, category_b {_KEPT}",
    ),
    "categories": (
        "Each composition's category in each table",
        f"""
        SELECT r.context, r.composition, c.*
        FROM categories AS c JOIN exported AS r USING (composition_id)
        ORDER BY r.measured DESC, r.pool, r.rating DESC, composition_id, supported DESC, m {_KEPT}
        """,
    ),
    "matchups": (
        "Observed results of each pair, the most played first",
        f"""
        SELECT a.context, a.composition AS composition_a, b.composition AS composition_b,
            m.games, wins_a, wins_b, draws, win_value_a / m.games AS win_rate_a
        FROM (FROM matchups ORDER BY games DESC, composition_a_id, composition_b_id {_KEPT}) AS m
        JOIN compositions AS a ON a.composition_id = composition_a_id
        JOIN compositions AS b ON b.composition_id = composition_b_id
        ORDER BY m.games DESC, composition_a_id, composition_b_id
        """,
    ),
    "pools": ("Each context, or group that never meets the rest", "FROM pools ORDER BY pool"),
    "element_effects": (
        "Each pick's own effect",
        f"FROM element_effects ORDER BY measured DESC, edge DESC, element {_KEPT}",
    ),
    "pick_mastery": (
        "Each pick's edge for a practised player and a newcomer",
        f"FROM pick_mastery {_KEPT}",
    ),
    "mastery_curves": ("Each pick's edge by earlier games on it", f"FROM mastery_curves {_KEPT}"),
    "slice_effects": ("Each pick's edge by bracket and context", f"FROM slice_effects {_KEPT}"),
    "pick_roles": ("Each pick's edge by role", f"FROM pick_roles {_KEPT}"),
    "pick_bans": ("Each pick's ban rate and presence", f"FROM pick_bans {_KEPT}"),
    "pick_pairs": (
        "Best estimates for pairs of picks, the largest first",
        f"FROM pick_pairs ORDER BY abs(edge) DESC, kind, element_a, element_b {_KEPT}",
    ),
    "element_pairs": ("Synergies and counters between picks", f"FROM element_pairs {_KEPT}"),
    "candidates": ("Nerf and buff candidates, as the model estimates them", "FROM candidates"),
    "patch_changes": ("Changes since the previous patch", f"FROM patch_changes {_KEPT}"),
    "pick_rate_changes": (
        "Pick rates against the previous patch",
        f"FROM pick_rate_changes {_KEPT}",
    ),
    "intended_changes": ("Whether each listed nerf and buff worked", "FROM intended_changes"),
    "element_history": (
        "Each pick's edge, borrowing from earlier patches",
        f"FROM element_history {_KEPT}",
    ),
    "daily_results": ("Each pick's raw results by day", f"FROM daily_results {_KEPT}"),
    "category_changes": ("Categories matched with the previous patch's", "FROM category_changes"),
    "confounders": ("Side and skill advantages", "FROM confounders"),
    "counter_trials": ("Each table size on held-out games", "FROM counter_trials ORDER BY m"),
    "left_out": ("Rows that were not counted, by reason", "FROM left_out"),
}
_NAMED = {
    "composition": "display_name",
    "element": "display_name",
    "name": "display_name",
    "composition_a": "display_name_a",
    "composition_b": "display_name_b",
    "element_a": "display_name_a",
    "element_b": "display_name_b",
    "dominated_by": "dominated_by_display_name",
    "context": "context_display_name",
}


@dataclass(frozen=True)
class Export:
    file: str
    description: str
    rows: int
    cut: bool


def write_exports(
    db: Database, summary: dict[str, Any], names: DisplayNames, folder: Path
) -> list[Export]:
    db.execute(f"""
        CREATE OR REPLACE TEMP TABLE exported AS
        FROM ratings ORDER BY measured DESC, pool, rating DESC, composition_id {_KEPT}
    """)
    tables = {name: (about, db.sql(query).df()) for name, (about, query) in _TABLES.items()}
    if trends := summary["trends"]:
        tables["trends"] = ("Headline figures over recent patches", _figure_trends(trends))
        tables["element_trends"] = ("Each pick's edge over recent patches", _edge_trends(trends))
    written = []
    for name, (about, table) in tables.items():
        kept = _with_names(table.head(MOST_ROWS), names)
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            write_csv(kept, file)
        written.append(Export(f"{name}.csv", about, len(kept), len(table) > MOST_ROWS))
    return written


def _with_names(table: pd.DataFrame, names: DisplayNames) -> pd.DataFrame:
    """Display names go beside their ids, in a game that has any."""
    if not names:
        return table
    table = table.copy()
    for column in [column for column in table.columns if column in _NAMED]:
        rename = names.context if column == "context" else names.composition
        shown = {key: rename(key) for key in table[column].dropna().unique()}
        table.insert(table.columns.get_loc(column) + 1, _NAMED[column], table[column].map(shown))
    return table


def _figure_trends(trends: dict[str, Any]) -> pd.DataFrame:
    plain = ("patch", "games", "too_small", "measured", "supported_m", "top_b")
    return pd.DataFrame(
        {key: row[key] for key in plain}
        | {f"top_d_{gap}": n for gap, n in row["top_d"].items()}
        | {"viable": row["viable"]}
        for row in trends["patches"]
    ).astype({"viable": "Int64"})


def _edge_trends(trends: dict[str, Any]) -> pd.DataFrame:
    rows = [
        (element, patch["patch"], edge)
        for element, edges in trends["edges"].items()
        for patch, edge in zip(trends["patches"], edges, strict=True)
        if edge is not None
    ]
    return pd.DataFrame(rows, columns=["element", "patch", "edge"])
