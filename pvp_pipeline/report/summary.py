"""The contents of `report.json`, read from one partition's warehouse tables."""

from datetime import datetime
from typing import Any

import numpy as np

from pvp_pipeline.balance.top_b import undominated
from pvp_pipeline.report.changes import add_history, change_summary, daily
from pvp_pipeline.report.mastery import add_mastery
from pvp_pipeline.report.names import DisplayNames
from pvp_pipeline.report.picks import add_pick_details
from pvp_pipeline.report.sample_size import sample_size
from pvp_pipeline.report.slices import slice_summary
from pvp_pipeline.report.subject import Subject
from pvp_pipeline.report.trends import trends
from pvp_pipeline.report.verdict import headline_gap
from pvp_pipeline.report.warnings import warnings
from pvp_pipeline.store.database import Database, records
from pvp_pipeline.version import FORMAT_VERSION

MOST_LISTED = 1000
_MOST_PAIRS = 50
_AS_PLAYED = """{
    'edge': as_played_edge, 'low': as_played_low, 'high': as_played_high, 'clear': as_played_clear
}"""

Json = dict[str, Any]


def summarise(db: Database, subject: Subject, names: DisplayNames, leaders: list[Json]) -> Json:
    """The headline figures are those of pool 0; `pools` has every pool's."""
    (patch,) = records(db, "FROM patches")
    pools = [pool | _measures(db, pool) for pool in records(db, "FROM pools ORDER BY pool")]
    headline = pools[0]
    model = (
        "verdict",
        "detectable_edge",
        "grouping",
        "shrinkage_games",
        "predicts_with",
        "detectable_pair_edge",
    )
    summary: Json = {
        "format_version": FORMAT_VERSION,
        "game": subject.game,
        "patch": subject.patch,
        "synthetic": subject.synthetic,
        "stale": subject.stale,
        "credits": list(subject.credits),
        **{key: patch[key] for key in ("games", "draws", "mirrors", "too_small", "team_size")},
        "first_match": _iso(patch["first_played_at"]),
        "last_match": _iso(patch["last_played_at"]),
        "compositions": records(db, "SELECT count(*) AS n FROM ratings")[0]["n"],
        "context": headline["context"],
        **{key: headline[key] for key in ("top_d", "top_d_intervals", "tables")},
        "supported": headline["supported"] | {key: patch[key] for key in model} | _table(db),
        "ratings": _ratings(db),
        "nash": {"entropy_bits": headline["nash_entropy_bits"], "mix": _nash_mix(db)},
        "pools": pools,
        "elements": records(
            db,
            f"""SELECT element, element_group, edge, low, high, picks, pick_rate, win_rate,
                measured, separated, remainder, clear, {_AS_PLAYED} AS as_played
            FROM element_effects ORDER BY measured DESC, edge DESC, element LIMIT {MOST_LISTED}""",
        ),
        "players": {
            "basis": patch["basis"],
            "count": patch["players"],
            "known": patch["known_players"],
            **{key: patch[key] for key in ("order_from", "practised_games")},
        },
        **slice_summary(db, names),
        "synergies": _pairs(db, "synergy"),
        "counters": _pairs(db, "counter"),
        "candidates": _candidates(db),
        "confounders": records(db, "FROM confounders"),
        "changes": change_summary(db, subject, names, MOST_LISTED),
        "quality": {
            **{k: patch[k] for k in ("recipe", "rating_terms", "rating_log_loss", "min_games")},
            "counter_trials": records(db, "FROM counter_trials ORDER BY m"),
        },
        "left_out": dict(db.sql("FROM left_out").fetchall()),
    }
    summary["supported"]["categories"] = [
        {key: row[key] for key in ("category", "size", "leaders", "display_names", "typical_picks")}
        for row in leaders
        if row["supported"]
    ]
    summary["elements_near_average"] = _near_average(db, summary)
    summary["trends"] = trends(db, subject, [row["element"] for row in summary["elements"]])
    add_history(db, summary)
    add_mastery(db, summary)
    add_pick_details(db, summary, names)
    summary["daily"] = daily(db, subject, summary)
    _add_display_names(summary, names)
    summary |= sample_size(db, summary)
    return summary | {"warnings": [*warnings(summary, patch), *subject.notices]}


def _add_display_names(summary: Json, names: DisplayNames) -> None:
    changes = summary["changes"]["strengths"] if summary["changes"] else []
    for row in (*summary["ratings"], *summary["nash"]["mix"]):
        row["display_name"] = names.composition(row["composition"])
    for row in (*summary["elements"], *summary["candidates"], *summary["daily"]):
        row["display_name"] = names.element(row["element"])
    for row in (*summary["synergies"], *summary["counters"]):
        row |= {f"display_name_{side}": names.element(row[f"element_{side}"]) for side in "ab"}
    for row in summary["candidates"]:
        row["slice_display_name"] = row["slice"] and names.context(row["slice"])
        row["out_of_line"] = [s for s in summary["out_of_line"] if s["element"] == row["element"]]
    for row in changes:
        rename = names.element if row["kind"] == "element" else names.composition
        row["display_name"] = rename(row["name"])
    for row in (summary, *summary["pools"], *summary["ratings"], *changes):
        row["context_display_name"] = names.context(row["context"])


