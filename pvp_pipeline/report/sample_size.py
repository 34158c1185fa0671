"""What a patch's games rule out and what more would tell: in `report.json` and in the opening."""

from math import ceil

import numpy as np
import pandas as pd

from pvp_pipeline.findings.certainty import ROUGH, THIN, WIDEST_POINTS, Certainty
from pvp_pipeline.report.phrases import Json, are, counted, listed
from pvp_pipeline.store.database import Database, records

_POINTS = (10, 5, 2)
_MOST_NAMED = 3
_SIDES = """(
    SELECT composition_a_id AS own, composition_b_id AS other, wins_a AS wins, draws, games
    FROM matchups
    UNION ALL
    SELECT composition_b_id, composition_a_id, wins_b, draws, games FROM matchups
)"""


def sample_size(db: Database, summary: Json) -> Json:
    """The fields of `report.json` that speak of the sample's size. Each of the `elements` also gets
    `clear`, which no bystander is, and a `record` if it is named on few games."""
    picks = db.sql("""
        SELECT element, element_group, clear, picks, own_log_effect AS effect, remainder,
            own_log_error AS error
        FROM element_effects
        QUALIFY NOT remainder OR bool_and(remainder) OVER ()
        ORDER BY element
    """).df()
    columns = (picks[name].to_numpy() for name in ("effect", "error", "picks", "clear"))
    effect, error, counts, clear = columns
    certainty = Certainty(effect, error, counts, clear, summary["games"])
    margin = certainty.margin(by_picks=True)
    rough = summary["too_small"] or margin > ROUGH
    wanted = (rough or margin > THIN) and not _futile(summary)
    _add_records(db, summary, set(picks["element"][clear]), rough=rough)
    unknown = picks[certainty.unknown].sort_values("picks", kind="stable")["element"]
    return {
        "rough": rough,
        "games_needed": {str(n): certainty.games_needed(n / 100) for n in _POINTS},
        "ruled_out": {
            "over": certainty.limit,
            "clear": int(clear.sum()),
            "unknown": len(unknown),
            "least_played": list(unknown[:_MOST_NAMED]),
            "more_games": {str(n): certainty.more_games(n / 100) for n in _POINTS},
        },
        "play_next": _play_next(db, summary, certainty, picks) if wanted else [],
    }


def _futile(report: Json) -> bool:
    """Where players do not switch picks, or play only mirrors, more of the same would not help."""
    return bool(report["players"]["basis"] == "inseparable" or report["mirrors"] == report["games"])


def _add_records(db: Database, summary: Json, clear: set[str], *, rough: bool) -> None:
    """A record leaves out the games in which both sides had the pick."""
    for pick in summary["elements"]:
        pick |= {"clear": pick["element"] in clear, "record": None}
    few = {
        p["element"]: p for p in summary["elements"] if p["clear"] and (rough or not p["measured"])
    }
    query = f"""
        WITH held AS (
            SELECT DISTINCT composition_id AS own, element FROM encodings
            WHERE list_contains(?::VARCHAR[], element)
        )
        SELECT element, sum(wins)::BIGINT AS wins, sum(draws)::BIGINT AS draws,
            sum(games)::BIGINT AS games
        FROM {_SIDES} JOIN held USING (own)
        ANTI JOIN held AS theirs ON theirs.own = other AND theirs.element = held.element
        GROUP BY element
    """
    for row in records(db, query, list(few)) if few else []:
        few[row.pop("element")]["record"] = row


