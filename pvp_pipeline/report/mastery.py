"""Ease apart from strength: its part of `report.json`, of the opening, and of the page's data."""

from pvp_pipeline.alarms.practice import caveat, seldom_practised
from pvp_pipeline.report.phrases import Json, are, listed, points
from pvp_pipeline.store.database import Database, records

_KEYS = ("practised", "newcomer", "hard_to_learn", "being_learnt", "few_practised", "mastery_curve")
_ENDS = ("edge", "low", "high")
# In the order that they outrank each other.
_NEW, _LEARNING, _HARD = "new and still being learnt", "still being learnt", "hard to learn"
_MOST_NAMED = 2
# The flags compare a pick with the others. Where newcomers do well on every pick, a flagged one may
# cost them nothing, so it is called hard only if they are also two points behind on it.
_LEAST_COST = 0.02
_ORDER = {
    "dates": "Order of play is from the dates.",
    "rows": "Rows were taken to be in the order played; a date column is safer.",
}


def add_mastery(db: Database, summary: Json) -> None:
    flags = {row["element"]: row for row in records(db, "FROM pick_mastery")}
    curves: dict[str, list[Json]] = {}
    for row in records(db, "FROM mastery_curves ORDER BY element, earlier_games"):
        curves.setdefault(row.pop("element"), []).append(row)
    seldom = seldom_practised(db)
    for pick in summary["elements"]:
        pick |= dict.fromkeys(_KEYS)
        if own := flags.get(element := pick["element"]):
            for who in ("practised", "newcomer"):
                pick[who] = {end: own[f"{who}_{end}"] for end in _ENDS}
            pick |= {flag: own[flag] for flag in ("hard_to_learn", "being_learnt")}
            pick |= {"few_practised": element in seldom, "mastery_curve": curves[element]}


def about_learning(report: Json) -> list[str]:
    """One sentence, or none. It names the picks of each kind that cost a newcomer most, but
    for those that `about_weak_so_far` names."""
    weak = weak_so_far(report)
    others = {
        k: [p for p in own if p["element"] not in weak] for k, own in _by_kind(report).items()
    }
    kinds = {kind: picks for kind, picks in others.items() if picks}
    most = _MOST_NAMED if len(kinds) == 1 else 1
    clauses: list[str] = []
    for kind, picks in kinds.items():
        named = [
            f"{pick['display_name']} ({_figures(pick, labelled=not (clauses or place))})"
            for place, pick in enumerate(picks[:most])
        ]
        more = [f"{len(picks) - most} more"] * (len(picks) > most)
        clauses.append(f"{listed(named + more)} {are(len(picks))} {kind}")
    return [f"{'; '.join(clauses)}."] if clauses else []


def weak_so_far(report: Json) -> dict[str, Json]:
    """The picks below average that are no buff candidates, being still learnt; weakest first."""
    return {
        pick["element"]: pick
        for pick in sorted(report["elements"], key=lambda pick: pick["edge"])
        if pick["being_learnt"] and pick["clear"] and pick["edge"] < 0
    }


def about_weak_so_far(report: Json) -> list[str]:
    if not (weak := weak_so_far(report)):
        return []
    named = [
        f"{pick['display_name']} ({_figures(pick, labelled=not place)})"
        for place, pick in enumerate(weak.values())
    ]
    more = [f"{len(weak) - _MOST_NAMED} more"] * (len(weak) > _MOST_NAMED)
    kind = _NEW if weak.keys() <= _new_picks(report) else _LEARNING
    return [
        f"{listed(named[:_MOST_NAMED] + more)} {are(len(weak))} weak so far, but {kind}, "
        f"and so no buff candidate{'s' * (len(weak) > 1)}."
    ]


def learning_remarks(report: Json) -> dict[str, str]:
    """What to call each pick that is hard to learn, or still being learnt."""
    return {pick["element"]: kind for kind, picks in _by_kind(report).items() for pick in picks}


def weakness_caveat(report: Json, element: str) -> str:
    """A clause to follow a low edge, where the pick is not yet well practised."""
    own = [p for p in report["elements"] if p["element"] == element and p["practised"]]
    return caveat(own[0]["being_learnt"], _few_games(own[0])) if own else ""


def about_order(report: Json) -> list[str]:
    """Where the order of play came from, or why mastery is not measured though players count."""
    players = report["players"]
    if players["basis"] not in ("adjusted", "inseparable"):
        return []
    if players["order_from"] is None:
        return ["Mastery is not measured: the games have no order, which a date column would give."]
    order = _ORDER[players["order_from"]]
    if players["practised_games"] is None:
        return [order, "Mastery is not measured: it needs more players who return to a pick."]
    return [order]


def packed_elements(report: Json) -> list[Json]:
    """The page's `elements`, with mastery packed; scripts/mastery.js names the curve's columns."""
    remarks, new, weak = learning_remarks(report), _new_picks(report), weak_so_far(report)

    def packed(pick: Json) -> Json:
        plain = {key: value for key, value in pick.items() if key not in _KEYS}
        if not pick["mastery_curve"]:
            return plain
        curve = [
            [stage["earlier_games"], stage["games"], *(stage[end] for end in _ENDS)]
            for stage in pick["mastery_curve"]
        ]
        notes = {
            "learning": remarks.get(pick["element"]),
            "few_practised": pick["few_practised"],
            "is_new": pick["element"] in new,
            "weak_so_far": pick["element"] in weak,
        }
        return plain | {"curve": curve} | {key: value for key, value in notes.items() if value}

    return list(map(packed, report["elements"]))


def _by_kind(report: Json) -> dict[str, list[Json]]:
    new = _new_picks(report)
    kinds: dict[str, list[Json]] = {_NEW: [], _LEARNING: [], _HARD: []}
    judged = [p for p in report["elements"] if p["measured"] and p["newcomer"]]
    for pick in sorted(judged, key=_cost, reverse=True):
        if _cost(pick) < _LEAST_COST:
            break
        if pick["being_learnt"]:
            kinds[_NEW if pick["element"] in new else _LEARNING].append(pick)
        elif pick["hard_to_learn"]:
            kinds[_HARD].append(pick)
    return {kind: picks for kind, picks in kinds.items() if picks}


def _new_picks(report: Json) -> set[str]:
    """Those absent from the previous patch, unless that was too small to hold every pick."""
    if not (changes := report["changes"]):
        return set()
    earlier = {row["patch"]: row for row in report["trends"]["patches"]}
    if earlier[changes["previous_patch"]]["too_small"]:
        return set()
    rows = changes["strengths"]
    return {row["name"] for row in rows if (row["kind"], row["status"]) == ("element", "added")}


def _cost(pick: Json) -> float:
    return float(pick["practised"]["edge"] - pick["newcomer"]["edge"])


def _figures(pick: Json, *, labelled: bool) -> str:
    practised, newcomer = (points(pick[who]["edge"]) for who in ("practised", "newcomer"))
    figures = f"{practised} practised, {newcomer} for a newcomer"
    few = caveat(being_learnt=False, few_games=_few_games(pick))
    return (figures if labelled else f"{practised}, {newcomer}") + few


def _few_games(pick: Json) -> int | None:
    return pick["mastery_curve"][-1]["games"] if pick["few_practised"] else None
