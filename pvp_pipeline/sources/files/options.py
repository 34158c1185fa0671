"""How the column options relate: which go together, which replace which, and how they are typed."""

import re
import shlex
import unicodedata
from collections.abc import Mapping

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import Columns

Wanted = dict[str, tuple[str, ...]]

SIDES = ("side_a", "side_b", "team", "pick")
# Any one of these says who played whom.
SHAPES = (*SIDES, "winner", "loser", "signed_picks", "chart")
COUNTS = ("wins_a", "wins_b", "draws", "record", "games", "win_rate")
OUTCOMES = ("result", *COUNTS, "score_a", "score_b", "score")
SKILLS = ("skill_a", "skill_b", "skill")
PLAYERS = ("player_a", "player_b", "player")
BANS = ("bans_a", "bans_b", "bans")
CANONICAL_OUTCOMES = (("result",), ("wins_a", "wins_b"), ("record",), ("games", "win_rate"))
# Other than +, what people part a team's picks with.
SEPARATORS = ("/", ",", "|", ";", "&")
NO_COUNTS = (
    "Win rates alone are not enough: 60% of five games is chance and 60% of five thousand is not, "
    "and ratings, intervals and tests all depend on which."
)

_GO_TOGETHER = (
    *(("side_a", "side_b"), ("winner", "loser"), ("team", "pick"), ("score_a", "score_b")),
    *(("skill_a", "skill_b"), ("player_a", "player_b")),
)
_WITH_TEAM = {
    "skill": "--skill-a and --skill-b",
    "player": "--player-a and --player-b",
    "score": "--score-a and --score-b",
    "role": "--roles",
}
_VALUES = {"a_wins", "b_wins", "draw"}
# Giving one option of a set starts that set afresh, so no saved leftover contradicts it.
_ALTERNATIVES = ({*OUTCOMES, *_VALUES}, {"patch", "patch_column", "period"}, {"role", "roles"})


def plain(name: str) -> str:
    name = name if name.isascii() else unicodedata.normalize("NFKC", name)
    return re.sub(r"[\s_-]+", "_", name.strip("\ufeff \t\r\n").casefold())


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def as_flags(columns: Columns) -> str:
    """The options as they are typed in a shell."""
    words = []
    for option, value in columns.model_dump(exclude_defaults=True).items():
        if value is True:
            words.append(flag(option))
            continue
        several = value if isinstance(value, tuple) else (value,)
        for text in several if option == "where" else [",".join(several)]:
            words += [flag(option), text]
    return shlex.join(words)


def has_shape(columns: Columns) -> bool:
    return any(getattr(columns, option) for option in SHAPES)


def updated(saved: Columns, options: Mapping[str, object]) -> Columns:
    """`options` on top of the `saved` ones that they leave standing."""
    afresh = options.keys() & {*SHAPES, "export"}
    return overlaid(Columns() if afresh else saved, options)


def overlaid(columns: Columns, options: Mapping[str, object]) -> Columns:
    values = columns.model_dump(exclude_defaults=True)
    for alternatives in _ALTERNATIVES:
        if options.keys() & alternatives - _VALUES - {"draws"} and not columns.chart:
            values = {option: v for option, v in values.items() if option not in alternatives}
    return Columns.parse(values | dict(options), "The column options")


def check_combination(columns: Columns, wanted: Wanted, outcome: bool) -> None:
    """`wanted` holds the columns in use, by option, with winners and losers as sides."""
    for first, second in _GO_TOGETHER:
        given = [o in wanted or bool(outcome and getattr(columns, o)) for o in (first, second)]
        if given[0] != given[1]:
            raise PvpError(f"{flag(first)} and {flag(second)} must be given together.")
    if "team" in wanted and ("side_a" in wanted or "match_id" not in wanted):
        raise PvpError("One row per player needs --team, --pick and --match-id, and no --side-a.")
    ways = [o for o in ("side_a", "winner", "team", "signed_picks") if getattr(columns, o)]
    if len(ways) > 1:
        raise PvpError(f"Give {flag(ways[0])} or {flag(ways[1])}, not both.")
    if not outcome:
        return
    _check_outcome(columns, wanted)
    _check_lineups(columns, wanted)
    if columns.period and "date" not in wanted:
        raise PvpError("--period needs --date, the column of dates.")
    if sum(map(bool, (columns.patch, columns.period, columns.patch_column))) > 1:
        raise PvpError("Give only one of --patch, --patch-column and --period.")


def _check_outcome(columns: Columns, wanted: Wanted) -> None:
    given = wanted.keys() & set(OUTCOMES) - {"draws"}
    if columns.winner and given:
        raise PvpError(f"--winner and --loser say who won, so leave out {flag(min(given))}.")
    if given == {"win_rate"}:
        raise PvpError(f"{NO_COUNTS} Name the column of games played with --games.")
    allowed = [*map(set, CANONICAL_OUTCOMES), {"games", "wins_a"}, {"score_a", "score_b"}, set()]
    if given not in ([{"result"}, {"score"}] if "team" in wanted else [*allowed, {"score"}]):
        raise PvpError(
            "Give the outcome in one way: --result; --score-a with --score-b; --wins-a with "
            "--wins-b or --games; --record; or --games with --win-rate. One row per player takes "
            "--result or --score."
        )
    if "draws" in wanted and "wins_a" not in wanted:
        raise PvpError("--draws goes with --wins-a. For a result column's draw value use --draw.")


def _check_lineups(columns: Columns, wanted: Wanted) -> None:
    for single, paired in _WITH_TEAM.items():
        if single in wanted and "team" not in wanted:
            raise PvpError(f"{flag(single)} goes with --team. Otherwise use {paired}.")
    if "team" in wanted and "player_a" in wanted:
        raise PvpError("With --team, name the players' column with --player.")
    if columns.roles and columns.role:
        raise PvpError("Give --roles or --role, not both.")
    if columns.signed_picks and (columns.roles or len(columns.player_a + columns.player_b) > 2):
        raise PvpError("Signed picks have no order, so they take no roles and one player a side.")
    for side, players in (("side_a", "player_a"), ("side_b", "player_b"), ("pick", "player")):
        if (seats := len(wanted.get(side, ()))) < 2:
            continue
        if len(wanted.get(players, ())) not in (0, 1, seats):
            raise PvpError(
                f"A side has {seats} columns, so {flag(players)} needs {seats}, or one for the "
                "whole side."
            )
        if len(columns.roles) not in (0, seats):
            raise PvpError(f"A side has {seats} columns, so --roles needs {seats} names.")
