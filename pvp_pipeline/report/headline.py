"""A report's findings in plain sentences, for the page and the terminal."""

from typing import Any


def headline(report: dict[str, Any]) -> list[str]:
    if report["too_small"]:
        return [f"{report['games']:,} games are too small a sample to judge this patch."]
    supported, gaps = report["supported"], report["top_d"]
    gap = min(gaps, key=lambda each: abs(float(each) - 0.04))
    lines = [
        f"{gaps[gap]:,} of {report['pools'][0]['measured']:,} compositions are within "
        f"{100 * float(gap):g} points of the best (Top-D)."
    ]
    if supported["m"] > 1:
        lines.append(
            f"The games support {supported['m']} categories of counters, and leave "
            f"{supported['top_b']} compositions undominated (Top-B)."
        )
    else:
        lines.append("The data show no counters at this sample size (Top-B is 1).")
    for change in report["changes"]["strengths"][:3] if report["changes"] else []:
        if change["status"] in ("stronger", "weaker"):
            points = abs(100 * change["change"])
            lines.append(f"{change['name']} is {points:.1f} points {change['status']}.")
    return lines
