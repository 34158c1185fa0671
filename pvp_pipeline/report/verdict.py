"""The few words at the top of a report."""

from statistics import median

from pvp_pipeline.report.change_sentences import clear_with_history
from pvp_pipeline.report.phrases import Json, are, counted, in_slice

_USUAL_GAP = 0.04
# A judgement: no game is well balanced while a pick is surely five points from average.
_FAR = 0.05
_GRADES = ("uneven in strength", "partly balanced", "well balanced")
_INSEPARABLE = "No verdict: strength cannot be told from skill"


def headline_gap(report: Json) -> str:
    """The key of `top_d` that the sentences quote."""
    return str(min(report["top_d"], key=lambda gap: abs(float(gap) - _USUAL_GAP)))


def verdict(report: Json) -> str:
    """A grade for the share of picks that are close in strength, hedged by its interval and by
    what is known of the players. Where the games allow no grade, what stands out from chance."""
    count, low, high, total = _close_picks(report)
    basis, outliers = report["players"]["basis"], _outliers(report)
    grade, least, most = ((3 * n > total) + (3 * n >= 2 * total) for n in (count, low, high))
    if report["rough"]:
        # The prior draws picks together, so only the games can have made them uneven.
        uneven = outliers and most == 0 and not report["too_small"]
        return f"Uneven in strength: {outliers}" if uneven else outliers or _no_outlier(report)
    if total < 2:
        return outliers or "Too few picks to compare"
    if basis == "inseparable":
        return _INSEPARABLE
    if most - least == 2:
        return outliers or _out_of_line(report) or "No clear verdict on balance yet"
    words = _GRADES[grade].capitalize() if least == most else f"Probably {_GRADES[grade]}"
    if basis != "adjusted":
        words = f"{'Looks' if least == most else 'Probably'} {_GRADES[grade]} as played"
    if grade == 2 and (far := _far_out(report)):
        played = "" if basis == "adjusted" else " as played"
        return f"Mostly balanced{played}, but {counted(far, 'pick')} {are(far)} far out"
    niches = report["supported"]["low"]
    rich = grade < 2 and niches > 1 and 3 * niches > report["pools"][0]["measured"]
    return f"{words}, but rich in counters" if rich else words


def _outliers(report: Json) -> str:
    """The candidate furthest from the median pick, with a count of the other clear picks."""
    if not (rows := [row for row in report["candidates"] if not row["slice"]]):
        return ""
    usual = median(pick["edge"] for pick in report["elements"])
    # Rounded, so that two picks tie and the stronger leads.
    words = _fault(report, max(rows, key=lambda row: round(abs(row["edge"] - usual), 9)))
    if (others := report["ruled_out"]["clear"] - 1) > 0:
        words += f"; {others:,} more stand{'s' * (others == 1)} out"
    return words


def _out_of_line(report: Json) -> str:
    """The candidate that is furthest out in a bracket or context; or nothing."""
    named = {(row["element"], row["slice"]) for row in report["candidates"]}
    rows = [row for row in report["out_of_line"] if (row["element"], row["slice"]) in named]
    return _fault(report, rows[0], f" {in_slice(rows[0])}") if rows else ""


def _fault(report: Json, row: Json, where: str = "") -> str:
    played = " as played" * (report["players"]["basis"] not in ("adjusted", "inseparable"))
    return f"{row['display_name']} is too {'strong' if row['edge'] > 0 else 'weak'}{where}{played}"


def _no_outlier(report: Json) -> str:
    if not clear_with_history(report) and (words := _out_of_line(report)):
        return words
    if report["history"]["used"]:
        words = "Thin: judged with earlier patches"
        if not (clear := clear_with_history(report)):
            return words
        first = max(clear, key=lambda pick: abs(pick["with_history"]["edge"]))
        fault = "strong" if first["with_history"]["edge"] > 0 else "weak"
        return f"{words}, {first['display_name']} is too {fault}"
    if report["players"]["basis"] == "inseparable":
        return _INSEPARABLE
    if report["ruled_out"]["clear"] or report["out_of_line"]:
        return "No clear verdict on balance yet"
    if report["counters"] or report["supported"]["m"] > 1:
        return "Counters stand out, but no pick does yet"
    return "No pick stands out yet"


def _far_out(report: Json) -> int:
    picks = [row for row in report["elements"] if row["measured"] or row["clear"]]
    return sum(row["low"] > _FAR or row["high"] < -_FAR for row in picks if not row["remainder"])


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
