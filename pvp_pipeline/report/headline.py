"""A report's findings in plain sentences, for the page, the index and the terminal."""

from dataclasses import dataclass

from pvp_pipeline.report.change_sentences import (
    intended_changes,
    meta_changes,
    strength_changes,
    with_history,
)
from pvp_pipeline.report.mastery import (
    about_learning,
    about_order,
    about_weak_so_far,
    weak_so_far,
    weakness_caveat,
)
from pvp_pipeline.report.phrases import Json, are, counted, in_slice, likely, listed, points
from pvp_pipeline.report.players import about_players
from pvp_pipeline.report.verdict import headline_gap, verdict

_MOST_NAMED, _MOST_PAIRS = 3, 2
# Judgements: players who ban a pick this often fear it, and this many bans are no accident.
_OFTEN_BANNED, _LEAST_BANS = 0.5, 20
_NONE_STANDS_OUT = "No pick is clearly a point or more {} average."


@dataclass(frozen=True)
class Finding:
    topic: str
    sentences: list[str]


def headline(report: Json) -> list[str]:
    """The findings as lines of text, without the size of the sample or the lack of news."""
    first = [] if report["too_small"] else [f"{verdict(report)}."]
    return first + [line for _, lines in _topics(report) for line in lines]


def findings(report: Json) -> list[Finding]:
    topics = dict(_topics(report))
    if report["too_small"]:
        topics["Balance"].append("Its own figures are rough, and more games could overturn them.")
    else:
        topics["Too strong"] = topics["Too strong"] or [_NONE_STANDS_OUT.format("above")]
        topics["Too weak"] = topics["Too weak"] or [_NONE_STANDS_OUT.format("below")]
        topics["What changed"] = topics["What changed"] or strength_changes(report)
    found = [Finding(topic, lines) for topic, lines in topics.items() if lines]
    return [*found, Finding("The data", _data(report))]


def _topics(report: Json) -> list[tuple[str, list[str]]]:
    history, bans = ("With history", with_history(report)), ("Bans", _bans(report))
    players = "Players", about_players(report) if history[1] or not report["too_small"] else []
    if report["too_small"]:
        changed = "What changed", _since(report, [])
        return [("Balance", [_too_small(report)]), history, bans, players, changed]
    outliers = [("Too strong", _outliers(report, "nerf")), ("Too weak", _outliers(report, "buff"))]
    learning = "Learning", about_learning(report)
    changed = "What changed", _since(report, strength_changes(report) if report["changes"] else [])
    if report["team_size"] > 1:
        return [
            *outliers,
            learning,
            bans,
            history,
            changed,
            ("Pairs", _pairs(report)),
            ("Balance", _near_average(report)),
            players,
        ]
    return [
        ("Balance", _balance(report)),
        ("Counters", _counters(report)),
        *outliers,
        learning,
        bans,
        history,
        players,
        changed,
    ]


def _bans(report: Json) -> list[str]:
    rows = [
        row
        for row in report["bans"]
        if row["ban_rate"] >= _OFTEN_BANNED and row["bans"] >= _LEAST_BANS
    ]
    named = [
        f"{row['display_name']} ({row['ban_rate']:.0%}{'' if place else ' of games'})"
        for place, row in enumerate(rows[:_MOST_NAMED])
    ]
    more = [f"{len(rows) - _MOST_NAMED} more"] * (len(rows) > _MOST_NAMED)
    return [f"{listed(named + more)} {are(len(rows))} banned more often than not."] if rows else []


def _pairs(report: Json) -> list[str]:
    lines = []
    for kind, joiner, noun in (
        ("synergies", "with", "Together"),
        ("counters", "over", "Against each other"),
    ):
        if rows := report[kind][:_MOST_PAIRS]:
            named = [
                f"{r['display_name_a']} {joiner} {r['display_name_b']} ({points(r['edge'])})"
                for r in rows
            ]
            lines.append(f"{noun}, beyond their own strengths: {listed(named)}.")
    if (categories := report["supported"]["m"]) > 1:
        lines.append(f"Teams fall into {categories} categories that counter each other.")
    elif report["supported"]["predicts_with"] == "element_pairs" and not report["counters"]:
        lines.append("Many small counters between picks add up, though no one pair stands out.")
    if lines:
        return lines
    limit = report["supported"]["detectable_pair_edge"]
    unseen = (
        f"; one of under {100 * limit:.0f} points in a typical pair could go unseen"
        if limit and limit < 0.5
        else ""
    )
    return [f"No synergy or counter stands out from chance{unseen}."]


def _near_average(report: Json) -> list[str]:
    close = report["elements_near_average"]
    return [
        f"{close['count']:,} of {counted(close['measured'], 'pick')} {are(close['count'])} "
        f"within {counted(100 * close['within'], 'point')} of average."
    ] * bool(close["measured"])