def _play_next(
    db: Database, summary: Json, certainty: Certainty, picks: pd.DataFrame
) -> list[Json]:
    """The picks most in doubt, each with an opponent where there is one pick a side."""
    names = picks["element"].to_list()
    chosen = [names[pick] for pick in certainty.most_in_doubt()]
    if summary["team_size"] > 1:
        return [{"element": element, "against": None} for element in chosen]
    query = f"""
        SELECT a.element AS own, b.element AS other, sum(games) AS games FROM {_SIDES}
        JOIN encodings AS a ON a.composition_id = own
        JOIN encodings AS b ON b.composition_id = other
        WHERE list_contains(?::VARCHAR[], a.element)
        GROUP BY ALL
    """
    met = db.execute(query, [chosen]).df().pivot(index="own", columns="other", values="games")
    met = met.reindex(index=chosen, columns=names).fillna(0).to_numpy(float)
    group = picks["element_group"].to_numpy()
    opponents = certainty.opponents(met, group)
    if opponents and opponents[0] is None:
        # A small roster has no well known pick to spare, so the least met of all must do.
        first = names.index(chosen[0])
        rivals = np.flatnonzero((group == group[first]) & (np.arange(len(names)) != first))
        opponents[0] = int(rivals[met[0, rivals].argmin()]) if len(rivals) else None
    return [
        {"element": element, "against": None if other is None else names[other]}
        for element, other in zip(chosen, opponents, strict=True)
    ]


def limit_points(report: Json) -> int | None:
    """The limit in whole points, rounded outward; None where it says next to nothing."""
    over = report["ruled_out"]["over"]
    points = None if over is None else max(ceil(100 * over), 1)
    return points if points and points <= WIDEST_POINTS else None


def about_limit(report: Json) -> list[str]:
    """What the games rule out, and which picks that leaves out."""
    ruled_out, limit = report["ruled_out"], limit_points(report)
    other = " other" * bool(ruled_out["clear"])
    if limit is None:
        open_ = ruled_out["over"] is not None or ruled_out["unknown"]
        return [f"Any{other} pick could still be far from average."] * bool(open_)
    average = "the average of the rest" if other else "average"
    sentence = f"No{other} pick is over {counted(limit, 'point')} off {average}"
    sentence += " overall" * bool(report["out_of_line"])
    if count := ruled_out["unknown"]:
        names = _names(report, ruled_out["least_played"])
        few = listed(names) if count <= _MOST_NAMED else f"{count:,}"
        sentence += f", leaving aside {few}, which {are(count)} too little tested to say"
    return [f"{sentence}."]


def about_more_games(report: Json) -> list[str]:
    """How many games would narrow the limit, and what to play; nothing where none are wanted."""
    if not report["play_next"]:
        return _about_games_needed(report) if report["rough"] and not _futile(report) else []
    lines = []
    if steps := [(n, games) for n, games in report["ruled_out"]["more_games"].items() if games]:
        (points, games), *later = steps
        first = f"{games:,} more games would bring that limit to {points} points"
        if limit_points(report) is None:
            first = f"{games:,} more games would rule out {points} points"
        joiner = "for" if limit_points(report) is None else "to"
        parts = [first, *(f"{games:,} {joiner} {n}" for n, games in later)]
        who = "those" if report["ruled_out"]["clear"] else "the picks"
        lines.append(f"If {who} are even, about {listed(parts)}.")
    rows = report["play_next"]
    # A lone name among matchups would read as another opponent.
    matchups = [_names(report, [row["element"], row["against"]]) for row in rows if row["against"]]
    named = [" against ".join(pair) for pair in matchups]
    named = named or _names(report, [row["element"] for row in rows])
    how = ", with varied team-mates" * (report["team_size"] > 1)
    # Two picks leave no choice.
    return lines + [f"Play next: {listed(named)}{how}."] * (len(report["elements"]) > 2)


def _about_games_needed(report: Json) -> list[str]:
    """Where every pick stands out there is no limit to narrow, but the edges are still rough."""
    more = {n: games - report["games"] for n, games in report["games_needed"].items()}
    if not (steps := [(n, int(float(f"{max(m, 10):.2g}"))) for n, m in more.items() if m > 0]):
        return []
    (points, games), *later = steps
    first = f"{games:,} more games would measure a typical pick to within {points} points"
    return [f"About {listed([first, *(f'{games:,} to {n}' for n, games in later)])}."]


def _names(report: Json, elements: list[str]) -> list[str]:
    names = {pick["element"]: pick["display_name"] for pick in report["elements"]}
    return [names.get(element, element) for element in elements]
