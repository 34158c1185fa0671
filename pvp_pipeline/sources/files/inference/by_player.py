"""Readings of a table with a row for each player or each team."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from pvp_pipeline.sources.files.inference import extras, words
from pvp_pipeline.sources.files.inference.candidate import Candidate, Options, UnusableError
from pvp_pipeline.sources.files.inference.families import same_things
from pvp_pipeline.sources.files.inference.matches import (
    SIDE,
    Matches,
    groupings,
    many_sides,
    own_words,
)
from pvp_pipeline.sources.files.inference.sample import NEARLY_ALL, Column, Sample, overlap, share
from pvp_pipeline.sources.files.inference.summaries import summary_test
from pvp_pipeline.sources.files.inference.verdicts import FILLER, is_result, win_words

_ROLE = frozenset({"role", "position", "pos", "lane"})
_MOST_OFFERED = 4


def by_player(sample: Sample) -> list[Candidate]:
    refusal = None
    for matches in groupings(sample):
        if found := list(_readings(matches)):
            return found
        refusal = refusal or many_sides(matches)
    if refusal:
        raise UnusableError(refusal)
    return []


def _readings(matches: Matches) -> Iterator[Candidate]:
    sample = matches.sample
    players = matches.named(words.PLAYER, words.SEAT) or matches.named(frozenset({"name"}))
    players = [c for c in players if _are_people(matches, c)]
    players.sort(key=lambda column: "id" not in column.words and "puuid" not in column.words)
    teams = [c for c in matches.named(SIDE) if matches.usually(c, 2)]
    teams += [c for c in sample.named if c.name.endswith("#") and matches.usually(c, 2)]
    teams.sort(key=lambda column: (len(column.counts), not words.TEAM & set(column.words)))
    duels = share(len(rows) == 2 for rows in matches.rows) >= NEARLY_ALL
    if not teams and many_sides(matches):
        return
    for outcome, team in _outcomes(matches, teams or (players if duels else []), players)[:1]:
        for picks, doubt in _picks(matches, [*teams, *players, team]):
            options: Options = {"match_id": ",".join(column.name for column in matches.key)}
            options |= {"team": team.name, "pick": ",".join(c.name for c in picks)} | outcome
            options |= _lineup(matches, picks, players, teams) | extras.common_options(sample)
            if test := summary_test(sample, picks):
                options["where"] = (test,)
            if len(team.counts) > 2 or team not in teams:
                options["neutral_sides"] = True
            yield Candidate(options, doubt, extras.context_option(sample))


def _are_people(matches: Matches, column: Column) -> bool:
    """Not seat numbers, which are the same in every match."""
    seats = max(map(len, matches.rows))
    return column.is_text or len(column.counts) > seats


def _outcomes(
    matches: Matches, teams: Sequence[Column], players: Sequence[Column]
) -> list[tuple[Options, Column]]:
    """Each column that gives one team the win, with the team column that it agrees with."""
    results, found = [c for c in matches.sample.named if is_result(c)], []
    for column in results:
        values = win_words(column)
        if words.LOST & set(column.words) and not words.WON & set(column.words):
            continue
        coded = {"a_wins": "1", "b_wins": "0"} if column.counts.keys() == {"0", "1"} else {}
        options = {"result": column.name} | (coded if "winner" in column.words else {})
        # With no team column, the winners are a team only if there are as many of them as losers.
        for team in teams or ([column] if values and _even(matches, values) else []):
            if (values and _opposed(matches, team, values)) or any(
                _names_one(matches, column, named) for named in (team, *players[:1]) if teams
            ):
                found.append((options, team))
    scores = [c for c in matches.named(words.SCORE, FILLER) if c.is_numeric]
    return found or [
        ({"score": c.name}, team) for c in scores[:1] for team in teams[:1] if not results
    ]


def _even(matches: Matches, values: Sequence[float | None]) -> bool:
    totals = (2 * sum(values[n] or 0 for n in rows) == len(rows) for rows in matches.rows)
    return matches.key[0] in extras.id_columns(matches.sample) and share(totals) >= NEARLY_ALL


def _opposed(matches: Matches, team: Column, values: Sequence[float | None]) -> bool:
    def holds(rows: list[int]) -> bool:
        sides = {(team.values[n], values[n]) for n in rows}
        drawn = {value for _, value in sides} == {0.5}
        return drawn or (len(sides) == 2 and {value for _, value in sides} == {0, 1})

    return share(map(holds, matches.rows)) >= NEARLY_ALL


def _names_one(matches: Matches, result: Column, named: Column) -> bool:
    hits = (result.values[rows[0]] in {named.values[n] for n in rows} for rows in matches.rows)
    return matches.usually(result, 1) and share(hits) >= 0.7


def _picks(matches: Matches, taken: Sequence[Column]) -> list[tuple[list[Column], str | None]]:
    own = words.SEAT | words.PLAYER | words.TEAM | words.ROLE
    found = matches.named(words.PICK, own) or matches.named(words.PART, own)
    found = found or [c for c in matches.named(words.ROLE) if c.is_text]
    families = defaultdict(list)
    for column in found:
        label = tuple(w for w in own_words(column) if not w.isdigit() and w not in words.ROLE)
        families[label].append(column)
    kept: list[list[Column]] = []
    for family in sorted(families.values(), key=lambda each: not each[0].is_text):
        # A team's summary row may list the draft that its players' rows hold already.
        sparse = kept and family[0].counts.total() < kept[0][0].counts.total() / 2
        if not sparse and not any(len(k) == len(family) and same_things(k, family) for k in kept):
            kept.append(family)
    if kept:
        return [(family, None) for family in kept]
    rest = [c for c in matches.sample.named if c.is_text and c not in taken and not is_result(c)]
    rest = [c for c in rest if not matches.usually(c, 1) and not _ROLE & set(c.words)]
    return [([column], f"{column.name} may not be the pick") for column in rest[:_MOST_OFFERED]]


def _lineup(
    matches: Matches, picks: list[Column], players: Sequence[Column], teams: Sequence[Column]
) -> Options:
    options: Options = {}
    clubs = [column for column in teams if len(column.counts) > 2]
    if who := [*players, *clubs][:1]:
        options["player"] = who[0].name
    roles = [c for c in matches.named(_ROLE, words.TEAM) if c.is_text and len(c.counts) <= 12]
    slots = tuple(" ".join(w for w in column.words if w in words.ROLE) for column in picks)
    if len(picks) > 1 and all(slots):
        options["roles"] = slots
    elif len(picks) == 1 and roles:
        options["role"] = max(roles, key=lambda column: len(column.counts)).name
    bans = matches.named(words.BAN, words.PICK | words.TEAM)
    bans = [column for column in bans if column.is_numeric == picks[0].is_numeric]
    if bans and (len(matches.rows) < 10 or overlap(bans, picks) >= 0.2):
        options["bans"] = tuple(column.name for column in bans)
    if len(picks) == 1 and picks[0].is_list and not picks[0].share("\x1f.*"):
        options["separator"] = picks[0].separator or "+"
    return options