def _since(report: Json, strengths: list[str]) -> list[str]:
    return [*intended_changes(report), *strengths, *meta_changes(report)]


def _too_small(report: Json) -> str:
    alone = " alone" if report["history"]["used"] else ""
    return f"With {counted(report['games'], 'game')}, this patch is too small to judge{alone}."


def _balance(report: Json) -> list[str]:
    gap, pool = headline_gap(report), report["pools"][0]
    count, (low, high) = report["top_d"][gap], report["top_d_intervals"][gap]
    where = "In the most played group, " if len(report["pools"]) > 1 else ""
    if where and pool["context"]:
        where = f"In the most played context ({pool['context_display_name']}), "
    return [
        f"{where}{count:,} of {counted(pool['measured'], 'composition')} {are(count)} within "
        f"{counted(100 * float(gap), 'point')} of the best (Top-D{likely(low, high)})."
    ]


def _counters(report: Json) -> list[str]:
    model = report["supported"]
    if model["m"] > 1:
        count = model["top_b"]
        return [
            f"The games support {model['m']} categories that counter each other.",
            f"That gives {counted(count, 'composition')} a reason to be picked "
            f"(Top-B{likely(model['low'], model['high'])}).",
            *_matchups(report, 1),
        ]
    if report["counters"]:
        return [
            *_matchups(report, _MOST_NAMED),
            "The data show no counters between whole categories at this sample size (Top-B is 1).",
        ]
    lines = ["The data show no counters at this sample size (Top-B is 1)."]
    if model["verdict"] == "too_few_games":
        lines = ["There are too few games to tell whether counters exist, so Top-B stays at 1."]
    limits = {
        "a cycle among all picks of under {:.1f} points": model["detectable_edge"],
        "a typical single matchup of under {:.0f} points": model["detectable_pair_edge"],
    }
    unseen = [text.format(100 * edge) for text, edge in limits.items() if edge and edge < 0.5]
    if not model["detectable_pair_edge"] or model["detectable_pair_edge"] >= 0.5:
        unseen.append("any single matchup")
    return [*lines, f"{' or '.join(unseen).capitalize()} could go unseen."]


def _matchups(report: Json, most: int) -> list[str]:
    rows = report["counters"][:most]
    named = [
        f"{row['display_name_a']} over {row['display_name_b']} "
        f"({points(row['edge'], unit=not place)})"
        for place, row in enumerate(rows)
    ]
    noun = "matchup is" if len(rows) == 1 else "matchups are"
    return [f"Beyond strength, the most lopsided {noun} {listed(named)}."] if rows else []


def _outliers(report: Json, action: str) -> list[str]:
    sign, side = (1, "above") if action == "nerf" else (-1, "below")

    def caveat(row: Json) -> str:
        return weakness_caveat(report, row["element"]) if action == "buff" else ""

    rows = [row for row in report["candidates"] if row["action"] == action and not row["slice"]]
    named = [
        f"{row['display_name']} ({points(row['edge'], unit=not place)}{caveat(row)})"
        for place, row in enumerate(rows)
    ]
    lines = [f"{listed(named)} {are(len(rows))} clearly {side} average."] if rows else []
    held_back = weak_so_far(report) if action == "buff" else {}
    # Furthest out first, so each pick is named where it is worst.
    local: dict[str, Json] = {}
    for row in report["out_of_line"]:
        if sign * row["edge"] > 0 and row["element"] not in held_back:
            local.setdefault(row["element"], row)
    if local:
        named = [
            f"{row['display_name']} {in_slice(row)} "
            f"({points(row['edge'], unit=not (place or rows))}{caveat(row)})"
            for place, row in enumerate(local.values())
        ]
        more = [f"{len(named) - _MOST_NAMED} more"] * (len(named) > _MOST_NAMED)
        lines.append(f"Out of line in one place: {listed(named[:_MOST_NAMED] + more)}.")
    return lines + about_weak_so_far(report) if held_back else lines


def _data(report: Json) -> list[str]:
    games = counted(report["games"], "synthetic game" if report["synthetic"] else "game")
    when = f"dated {_period(report)}" if report["last_match"] else "with no dates given"
    lines = [f"{games} among {counted(report['compositions'], 'composition')}, {when}."]
    if left_out := sum(report["left_out"].values()):
        lines.append(f"{counted(left_out, 'row')} {'was' if left_out == 1 else 'were'} left out.")
    return lines + about_order(report)


def _period(report: Json) -> str:
    first, last = report["first_match"][:10], report["last_match"][:10]
    return str(last) if first == last else f"{first} to {last}"
