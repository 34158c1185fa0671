"""A report's findings in plain sentences, for the page, the index and the terminal."""

from dataclasses import dataclass
from typing import Any

Json = dict[str, Any]

_USUAL_GAP = 0.04
_MOST_NAMED = 3
_NONE_STANDS_OUT = "No pick is clearly a point or more {} average."
_GRADES = ("uneven in strength", "partly balanced", "well balanced")


@dataclass(frozen=True)
class Finding:
    topic: str
    sentences: list[str]


def headline(report: Json) -> list[str]:
    """The findings as lines of text, without the size of the sample."""
    if report["too_small"]:
        return [_too_small(report)]
    lines = [f"{verdict(report)}.", *_balance(report), *_counters(report)]
    lines += [*_outliers(report, "nerf"), *_outliers(report, "buff")]
    return lines + (_changes(report) if report["changes"] else [])


def findings(report: Json) -> list[Finding]:
    data = Finding("The data", _data(report))
    if report["too_small"]:
        caution = "What follows is rough, and more games could overturn any of it."
        return [Finding("Balance", [_too_small(report), caution]), data]
    return [
        Finding("Balance", _balance(report)),
        Finding("Counters", _counters(report)),
        Finding("Too strong", _outliers(report, "nerf") or [_NONE_STANDS_OUT.format("above")]),
        Finding("Too weak", _outliers(report, "buff") or [_NONE_STANDS_OUT.format("below")]),
        Finding("What changed", _changes(report)),
        data,
    ]


def headline_gap(report: Json) -> str:
    """The key of `top_d` that the sentences quote."""
    return str(min(report["top_d"], key=lambda gap: abs(float(gap) - _USUAL_GAP)))


def verdict(report: Json) -> str:
    """A grade for the share of picks that are close in strength, hedged by its interval."""
    if report["too_small"]:
        return "Too small to judge"
    count, low, high, total = _close_picks(report)
    if total < 2:
        return "Too few picks to compare"
    grade, least, most = ((3 * n > total) + (3 * n >= 2 * total) for n in (count, low, high))
    if most - least == 2:
        return "No clear verdict on balance yet"
    words = _GRADES[grade].capitalize() if least == most else f"Probably {_GRADES[grade]}"
    niches = report["supported"]["low"]
    rich = grade < 2 and niches > 1 and 3 * niches > report["pools"][0]["measured"]
    return f"{words}, but rich in counters" if rich else words


def _close_picks(report: Json) -> tuple[int, int, int, int]:
    """How many picks are close in strength, the ends of that count's interval, and of how many.

    Few of a million teams can be near the very best, so a team game is graded on its picks.
    """
    gap = headline_gap(report)
    if report["team_size"] == 1:
        low, high = report["top_d_intervals"][gap]
        return report["top_d"][gap], low, high, report["pools"][0]["measured"]
    close = report["elements_near_average"]
    return close["count"], close["low"], close["high"], close["measured"]


def _too_small(report: Json) -> str:
    return f"With {_counted(report['games'], 'game')}, this patch is too small to judge."


def _balance(report: Json) -> list[str]:
    gap, pool = headline_gap(report), report["pools"][0]
    count, (low, high) = report["top_d"][gap], report["top_d_intervals"][gap]
    where = "In the most played group, " if len(report["pools"]) > 1 else ""
    if where and pool["context"]:
        where = f"In the most played context ({pool['context_display_name']}), "
    lines = [
        f"{where}{count:,} of {_counted(pool['measured'], 'composition')} {_are(count)} within "
        f"{_counted(100 * float(gap), 'point')} of the best (Top-D{_range(low, high)})."
    ]
    if report["team_size"] > 1 and (close := report["elements_near_average"])["measured"]:
        lines.insert(
            0,
            f"{close['count']:,} of {_counted(close['measured'], 'pick')} {_are(close['count'])} "
            f"within {_counted(100 * close['within'], 'point')} of average.",
        )
    return lines


