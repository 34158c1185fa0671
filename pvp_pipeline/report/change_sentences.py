"""What the opening says about earlier patches."""

from pvp_pipeline.report.mastery import weakness_caveat
from pvp_pipeline.report.phrases import Json, are, counted, is_wide, listed, points, span

_MOST_NAMED = 3
_OUTCOMES = {
    "worked": "worked",
    "not_enough": "helped, but not enough",
    "overshot": "overshot",
    "other_way": "went the other way",
    "no_effect": "had no effect",
}
_MOVED = _OUTCOMES.keys() - {"no_effect"}


def strength_changes(report: Json) -> list[str]:
    if not report["changes"]:
        return ["There is no earlier patch to compare with."]
    since, rows = f"patch {report['changes']['previous_patch']}", report["changes"]["strengths"]
    earlier = {row["patch"]: row for row in report["trends"]["patches"]}
    thin_before = earlier[report["changes"]["previous_patch"]]["too_small"]
    played = " as played" * report["changes"]["as_played"]
    real = [row for row in rows if row["status"] in ("stronger", "weaker")]
    moves = [f"{_where(row)} is {_size(row)} points {row['status']}" for row in real[:_MOST_NAMED]]
    if moves:
        lines = [f"Since {since}, {listed(moves)}{played}."]
        if more := len(real) - len(moves):
            lines.append(f"{more:,} more changed beyond chance.")
    elif any(row["status"] == "no_clear_change" for row in rows):
        # A listed change has a milder test, which it may pass alone.
        other = " other" * any(row["outcome"] in _MOVED for row in report["changes"]["intended"])
        how = "in so few games" if thin_before or report["too_small"] else "from chance"
        lines = [f"No{other} change in strength{played} since {since} stands out {how}."]
    elif thin_before:
        lines = [f"The earlier {since} has too few games to compare with."]
    else:
        lines = [f"There are too few games to compare strengths with {since}."]
    # A pick can be missing from a small patch by chance.
    news = {"added": "Newly seen"} if not thin_before else {}
    news |= {"removed": "No longer seen"} if not report["too_small"] else {}
    for status, label in news.items():
        if named := [row["display_name"] for row in rows if row["status"] == status]:
            more = len(named) - _MOST_NAMED
            shown = named if more <= 1 else [*named[:_MOST_NAMED], f"{more:,} more"]
            lines.append(f"{label}: {listed(shown)}.")
    return lines


def intended_changes(report: Json) -> list[str]:
    rows = report["changes"]["intended"] if report["changes"] else []
    told = [row for row in rows if row["outcome"] in _OUTCOMES]
    # What went wrong comes first.
    told.sort(key=lambda row: row["outcome"] == "worked")
    lines = [
        f"The {row['intent']} to {row['display_name']} {_OUTCOMES[row['outcome']]} "
        f"({points(row['change'], unit=not place)})."
        for place, row in enumerate(told[:_MOST_NAMED])
    ]
    if more := told[_MOST_NAMED:]:
        worked = sum(row["outcome"] == "worked" for row in more)
        lines.append(f"Of {counted(len(more), 'other')}, {worked} worked.")
    if untold := [row for row in rows if row["outcome"] not in _OUTCOMES]:
        lines.append(_too_early(untold, report["changes"]["previous_patch"]))
    return lines


def _too_early(rows: list[Json], previous: str) -> str:
    """Names the picks, and what the soonest of them needs. The page's table has the rest."""
    names = [row["display_name"] for row in rows]
    few = listed(names) if len(rows) <= _MOST_NAMED else counted(len(rows), "listed pick")
    need = ""
    if hopeful := [row for row in rows if row["more_games"]]:
        row = min(hopeful, key=lambda row: row["more_games"])
        whose = f" in {row['display_name']}" * (len(rows) > 1)
        move = f"a move of {counted(round(100 * row['move']), 'point')}{whose}"
        need = f": {move} needs about {row['more_games']:,} more games"
    elif any(row["move"] for row in rows):
        need = f", and patch {previous} is too thin for any number of games to settle it"
    return f"It is too early to tell for {few}{need}."


def meta_changes(report: Json) -> list[str]:
    rows = (
        [row for row in report["changes"]["pick_rates"] if row["large"]]
        if report["changes"]
        else []
    )
    named = [
        f"{row['display_name']} from {row['pick_rate_before']:.1%} to {row['pick_rate_after']:.1%}"
        for row in rows[:_MOST_NAMED]
    ]
    more = [f"{len(rows) - _MOST_NAMED} more"] * (len(rows) > _MOST_NAMED)
    return [f"The meta moved. Pick rates: {listed(named + more)}."] if rows else []


def clear_with_history(report: Json) -> list[Json]:
    """In a thin patch, the picks that stand out once earlier patches are borrowed from."""
    picks = report["elements"] if report["history"]["used"] else []
    return [pick for pick in picks if pick["with_history"]["clear"] and not pick["remainder"]]


def with_history(report: Json) -> list[str]:
    """For a thin patch."""
    if not report["history"]["used"]:
        return []
    rows = sorted(clear_with_history(report), key=lambda row: -row["with_history"]["edge"])
    earlier = report["history"]["patches"]
    found = []
    for side, sign in (("above", 1), ("below", -1)):
        own = [r for r in rows[::sign] if sign * r["with_history"]["edge"] > 0]
        if named := [_with_edge(report, row) for row in own[:_MOST_NAMED]]:
            found.append(f"{listed(named)} {are(len(named))} clearly {side} average")
    if not found and report["ruled_out"]["clear"]:
        # This patch's own games have named a pick, and older ones cannot clear it.
        return []
    found = found or ["no pick is clearly off average"]
    patches = f"the {earlier} patches" if earlier > 1 else "the patch"
    return [f"Borrowing from {patches} before this thin one, {', and '.join(found)}."]


def _with_edge(report: Json, row: Json) -> str:
    own = row["with_history"]
    caveat = weakness_caveat(report, row["element"]) if own["edge"] < 0 else ""
    return f"{row['display_name']} ({points(own['edge'])}; {span(own)}{caveat})"


def _size(row: Json) -> str:
    """A change is not shrunk, so on few games one that passes its test is likely too large."""
    if is_wide(row):
        return "{:.0f} to {:.0f}".format(*sorted(abs(100 * row[end]) for end in ("low", "high")))
    return f"{abs(100 * row['change']):.1f}"


def _where(row: Json) -> str:
    return row["display_name"] + (f" in {row['context_display_name']}" if row["context"] else "")
