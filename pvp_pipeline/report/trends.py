"""This patch beside the few before it."""

from itertools import combinations
from typing import Any

from pvp_pipeline.report.leaders import category_leaders
from pvp_pipeline.report.names import DisplayNames
from pvp_pipeline.report.subject import Subject
from pvp_pipeline.store.database import Database, parquet, records
from pvp_pipeline.store.measured import edge_kind

Json = dict[str, Any]


def trends(db: Database, subject: Subject, elements: list[str]) -> Json | None:
    """Headline figures and the edges of `elements`, oldest patch first and ending in this one.

    An edge is null where its patch or element had too few games, unless it is clear. Unless the
    patches' edges are all of one kind, every edge is as played.
    """
    if not subject.history:
        return None
    labels = [*(patch for patch, _ in subject.history), subject.patch]
    found = records(
        db,
        f"SELECT games, too_small, supported_m, verdict, measured, viable "
        f"FROM {_over(subject, 'patches')} "
        f"JOIN (SELECT place, measured, viable FROM {_over(subject, 'pools')} WHERE pool = 0) "
        "USING (place) ORDER BY place",
    )
    patches = [
        {"patch": label, **row, "top_d": {}, "top_d_intervals": {}}
        for label, row in zip(labels, found, strict=True)
    ]
    for place, gap, value, low, high in db.sql(
        f"SELECT place, gap, value, low, high FROM {_over(subject, 'measures')} "
        "WHERE pool = 0 AND (supported OR measure = 'top_d') ORDER BY place, gap"
    ).fetchall():
        if gap is None:
            patches[place] |= {"top_b": value, "top_b_interval": [low, high]}
        else:
            patches[place]["top_d"][str(gap)] = value
            patches[place]["top_d_intervals"][str(gap)] = [low, high]
    kinds = [*(edge_kind(db, build) for _, build in subject.history), edge_kind(db)]
    as_played = not all(one.agrees_with(other) for one, other in combinations(kinds, 2))
    # A patch from the first release has only the plain columns, which are as played.
    columns = ", ".join(
        f"coalesce(as_played_{name}, {name})" if as_played else name
        for name in ("clear", "edge", "low", "high")
    )
    edges: dict[str, list[float | None]] = {name: [None] * len(labels) for name in elements}
    by_pick: dict[str, list[list[object]]] = {name: [] for name in elements}
    for place, element, measured, picks, clear, *figures in db.sql(
        f"SELECT place, element, measured, picks, {columns} "
        f"FROM {_over(subject, 'element_effects')} ORDER BY place DESC"
    ).fetchall():
        if element in edges:
            by_pick[element].append([labels[place], *(round(f, 4) for f in figures), picks])
            if clear or (measured and not patches[place]["too_small"]):
                edges[element][place] = figures[0]
    return {"patches": patches, "edges": edges, "by_pick": by_pick, "as_played": as_played}


def _over(subject: Subject, table: str) -> str:
    """A table across the patches, which `place` numbers."""
    earlier = parquet(
        [build.table(table) for _, build in subject.history], ", union_by_name = true"
    )
    return (
        f"(SELECT *, file_index::INTEGER AS place FROM {earlier} "
        f"UNION ALL BY NAME SELECT *, {len(subject.history)} AS place FROM {table})"
    )


def earlier_leaders(
    db: Database, subject: Subject, patch: str, names: DisplayNames
) -> dict[int, list[str]]:
    """The display names of the leading members of each supported category in an earlier patch."""
    build = dict(subject.history)[patch]
    categories = f"(FROM {parquet([build.table('categories')])} WHERE supported)"
    rows = category_leaders(db, names, parquet([build.table("ratings")]), categories)
    return {row["category"]: row["display_names"] for row in rows}
