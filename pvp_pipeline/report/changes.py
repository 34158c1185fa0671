"""The parts of `report.json` that look back: changes, the meta, and the days of flagged picks."""

from pvp_pipeline.findings.intentions import wait_for
from pvp_pipeline.report.names import DisplayNames
from pvp_pipeline.report.phrases import Json
from pvp_pipeline.report.subject import Subject
from pvp_pipeline.report.trends import earlier_leaders
from pvp_pipeline.store.database import Database, parquet, records, scalar
from pvp_pipeline.store.measured import edge_kind
from pvp_pipeline.store.partition import Build

# As many small charts as can be taken in, over as many days as fit in one.
_MOST_PLOTTED, _DAYS_BEFORE, _MOST_DAYS = 9, 14, 90


def change_summary(db: Database, subject: Subject, names: DisplayNames, most: int) -> Json | None:
    rows = records(db, f"FROM patch_changes LIMIT {most}")
    if not rows:
        return None
    ((previous, repeated),) = {(r.pop("previous_patch"), r.pop("repeated_looks")) for r in rows}
    categories = records(db, "SELECT * EXCLUDE (previous_patch) FROM category_changes")
    earlier = earlier_leaders(db, subject, previous, names) if len(categories) > 1 else {}
    for row in categories:
        row["previous_display_names"] = earlier.get(row["previous_category"], [])
    rates = records(db, f"SELECT * EXCLUDE (previous_patch) FROM pick_rate_changes LIMIT {most}")
    intended = _intended(db, dict(subject.history)[previous])
    for row in (*rates, *intended):
        row["display_name"] = names.element(row["element"])
    return {
        "previous_patch": previous,
        "repeated_looks": repeated,
        "as_played": not edge_kind(db).agrees_with(edge_kind(db, dict(subject.history)[previous])),
        "strengths": rows,
        "categories": categories,
        "pick_rates_since": subject.history[-1][0],
        "pick_rates": rates,
        "intended": intended,
    }


def _intended(db: Database, before: Build) -> list[Json]:
    """The listed changes. One that is too early to tell has a `move`, and the `more_games` that
    would show a move of that size; null where the earlier patch is too thin for any number."""
    rows = records(
        db,
        f"""SELECT i.*, e.edge AS was, games_before / (games_before + games_after) AS later_share
        FROM intended_changes AS i
        LEFT JOIN patch_changes ON kind = 'element' AND name = i.element
        LEFT JOIN {parquet([before.table("element_effects")])} AS e USING (element)
        ORDER BY intent DESC, element""",
    )
    games = scalar(db, "SELECT games FROM patches")
    tested = sum(row["change"] is not None for row in rows)
    for row in rows:
        was, later_share = row.pop("was"), row.pop("later_share")
        row["move"], row["more_games"] = None, None
        if row["outcome"] == "too_early":
            row["move"], row["more_games"] = wait_for(row, was, later_share, games, tested)
    return rows


def add_history(db: Database, summary: Json) -> None:
    rows = records(db, "SELECT element, edge, low, high, clear FROM element_history")
    borrowed = {row.pop("element"): row for row in rows}
    for row in summary["elements"]:
        row["with_history"] = borrowed[row["element"]]
    used = "SELECT {'used': bool_or(used), 'patches': max(earlier_patches)} FROM element_history"
    summary["history"] = scalar(db, used)


def daily(db: Database, subject: Subject, summary: Json) -> list[Json]:
    """For each flagged pick, its days in this patch and at the end of the one before."""
    changes = summary["changes"] or {"strengths": [], "intended": []}
    moved = [r for r in changes["strengths"] if r["status"] in ("stronger", "weaker")]
    flagged = [r["name"] for r in moved if r["kind"] == "element"]
    flagged += [r["element"] for r in (*changes["intended"], *summary["candidates"])]
    flagged = list(dict.fromkeys(flagged))[:_MOST_PLOTTED]
    parts = [_last_days("daily_results", _MOST_DAYS, earlier=False)]
    for _, build in subject.history[-1:]:
        if (path := build.table("daily_results")).exists():
            parts.append(_last_days(parquet([path]), _DAYS_BEFORE, earlier=True))
    query = f"FROM ({' UNION ALL '.join(parts)}) WHERE list_contains(?::VARCHAR[], element)"
    days: dict[str, list[Json]] = {element: [] for element in flagged}
    for row in records(db, f"{query} ORDER BY earlier DESC, day", flagged):
        days[row.pop("element")].append(row | {"day": str(row["day"])})
    return [
        {"element": element, "days": own}
        for element, own in days.items()
        if len(own) > 1 and not own[-1]["earlier"]
    ]


def _last_days(table: str, days: int, *, earlier: bool) -> str:
    return f"(SELECT *, {earlier} AS earlier FROM {table} QUALIFY day > max(day) OVER () - {days})"