def _counters(report: Json) -> list[str]:
    model = report["supported"]
    if model["m"] > 1:
        count = model["top_b"]
        return [
            f"The games support {model['m']} categories that counter each other.",
            f"That gives {_counted(count, 'composition')} a reason to be picked "
            f"(Top-B{_range(model['low'], model['high'])}).",
        ]
    if model["predicts_with"] == "element_pairs" or report["counters"]:
        return [
            "Some single picks counter others, but the data show no counters between whole "
            "categories at this sample size (Top-B is 1)."
        ]
    lines = ["The data show no counters at this sample size (Top-B is 1)."]
    if model["verdict"] == "too_few_games":
        lines = ["There are too few games to tell whether counters exist, so Top-B stays at 1."]
    if (edge := model["detectable_edge"]) is not None and edge < 0.5:
        lines.append(f"Counters of less than about {100 * edge:.1f} points could go unseen.")
    return lines


def _outliers(report: Json, action: str) -> list[str]:
    rows = [row for row in report["candidates"] if row["action"] == action]
    if not rows:
        return []
    named = [
        f"{row['display_name']} ({100 * row['edge']:+.1f}{'' if place else ' points'})"
        for place, row in enumerate(rows)
    ]
    side = "above" if action == "nerf" else "below"
    return [f"{_listed(named)} {_are(len(rows))} clearly {side} average."]


def _changes(report: Json) -> list[str]:
    if not report["changes"]:
        return ["There is no earlier patch to compare with."]
    since, rows = f"patch {report['changes']['previous_patch']}", report["changes"]["strengths"]
    earlier = {row["patch"]: row for row in report["trends"]["patches"]}
    if earlier[report["changes"]["previous_patch"]]["too_small"]:
        return [f"The earlier {since} has too few games to compare with."]
    real = [row for row in rows if row["status"] in ("stronger", "weaker")]
    moves = [
        f"{_where(row)} is {abs(100 * row['change']):.1f} points {row['status']}"
        for row in real[:_MOST_NAMED]
    ]
    if moves:
        lines = [f"Since {since}, {_listed(moves)}."]
        if more := len(real) - len(moves):
            lines.append(f"{more:,} more changed beyond chance.")
    elif any(row["status"] == "no_clear_change" for row in rows):
        lines = [f"No change in strength since {since} stands out from chance."]
    else:
        lines = [f"There are too few games to compare strengths with {since}."]
    for status, label in (("added", "Newly seen"), ("removed", "No longer seen")):
        if named := [row["display_name"] for row in rows if row["status"] == status]:
            more = len(named) - _MOST_NAMED
            shown = named if more <= 1 else [*named[:_MOST_NAMED], f"{more:,} more"]
            lines.append(f"{label}: {_listed(shown)}.")
    return lines


def _data(report: Json) -> list[str]:
    games = _counted(report["games"], "synthetic game" if report["synthetic"] else "game")
    when = f"dated {_period(report)}" if report["last_match"] else "with no dates given"
    lines = [f"{games} among {_counted(report['compositions'], 'composition')}, {when}."]
    if left_out := sum(report["left_out"].values()):
        lines.append(f"{_counted(left_out, 'row')} could not be counted.")
    return lines


def _period(report: Json) -> str:
    first, last = report["first_match"][:10], report["last_match"][:10]
    return str(last) if first == last else f"{first} to {last}"


def _where(row: Json) -> str:
    return row["display_name"] + (f" in {row['context_display_name']}" if row["context"] else "")


def _counted(count: float, noun: str) -> str:
    return f"{count:,.12g} {noun}{'' if count == 1 else 's'}"


def _are(count: int) -> str:
    return "is" if count == 1 else "are"


def _range(low: int, high: int) -> str:
    return "" if low == high else f"; likely {low:,} to {high:,}"


def _listed(items: list[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"
