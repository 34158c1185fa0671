"""Readings of a table in which a row holds both sides."""

from collections.abc import Iterator, Sequence

from pvp_pipeline.sources.files.inference import extras, words
from pvp_pipeline.sources.files.inference.axes import Axis, find_axes, unmarked_axes
from pvp_pipeline.sources.files.inference.candidate import Candidate, Options, UnusableError
from pvp_pipeline.sources.files.inference.counts import count_options, games_column, rate_column
from pvp_pipeline.sources.files.inference.doubts import doubt_about
from pvp_pipeline.sources.files.inference.families import FEW_ROWS, Family, Likeness, families_of
from pvp_pipeline.sources.files.inference.sample import Column, Sample, overlap
from pvp_pipeline.sources.files.inference.verdicts import Verdict, is_result, verdicts
from pvp_pipeline.sources.files.options import NO_COUNTS

_RATINGS = frozenset({"elo", "mmr", "rating", "glicko", "skill"})


def by_game(sample: Sample, stated: Options) -> list[Candidate]:
    """`stated` is the outcome, if the user has given it."""
    for axes in (find_axes(sample), unmarked_axes(sample)):
        found = [(axis, family) for axis in axes for family in families_of(axis)]
        rivals = _likeliest(found)
        candidates = [c for axis, picks in rivals for c in _readings(sample, axis, picks, stated)]
        if candidates:
            return candidates
    return []


def _likeliest(found: list[tuple[Axis, Family]]) -> list[tuple[Axis, Family]]:
    """The families that could be the picks, without those that repeat another."""
    best = max((family.likeness for _, family in found), default=Likeness.NONE)
    least = max(min(best, Likeness.ROLES), Likeness.PEOPLE)
    numeric = [family for _, family in found if family.likeness >= least and not family.is_text]
    rivals: list[tuple[Axis, Family]] = []
    for axis, family in sorted(found, key=lambda each: _preference(each[1]), reverse=True):
        # `left` and `right` are the picks if they name what `model_x` and `model_y` number.
        names_ids = family.likeness and family.is_text and any(map(family.repeats, numeric))
        # Beside `top_champion`, a bare `top` is its player.
        outranked = (
            family.likeness == Likeness.ROLES < best
            and not family.mirrors
            and any(
                family.slots == other.slots and family.may_be_players_of(other)
                for _, other in found
            )
        )
        repeated = any(family.repeats(kept) for _, kept in rivals)
        if (family.likeness >= least or names_ids) and not outranked and not repeated:
            rivals.append((axis, family))
    return rivals


def _preference(family: Family) -> tuple[bool, bool, Likeness, float]:
    """Among columns that hold the same picks: names before ids, and roles before draft order."""
    return family.is_text, bool(family.roles), family.likeness, family.mirrors


def _readings(sample: Sample, axis: Axis, picks: Family, stated: Options) -> Iterator[Candidate]:
    families = [family for family in families_of(axis) if family.pairs != picks.pairs]
    people = [family for family in families if family.may_be_players_of(picks)]
    people.sort(key=lambda family: (len(family.pairs), "id" in family.label), reverse=True)
    bans = [family for family in families if family.label & words.BAN]
    shared_bans = [
        column
        for column in sample.named
        if words.BAN & set(column.words) and not any(column in f.columns for f in bans)
    ]
    suggested = extras.context_option(sample) | _ratings(families)
    for verdict in _outcomes(sample, axis, picks, people, stated):
        sides = ("winner", "loser") if not verdict.options else ("side_a", "side_b")
        options = {sides[0]: picks.names(0), sides[1]: picks.names(1)} | verdict.options
        by_person = verdict.named if verdict.named not in (None, picks) else None
        if players := by_person or (people[0] if people else None):
            options |= _players(players, picks)
        options |= _separator(picks) | _bans(picks, bans, shared_bans)
        options |= {"roles": picks.roles} if picks.roles else {}
        options |= extras.common_options(sample)
        if not options.keys() & {"wins_a", "record", "games"}:
            options |= extras.id_options(sample, _games(picks, verdict))
        doubt = verdict.doubt or doubt_about(sample, axis, picks, verdict)
        yield Candidate(options, doubt, suggested)


def _outcomes(
    sample: Sample, axis: Axis, picks: Family, people: Sequence[Family], stated: Options
) -> list[Verdict]:
    if stated:
        named = [c for c in sample.named if c.name == stated.get("result")]
        found = verdicts(sample, axis, picks, people) if named else []
        return [v for v in found if v.options.get("result") == named[0].name][:1] or [
            Verdict(stated)
        ]
    if axis.by_outcome:
        if games := games_column(sample):
            doubt = f"{games.name} may count the games of each row"
            counted = {"wins_a": games.name, "games": games.name, "neutral_sides": True}
            return [Verdict(counted | {"both_directions": "separate"}, doubt=doubt), Verdict({})]
        return [Verdict({}, [1] * len(picks.teams))]
    found = verdicts(sample, axis, picks, people)
    sure = any("result" in verdict.options and not verdict.doubt for verdict in found)
    if not sure and (counts := count_options(sample, axis)):
        # Beside a winner, wins and losses are more likely the players' careers.
        unread = [c.name for c in sample.named if c.is_text and is_result(c, axis)]
        unread = [name for name in unread if name not in counts.values()]
        return [Verdict(counts, doubt=f"{unread[0]} may be the result" if unread else None)]
    if not found and (rate := rate_column(sample, axis)):
        raise UnusableError(
            f" has the win rates {rate.name!r} but no count of games. {NO_COUNTS} Add a column "
            "of games played, and name it with --games."
        )
    return found


def _players(players: Family, picks: Family) -> Options:
    pairs = players.pairs
    if len(pairs) > 1:
        pairs = [pairs[players.slots.index(slot)] for slot in picks.slots]
    return {"player_a": tuple(p.a.name for p in pairs), "player_b": tuple(p.b.name for p in pairs)}


def _bans(picks: Family, paired: Sequence[Family], shared: Sequence[Column]) -> Options:
    def are_picks(columns: Sequence[Column]) -> bool:
        counted = any({"count", "num", "time", "rate", "turn"} & set(c.words) for c in columns)
        alike = all(c.is_numeric == picks.columns[0].is_numeric for c in columns)
        few = len(picks.teams) < FEW_ROWS
        return alike and not counted and (few or overlap(columns, picks.columns) >= 0.2)

    options: Options = {}
    if family := next((each for each in paired if are_picks(each.columns)), None):
        options |= {"bans_a": family.names(0), "bans_b": family.names(1)}
    if shared and are_picks(shared):
        options["bans"] = tuple(column.name for column in shared)
    return options


def _separator(picks: Family) -> Options:
    mark = next(filter(None, (column.separator for column in picks.columns)), None)
    return {"separator": mark} if mark and len(picks.pairs) == 1 else {}


def _ratings(families: Sequence[Family]) -> Options:
    """Only ever suggested: a rating from after the game gives its result away."""
    for family in families:
        if family.label & _RATINGS and len(family.pairs) == 1 and not family.is_text:
            return {"skill_a": family.names(0)[0], "skill_b": family.names(1)[0]}
    return {}


def _games(picks: Family, verdict: Verdict) -> list[frozenset[object]]:
    """Each row's teams and who won, the same from either side."""
    values = verdict.values or [None] * len(picks.teams)
    return [
        frozenset({(*a, value), (*b, None if value is None else 1 - value)})
        for (a, b), value in zip(picks.teams, values, strict=True)
    ]
