"""A report's findings in plain sentences, for the page, the index and the terminal."""

from dataclasses import dataclass

from pvp_pipeline.report.change_sentences import (
    clear_with_history,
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
from pvp_pipeline.report.phrases import (
    Json,
    are,
    counted,
    in_slice,
    is_wide,
    likely,
    listed,
    points,
)
from pvp_pipeline.report.players import about_players
from pvp_pipeline.report.sample_size import about_limit, about_more_games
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
    return [f"{verdict(report)}.", *(line for _, lines in _topics(report) for line in lines)]


def findings(report: Json) -> list[Finding]:
    topics = dict(_topics(report))
    if not report["rough"]:
        if not topics["Too strong"] and not topics["Too weak"]:
            topics["Ruled out"] = about_limit(report)
        if not topics["Ruled out"]:
            topics["Too strong"] = topics["Too strong"] or [_NONE_STANDS_OUT.format("above")]
            topics["Too weak"] = topics["Too weak"] or [_NONE_STANDS_OUT.format("below")]
        topics["What changed"] = topics["What changed"] or strength_changes(report)
    found = [Finding(topic, lines) for topic, lines in topics.items() if lines]
    return [*found, Finding("The data", _data(report))]


def _topics(report: Json) -> list[tuple[str, list[str]]]:
    """In the order shown. A rough sample gets only what is beyond chance, and what it rules out."""
    rough, teams = report["rough"], report["team_size"] > 1
    more_games = about_more_games(report)
    strengths = strength_changes(report) if report["changes"] else []
    topics = {
        "Balance": [] if rough else _near_average(report) if teams else _balance(report),
        "Counters": [] if teams else _counters(report),
        "Pairs": _pairs(report) if teams else [],
        "Too strong": _outliers(report, "nerf"),
        "Too weak": _outliers(report, "buff"),
        "Ruled out": about_limit(report) if rough or more_games else [],
        "More games": more_games,
        "Learning": about_learning(report),
        "Bans": _bans(report),
        "With history": with_history(report),
        "What changed": [*intended_changes(report), *strengths, *meta_changes(report)],
    }
    named = topics["Too strong"] or topics["Too weak"] or clear_with_history(report)
    unfit = report["players"]["basis"] == "inseparable"
    topics["Players"] = about_players(report) if named or unfit or not rough else []
    picks = ["Too strong", "Too weak", "Ruled out", "More games"]
    rest = ["Learning", "Bans", "With history"]
    if teams:
        order = [*picks, *rest, "What changed", "Pairs", "Balance", "Players"]
    else:
        first = [*picks, "Counters"] if rough else ["Balance", "Counters", *picks]
        order = [*first, *rest, "Players", "What changed"]
    return [(topic, topics[topic]) for topic in order]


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
                f"{r['display_name_a']} {joiner} {r['display_name_b']} ({_pair_edge(r)})"
                for r in rows
            ]
            lines.append(f"{noun}, beyond their own strengths: {listed(named)}.")
    if (categories := report["supported"]["m"]) > 1:
        lines.append(f"Teams fall into {categories} categories that counter each other.")
    elif report["supported"]["predicts_with"] == "element_pairs" and not report["counters"]:
        lines.append("Many small counters between picks add up, though no one pair stands out.")
    if lines or report["rough"]:
        return lines
    limit = report["supported"]["detectable_pair_edge"]
    unseen = (
        f"; one of under {100 * limit:.0f} points in a typical pair could go unseen"
        if limit and limit < 0.5
        else ""
    )
    return [f"No synergy or counter stands out from chance{unseen}."]


def _pair_edge(row: Json, *, unit: bool = False) -> str:
    """The largest of many pairs is partly luck, so a wide interval is quoted by its near end."""
    if not is_wide(row):
        return points(row["edge"], unit=unit)
    end, beyond = ("low", "more") if row["edge"] > 0 else ("high", "worse")
    return f"{points(row[end], unit=unit)} or {beyond}"