def _near_average(db: Database, summary: Json) -> Json | None:
    """For a team game, the picks within half the headline gap of average."""
    if summary["team_size"] == 1:
        return None
    query = "SELECT gap / 2 AS within, measured, value AS count, low, high FROM near_average"
    return records(db, f"{query} WHERE gap = ?", float(headline_gap(summary)))[0]


def _iso(moment: datetime | None) -> str | None:
    return f"{moment.isoformat(timespec='seconds')}Z" if moment else None


def _measures(db: Database, pool: Json) -> Json:
    rows = records(db, "FROM measures WHERE pool = ? ORDER BY gap, m", pool["pool"])
    top_d = [row for row in rows if row["measure"] == "top_d"]
    tables: dict[bool, list[Json]] = {True: [], False: []}
    for row in rows:
        if row["measure"] == "top_b":
            counts = {"top_b": row["value"], "low": row["low"], "high": row["high"]}
            tables[row["supported"]].append({"m": row["m"], "used_m": row["used_m"], **counts})
    return {
        "top_d": {str(row["gap"]): row["value"] for row in top_d},
        "top_d_intervals": {str(row["gap"]): [row["low"], row["high"]] for row in top_d},
        "tables": tables[False],
        "supported": tables[True][0] | {"viable": pool["viable"]},
    }


def _table(db: Database) -> Json:
    """The supported table as matrices, and the compositions of pool 0 that its Top-B counts."""
    matrices = ", ".join(f"list({c} ORDER BY category_b) AS {c}" for c in ("edge", "low", "high"))
    rows = records(
        db,
        f"SELECT {matrices} FROM counter_tables WHERE supported "
        "GROUP BY category_a ORDER BY category_a",
    )
    table = {key: [row[key] for row in rows] for key in ("edge", "low", "high")}
    leaders = db.sql("""
        WITH best AS (
            SELECT category, arg_max(composition_id, (rating, -composition_id)) AS composition_id
            FROM ratings JOIN categories USING (composition_id)
            WHERE supported AND pool = 0 AND measured GROUP BY category
        )
        SELECT composition, ln(rating) AS value, category
        FROM ratings JOIN best USING (composition_id) ORDER BY rating DESC, composition_id
    """).fetchnumpy()
    places = undominated(leaders["value"], leaders["category"], np.array(table["edge"]))
    return {"table": table, "undominated": list(leaders["composition"][np.sort(places)])}


def _ratings(db: Database) -> list[Json]:
    """Strongest first. A cut list keeps the measured compositions of the largest pools."""
    return records(
        db,
        f"""
        WITH listed AS (
            FROM ratings ORDER BY measured DESC, pool, rating DESC, composition_id
            LIMIT {MOST_LISTED}
        )
        SELECT r.composition, r.rating, r.low, r.high, r.games, r.context, r.pool, r.pick_rate,
            r.win_rate, r.measured, r.win_value_against_field, r.nash_share, c.category,
            c.stability, r.tier,
            (SELECT min(gap) FROM measures WHERE gap >= r.playable_from) AS playable_from_gap,
            d.composition AS dominated_by
        FROM listed AS r
        JOIN categories AS c ON c.composition_id = r.composition_id AND c.supported
        LEFT JOIN compositions AS d ON d.composition_id = c.dominated_by_id
        ORDER BY r.rating DESC, r.composition_id
        """,
    )


def _nash_mix(db: Database) -> list[Json]:
    return records(
        db,
        "SELECT composition, nash_share AS share FROM ratings WHERE pool = 0 AND nash_share > 0 "
        "ORDER BY share DESC, composition_id",
    )


def _pairs(db: Database, kind: str) -> list[Json]:
    """By the near end of the interval, since a rare pair's edge is partly luck."""
    query = "SELECT * EXCLUDE (kind) FROM element_pairs WHERE kind = ?"
    order = "least(abs(low), abs(high)) DESC, element_a, element_b"
    return records(db, f"{query} ORDER BY {order} LIMIT {_MOST_PAIRS}", kind)


def _candidates(db: Database) -> list[Json]:
    found: dict[str, Json] = {}
    for row in records(db, "FROM candidates ORDER BY action DESC, rank, gap"):
        gap, after = row.pop("gap"), row.pop("top_d_after")
        entry = found.setdefault(
            row["element"], row | {"basis": "model estimate", "top_d_after": {}}
        )
        entry["top_d_after"][str(gap)] = after
    return list(found.values())
