"""A small picture of the highest and lowest edges, for Dagster's UI."""

from base64 import b64encode
from math import copysign
from typing import Any

from pvp_pipeline.report.pages import render

_EACH_END = 6
_LONGEST_LABEL = 22


def chart_markdown(report: dict[str, Any]) -> str:
    """Names are only inside the encoded picture, so none can be read as markdown."""
    picture = b64encode(chart_svg(report).encode()).decode()
    return f"![The highest and lowest edges](data:image/svg+xml;base64,{picture})"


def chart_svg(report: dict[str, Any]) -> str:
    picks = [row for row in report["elements"] if row["measured"] or row["clear"]]
    if report["too_small"] or not picks:
        picks = report["elements"]
    # A clear pick goes to its end, so that it is never among the hidden.
    picks = sorted(picks, key=lambda row: (-copysign(row["clear"], row["edge"]), -row["edge"]))
    hidden = max(len(picks) - 2 * _EACH_END, 0)
    shown = [*picks[:_EACH_END], *picks[-_EACH_END:]] if hidden else picks
    reach = max([0.01, *(abs(row[end]) for row in shown for end in ("low", "high"))])
    rows = [
        {
            "label": _label(row["display_name"]),
            "points": 100 * row["edge"],
            "sure": row["clear"],
            **{key: row[key] / reach for key in ("edge", "low", "high")},
        }
        for row in shown
    ]
    return render("chart.svg", rows=rows, hidden=hidden, split=_EACH_END)


def _label(name: str) -> str:
    """XML cannot hold control characters."""
    plain = "".join(letter if letter.isprintable() else " " for letter in name)
    return plain if len(plain) <= _LONGEST_LABEL else f"{plain[: _LONGEST_LABEL - 1]}…"
