"""What the opening says about players: whether they are allowed for, and what that changes."""

from pvp_pipeline.report.mastery import learning_remarks, weak_so_far
from pvp_pipeline.report.phrases import Json, counted, in_slice, listed, points, span

_MOST_NAMED, _MOST_DISAGREEMENTS = 3, 2
# A judgement: a smaller gap between the two figures would change no decision.
_LEAST_DISAGREEMENT = 0.02
_AS_PLAYED = {
    "as_played": ", since the data name no players",
    "too_many_picks": ": there are too many picks to allow for players",
    "ignored_by_recipe": ": the {recipe} recipe ignores who played; the default one allows for it",
}
_BENT = "Skilled mains flatter a pick, and matchmaking by rank hides most of any real edge."
# Where nearly every player is known, the rest are not worth a clause.
_NEARLY_ALL = 0.95


def about_players(report: Json) -> list[str]:
    players = report["players"]
    if why := _AS_PLAYED.get(players["basis"]):
        return [f"Figures are as played{why.format(recipe=report['quality']['recipe'])}.", _BENT]
    who = counted(players["count"], "player")
    if players["known"] < _NEARLY_ALL:
        who += f", who fill {players['known']:.0%} of seats"
    practised_games = players["practised_games"]
    practised = f"are for practised players ({practised_games}+ games on a pick)"
    if players["basis"] == "inseparable":
        lines = [
            f"Too few players switch picks to tell a pick's strength from their skill ({who}), so "
            "intervals are wide: have them swap picks.",
            *[f"Figures {practised}."] * bool(practised_games),
        ]
    else:
        also = f", and {practised}" * bool(practised_games)
        lines = [f"Figures are adjusted for who played ({who}){also}."]
        if unknown := [e for e in report["elements"] if e["measured"] and not e["separated"]]:
            names = [row["display_name"] for row in unknown]
            few = listed(names) if len(names) <= _MOST_NAMED else counted(len(names), "pick")
            lines.append(f"For {few}, too few players switch to tell strength from skill.")
    return lines + _disagreements(report)


def _disagreements(report: Json) -> list[str]:
    """Picks that stand out one way and read differently the other. Those that take learning have a
    sentence of their own."""
    explained = learning_remarks(report).keys() | weak_so_far(report)
    candidates = {row["element"] for row in report["candidates"] if not row["slice"]}
    found = [
        (row["display_name"], row)
        for row in report["elements"]
        if (row["as_played"]["clear"] or row["element"] in candidates)
        and row["element"] not in explained
    ]
    found += [(f"{r['display_name']} {in_slice(r)}", r) for r in report["as_played_out_of_line"]]
    shown: dict[str, str] = {}
    for name, row in sorted(found, key=lambda each: -_gap(each[1])):
        if _gap(row) >= _LEAST_DISAGREEMENT or row["low"] < 0 < row["high"]:
            played = points(row["as_played"]["edge"])
            figures = f"{played} as played but {points(row['edge'])} adjusted ({span(row)})"
            shown.setdefault(row["element"], f"{name} is {figures}")
    return [f"{'; '.join(list(shown.values())[:_MOST_DISAGREEMENTS])}."] if shown else []


def _gap(row: Json) -> float:
    return float(abs(row["edge"] - row["as_played"]["edge"]))
