"""The few words at the top of a report."""

from pvp_pipeline.report.phrases import Json, are, counted

_USUAL_GAP = 0.04
# A judgement: no game is well balanced while a pick is surely five points from average.
_FAR = 0.05
_GRADES = ("uneven in strength", "partly balanced", "well balanced")


def headline_gap(report: Json) -> str:
    """The key of `top_d` that the sentences quote."""
    return str(min(report["top_d"], key=lambda gap: abs(float(gap) - _USUAL_GAP)))


def verdict(report: Json) -> str:
    """A grade for the share of picks that are close in strength, hedged by its interval and by
    what is known of the players."""
    if report["too_small"]:
        return (
            "Thin: judged with earlier patches"
            if report["history"]["used"]
            else "Too small to judge"
        )
    count, low, high, total = _close_picks(report)
    if total < 2:
        return "Too few picks to compare"
    basis = report["players"]["basis"]
    if basis == "inseparable":
        return "No verdict: strength cannot be told from skill"
    grade, least, most = ((3 * n > total) + (3 * n >= 2 * total) for n in (count, low, high))
    if most - least == 2:
        return "No clear verdict on balance yet"
    words = _GRADES[grade].capitalize() if least == most else f"Probably {_GRADES[grade]}"
    if basis != "adjusted":
        words = f"{'Looks' if least == most else 'Probably'} {_GRADES[grade]} as played"
    if grade == 2 and (far := _far_out(report)):
        played = "" if basis == "adjusted" else " as played"
        return f"Mostly balanced{played}, but {counted(far, 'pick')} {are(far)} far out"
    niches = report["supported"]["low"]
    rich = grade < 2 and niches > 1 and 3 * niches > report["pools"][0]["measured"]
    return f"{words}, but rich in counters" if rich else words


def _far_out(report: Json) -> int:
    picks = [row for row in report["elements"] if row["measured"] and not row["remainder"]]
    return sum(row["low"] > _FAR or row["high"] < -_FAR for row in picks)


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