def _near_average(report: Json) -> list[str]:
    close = report["elements_near_average"]
    doubt = f" (likely {close['low']:,} to {close['high']:,})" * (close["low"] < close["high"])
    return [
        f"{close['count']:,} of {counted(close['measured'], 'pick')} {are(close['count'])} "
        f"within {counted(100 * close['within'], 'point')} of average{doubt}."
    ] * bool(close["measured"])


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
    # In a rough sample nearly everything is viable, for want of evidence.
    lines = [] if report["rough"] else [_viable(report)]
    if model["m"] > 1:
        categories = f"The games support {model['m']} categories that counter each other."
        return [*lines, categories, *_matchups(report, 1)]
    if report["rough"]:
        return _matchups(report, _MOST_NAMED)
    if report["counters"]:
        return [*lines, *_matchups(report, _MOST_NAMED), "No counters show between categories."]
    if model["verdict"] == "too_few_games":
        lines.append("There are too few games to tell whether counters exist.")
    else:
        lines.append("The data show no counters at this sample size.")
    limits = {
        "a cycle under {:.1f} points": model["detectable_edge"],
        "a typical matchup under {:.0f} points": model["detectable_pair_edge"],
    }
    unseen = [text.format(100 * edge) for text, edge in limits.items() if edge and edge < 0.5]
    if not model["detectable_pair_edge"] or model["detectable_pair_edge"] >= 0.5:
        unseen.append("any single matchup")
    return [*lines, f"{' or '.join(unseen).capitalize()} could go unseen."]


def _viable(report: Json) -> str:
    model, total = report["supported"], report["pools"][0]["measured"]
    return (
        f"{model['viable']:,} of {total:,} {are(model['viable'])} viable: not clearly outdone "
        f"(Top-B {model['top_b']:,}{likely(model['low'], model['high'])})."
    )


def _matchups(report: Json, most: int) -> list[str]:
    rows = report["counters"][:most]
    named = [
        f"{row['display_name_a']} over {row['display_name_b']} ({_pair_edge(row, unit=not place)})"
        for place, row in enumerate(rows)
    ]
    noun = "matchup is" if len(rows) == 1 else "matchups are"
    return [f"Beyond strength, the most lopsided {noun} {listed(named)}."] if rows else []


def _outliers(report: Json, action: str) -> list[str]:
    sign, side = (1, "above") if action == "nerf" else (-1, "below")

    def caveat(row: Json) -> str:
        return weakness_caveat(report, row["element"]) if action == "buff" else ""

    rows = [row for row in report["candidates"] if row["action"] == action and not row["slice"]]
    picks = {pick["element"]: pick for pick in report["elements"]}
    named = [
        f"{row['display_name']} ({points(row['edge'], unit=not place)}"
        f"{_record(picks.get(row['element']))}{caveat(row)})"
        for place, row in enumerate(rows)
    ]
    held_back = weak_so_far(report) if action == "buff" else {}
    if rows and (report["rough"] or report["play_next"]):
        # "No other pick" follows, so none may go unmentioned.
        clear = {e for e, pick in picks.items() if pick["clear"] and sign * pick["edge"] > 0}
        others = clear - held_back.keys() - {row["element"] for row in rows}
        names = [picks[element]["display_name"] for element in others]
        named += [f"{len(names)} more"] if len(names) > 1 else names
    lines = [f"{listed(named)} {are(len(named))} clearly {side} average."] if rows else []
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


def _record(pick: Json | None) -> str:
    if not (record := pick and pick["record"]):
        return ""
    drew = f" and drew {record['draws']:,}" * bool(record["draws"])
    return f"; won {record['wins']:,}{drew} of {record['games']:,}"


def _data(report: Json) -> list[str]:
    games = counted(report["games"], "synthetic game" if report["synthetic"] else "game")
    when = f"dated {_period(report)}" if report["last_match"] else "undated"
    lines = [f"{games} among {counted(report['compositions'], 'composition')}, {when}."]
    if left_out := sum(report["left_out"].values()):
        lines.append(f"{counted(left_out, 'row')} {'was' if left_out == 1 else 'were'} left out.")
    return lines + about_order(report)


def _period(report: Json) -> str:
    first, last = report["first_match"][:10], report["last_match"][:10]
    return str(last) if first == last else f"{first} to {last}"
