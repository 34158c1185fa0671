"""A few figures from one report, for the index and Dagster's UI.

They are stored beside `report.json`, so an index of a thousand patches need not parse each one.
"""

from typing import Any

from pydantic import BaseModel

from pvp_pipeline.report.phrases import counted
from pvp_pipeline.report.sample_size import limit_points
from pvp_pipeline.report.verdict import headline_gap, verdict

BRIEF_FILE = "brief.json"


class Brief(BaseModel):
    game: str
    patch: str
    synthetic: bool
    stale: bool
    too_small: bool
    games: int
    last_day: str | None
    verdict: str
    gap: float
    top_d: int
    measured: int
    top_b: int
    counters: str
    strongest: str | None
    changed: int | None
    # An earlier release's file has none of these.
    rough: bool = False
    limit: str | None = None
    viable: int | None = None
    top_d_interval: tuple[int, int] | None = None

    @classmethod
    def of(cls, report: dict[str, Any]) -> "Brief":
        gap, changes = headline_gap(report), report["changes"]
        nerfs = [row["display_name"] for row in report["candidates"] if row["action"] == "nerf"]
        statuses = [row["status"] for row in changes["strengths"]] if changes else []
        changed = sum(status in ("stronger", "weaker") for status in statuses)
        return cls(
            **{key: report[key] for key in ("game", "patch", "synthetic", "stale", "too_small")},
            games=report["games"],
            last_day=report["last_match"] and report["last_match"][:10],
            verdict=verdict(report),
            gap=float(gap),
            top_d=report["top_d"][gap],
            measured=report["pools"][0]["measured"],
            top_b=report["supported"]["top_b"],
            counters=report["supported"]["verdict"],
            strongest=nerfs[0] if nerfs else None,
            changed=changed if changed or "no_clear_change" in statuses else None,
            rough=report["rough"],
            limit=_limit(report),
            viable=report["supported"]["viable"],
            top_d_interval=report["top_d_intervals"][gap],
        )


def _limit(report: dict[str, Any]) -> str | None:
    if (points := limit_points(report)) is None:
        return None
    other = " other" * bool(report["ruled_out"]["clear"])
    unknown = f"; {count:,} unknown" if (count := report["ruled_out"]["unknown"]) else ""
    return f"no{other} pick over {counted(points, 'point')} off{unknown}"
