"""Turn one batch of raw files into canonical rows, one Parquet file per patch."""

import json
import shutil
from pathlib import Path

from pvp_pipeline import limits
from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.base import Request, Source
from pvp_pipeline.sources.merging import merge_names
from pvp_pipeline.store.database import Database, define, export, records, row, scalar
from pvp_pipeline.store.names import safe_name
from pvp_pipeline.store.records import Staged, StagedPatch

NAMES_FILE, LEFT_OUT_FILE = "names.json", "left_out.csv"
_COUNTED = "FROM stg_matches WHERE left_out IS NULL"
_LEFT_OUT = """SELECT left_out, sum(copies) FROM stg_matches WHERE left_out IS NOT NULL
GROUP BY 1 ORDER BY 2 DESC, 1"""
# Linear in the counts, so it is the same whether equal rows were merged or not.
_ROW = """context, side_a, side_b, match_id, group_id, skill_a, skill_b, played_at, left_out,
    players_a, players_b, roles_a, roles_b, bans, bracket"""
_DIGEST = f"""md5([
    sum(hash({_ROW})::HUGEINT * wins_a), sum(hash({_ROW})::HUGEINT * wins_b),
    sum(hash({_ROW})::HUGEINT * draws), sum(hash({_ROW})::HUGEINT * copies)
]::VARCHAR)"""
# Each game times its distance from the patch's first row, so earlier rows can come and go.
_GAME = f"hash(hash({_ROW}), wins_a, wins_b)::HUGEINT"
_ORDER_DIGEST = f"""coalesce(md5((
    sum({_GAME} * row_position) - min(row_position) * sum({_GAME})
)::VARCHAR), '')"""


def stage(source: Source, request: Request, folder: Path, fingerprint: str) -> Staged:
    db = request.db
    reading = source.read(request)
    merge_names(db, request.config.merge)
    define(db, "stg_matches", as_table=True)
    names = check_limits(db, request.origin)
    folder.mkdir()
    (folder / NAMES_FILE).write_text(json.dumps(names), "utf-8")
    if reading.left_out_file:
        shutil.move(reading.left_out_file, folder / LEFT_OUT_FILE)
    totals = records(
        db,
        f"""
        SELECT patch, sum(wins_a + wins_b + draws) FILTER (left_out IS NULL) AS games,
            {_DIGEST} AS digest, {_ORDER_DIGEST} AS order_digest,
            max(played_at) FILTER (left_out IS NULL) AS last_played
        FROM stg_matches GROUP BY patch HAVING games > 0 ORDER BY patch
    """,
    )
    patches = {each.pop("patch"): StagedPatch(**each) for each in totals}
    if len(totals) > 4:
        # In patch order, each export skips the other patches' rows unread.
        db.execute("CREATE OR REPLACE TABLE stg_matches AS FROM stg_matches ORDER BY patch")
    for patch in patches:
        db.execute("SET VARIABLE patch = ?", [patch])
        query = "FROM stg_matches WHERE patch = getvariable('patch')"
        export(db, query, folder / f"{safe_name(patch)}.parquet")
    return Staged.of(
        folder,
        fingerprint,
        patches=patches,
        sided=reading.sided,
        synthetic=reading.synthetic,
        credit=reading.credit,
        remainders=reading.remainders,
        left_out=dict(db.sql(_LEFT_OUT).fetchall()),
        notices=(*reading.notices, *_outside_any_patch(db, request.origin)),
    )


def check_limits(db: Database, origin: str) -> dict[str, list[str]]:
    """Refuse `stg_matches` if it is past a limit. Returns the names it holds, by kind."""
    if scalar(
        db, f"SELECT count(*) {_COUNTED} AND (patch IS NULL OR side_a IS NULL OR side_b IS NULL)"
    ):
        raise PvpError(f"{origin}: some matches have no patch or no picks.")
    sides = f"SELECT unnest([side_a, side_b]) AS side {_COUNTED}"
    size = scalar(
        db, f"SELECT max(length(side) - length(replace(side, chr(31), ''))) + 1 FROM ({sides})"
    )
    limits.check_limit(
        origin, "the largest team", size or 0, limits.TEAM_SIZE, "Check --separator."
    )
    kinds = {
        "patches": (f"SELECT patch AS name {_COUNTED}", limits.PATCHES),
        "contexts": (
            f"SELECT unnest(string_split(context, chr(31))) AS name {_COUNTED}",
            limits.CONTEXTS,
        ),
        "elements": (
            f"SELECT unnest(string_split(side, chr(31))) AS name FROM ({sides})",
            limits.ELEMENTS if size == 1 else limits.ELEMENTS_IN_TEAMS,
        ),
    }
    names = {}
    for kind, (query, limit) in kinds.items():
        db.execute(f"CREATE OR REPLACE TABLE distinct_names AS SELECT DISTINCT name FROM ({query})")
        count, longest = row(
            db, "SELECT count(*), coalesce(max(length(name)), 0) FROM distinct_names"
        )
        advice = "Check that the options name the right columns."
        limits.check_limit(origin, f"the number of {kind}", count, limit, advice)
        limits.check_limit(
            origin, f"the longest name among {kind}", longest, limits.NAME_LENGTH, advice
        )
        names[kind] = [name for (name,) in db.sql("FROM distinct_names ORDER BY 1").fetchall()]
    return names


def _outside_any_patch(db: Database, origin: str) -> list[str]:
    """Rows left out of a patch are counted in its report. These belong to no report."""
    reasons = db.execute(f"""
        SELECT left_out, sum(copies) FROM stg_matches
        WHERE left_out IS NOT NULL AND (patch IS NULL OR patch NOT IN (SELECT patch {_COUNTED}))
        GROUP BY 1 ORDER BY 2 DESC, 1
    """).fetchall()
    listed = "; ".join(f"{reason} ({rows:,})" for reason, rows in reasons)
    return [f"{origin}: rows left out that belong to no reported patch: {listed}."] * bool(reasons)
