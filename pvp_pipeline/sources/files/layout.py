"""Match column options to a file's header, or say what is missing and suggest options."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import Columns

SIDES = ("side_a", "side_b", "team", "pick")
OUTCOMES = ("result", "wins_a", "wins_b", "draws", "record", "games", "win_rate")
_EXTRAS = ("patch_column", "date", "match_id", "group", "skill_a", "skill_b", "skill")
PLAYERS = ("player_a", "player_b", "player")
BANS = ("bans_a", "bans_b", "bans")
_COLUMN_OPTIONS = (*SIDES, *OUTCOMES, "context", *_EXTRAS, *PLAYERS, *BANS, "bracket", "role")
_PUBLISHED = ("side_a", "side_b", "pick", "context", "patch_column", "match_id", "bracket", "role")
_CANONICAL_OUTCOMES = (("result",), ("wins_a", "wins_b"), ("record",), ("games", "win_rate"))
_GO_TOGETHER = (
    ("side_a", "side_b"),
    ("team", "pick"),
    ("skill_a", "skill_b"),
    ("player_a", "player_b"),
)
_HINTS = {
    "result": r"result|outcome|^won$|_won$|_win$|^win$|winner|score",
    "games": r"^(num|total)?_?(games|matches)$",
    "win_rate": r"win_?(rate|pct|percent)",
    "patch_column": r"patch|version",
}


_SIDE_MARKS = (
    ("1", "2"),
    ("_a", "_b"),
    ("_p", "_o"),
    ("left", "right"),
    ("home", "away"),
    ("blue", "red"),
    ("white", "black"),
    ("_x", "_y"),
)


class MissingColumnError(PvpError):
    def __init__(self, origin: str, message: str) -> None:
        super().__init__(f"{origin}{message}")
        self.origin = origin


def plain(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.strip("\ufeff \t\r\n\xa0").casefold())


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


@dataclass(frozen=True)
class Layout:
    """The header positions of each column option that is in use."""

    positions: dict[str, list[int]]
    winner_first: bool

    def __contains__(self, option: str) -> bool:
        return option in self.positions

    def cells(self, option: str) -> list[str]:
        return [f"c{position}" for position in self.positions.get(option, [])]

    def cell(self, option: str) -> str:
        """The SQL for an option's one column; null where it is not in use."""
        return self.cells(option)[0] if option in self else "NULL::VARCHAR"

    @property
    def used(self) -> list[int]:
        return sorted({position for each in self.positions.values() for position in each})


def _wanted(columns: Columns, header: Sequence[str], outcome: bool) -> dict[str, tuple[str, ...]]:
    """The column names to look for: those given, and canonical ones for the rest."""
    present = set(map(plain, header))
    values = {option: getattr(columns, option) for option in _COLUMN_OPTIONS}
    wanted = {o: (v,) if isinstance(v, str) else v for o, v in values.items() if v}
    if isinstance(columns.pick, str) and plain(columns.pick) not in present:
        wanted["pick"] = tuple(columns.pick.split(","))
    if not wanted.keys() & set(SIDES):
        by_winner = {"winner", "loser"} <= present and not {"side_a", "side_b"} <= present
        wanted["side_a"], wanted["side_b"] = (
            (("winner",), ("loser",)) if by_winner else (("side_a",), ("side_b",))
        )
    if not outcome:
        needed = {"side_a", "side_b", "context"} | ({*SIDES, "match_id"} if columns.team else set())
        return {option: names for option, names in wanted.items() if option in needed}
    if not wanted.keys() & set(OUTCOMES) and not _winner_first(wanted):
        found = next((s for s in _CANONICAL_OUTCOMES if set(s) <= present), ("result",))
        wanted |= {option: (option,) for option in found}
        if "winner" in present and not set(found) <= present:
            wanted["result"] = ("winner",)
    if "wins_a" in wanted and "draws" in present:
        wanted.setdefault("draws", ("draws",))
    if "patch" in present and not (columns.patch or columns.period):
        wanted.setdefault("patch_column", ("patch",))
    return wanted


def _winner_first(wanted: dict[str, tuple[str, ...]]) -> bool:
    """True for sides named like `winner` and `loser`, with no result column."""
    return not wanted.keys() & set(OUTCOMES) and all(
        option in wanted and all(re.search(pattern, plain(name)) for name in wanted[option])
        for option, pattern in (("side_a", "win|won"), ("side_b", "los"))
    )


def header_fit(columns: Columns, header: Sequence[str], outcome: bool = True) -> float:
    """The share of the needed columns that a row holds."""
    names = [name for each in _wanted(columns, header, outcome).values() for name in each]
    present = set(map(plain, header))
    return sum(plain(name) in present for name in names) / len(names)


def resolve(columns: Columns, header: Sequence[str], origin: str, outcome: bool = True) -> Layout:
    """Without `outcome`, only the columns that say who played are needed."""
    wanted = _wanted(columns, header, outcome)
    _check_combination(columns, wanted, outcome)
    positions = {
        option: [_position(name, option, columns, header, origin) for name in names]
        for option, names in wanted.items()
    }
    if shared := set(positions.get("side_a", [])) & set(positions.get("side_b", [])):
        raise PvpError(f"--side-a and --side-b both name the column {header[shared.pop()]!r}.")
    private = {position for option in PLAYERS for position in positions.get(option, [])}
    for option in (*_PUBLISHED, *BANS):
        if both := private & set(positions.get(option, [])):
            raise PvpError(
                f"The column {header[both.pop()]!r} names players, who are never published, so it "
                f"cannot also be {flag(option)}."
            )
    return Layout(positions, _winner_first(wanted))


def _check_combination(columns: Columns, wanted: dict[str, tuple[str, ...]], outcome: bool) -> None:
    for first, second in _GO_TOGETHER:
        if (first in wanted) != (second in wanted):
            raise PvpError(f"{flag(first)} and {flag(second)} must be given together.")
    if "team" in wanted and ("side_a" in wanted or "match_id" not in wanted):
        raise PvpError("One row per player needs --team, --pick and --match-id, and no --side-a.")
    if not outcome:
        return
    given = wanted.keys() & set(OUTCOMES) - {"draws"}
    allowed = [*map(set, _CANONICAL_OUTCOMES), {"games", "wins_a"}, set()]
    if given not in allowed or ("team" in wanted and given != {"result"}):
        raise PvpError(
            "Give the outcome in one way: --result; --wins-a with --wins-b or --games; --record; "
            "or --games with --win-rate. One row per player takes --result."
        )
    if "draws" in wanted and "wins_a" not in wanted:
        raise PvpError("--draws goes with --wins-a. For a result column's draw value use --draw.")
    _check_lineups(columns, wanted)
    if columns.period and "date" not in wanted:
        raise PvpError("--period needs --date, the column of dates.")
    if sum(map(bool, (columns.patch, columns.period, columns.patch_column))) > 1:
        raise PvpError("Give only one of --patch, --patch-column and --period.")


def _check_lineups(columns: Columns, wanted: dict[str, tuple[str, ...]]) -> None:
    for single, paired in (
        ("skill", "--skill-a and --skill-b"),
        ("player", "--player-a and --player-b"),
        ("role", "--roles"),
    ):
        if single in wanted and "team" not in wanted:
            raise PvpError(f"{flag(single)} goes with --team. Otherwise use {paired}.")
    if "team" in wanted and "player_a" in wanted:
        raise PvpError("With --team, name the players' column with --player.")
    if columns.roles and columns.role:
        raise PvpError("Give --roles or --role, not both.")
    for side, players in (("side_a", "player_a"), ("side_b", "player_b"), ("pick", "player")):
        if (seats := len(wanted.get(side, ()))) < 2:
            continue
        if len(wanted.get(players, ())) not in (0, 1, seats):
            raise PvpError(
                f"{flag(side)} has {seats} columns, so {flag(players)} needs {seats}, or one for "
                "the whole side."
            )
        if len(columns.roles) not in (0, seats):
            raise PvpError(f"{flag(side)} has {seats} columns, so --roles needs {seats} names.")


def _position(name: str, option: str, columns: Columns, header: Sequence[str], origin: str) -> int:
    exact = [n for n, cell in enumerate(header) if cell == name]
    found = exact or [n for n, cell in enumerate(header) if plain(cell) == plain(name)]
    if len(found) > 1:
        raise PvpError(f"{origin} has {len(found)} columns called {name!r}. Rename all but one.")
    if found:
        return found[0]
    names = [cell.strip()[:60] for cell in header[:60] if cell.strip()]
    listed = f"Its columns are: {', '.join(names)}."
    if getattr(columns, option):
        close = get_close_matches(name, names, 1)
        hint = f" Did you mean {close[0]!r}?" if close else ""
        raise MissingColumnError(
            origin, f" has no column {name!r} for {flag(option)}.{hint} {listed}"
        )
    raise MissingColumnError(
        origin,
        f": its columns were not recognised. {listed}\n"
        "Name them side_a,side_b,result or side_a,side_b,wins_a,wins_b or winner,loser; or say "
        "which is which with --side-a, --side-b and --result (or --wins-a and --wins-b).\n"
        f"A guess to check: {_suggestion(names)}",
    )


def _suggestion(names: list[str]) -> str:
    options = {}
    for option, pattern in _HINTS.items():
        if match := next((name for name in names if re.search(pattern, plain(name))), None):
            options[option] = match
    if {"games", "win_rate"} <= options.keys():
        options.pop("result", None)
    else:
        options = {"result": "COLUMN"} | {
            o: v for o, v in options.items() if o in ("result", "patch_column")
        }
    rest = {plain(name): name for name in names if name not in options.values()}
    twins = [
        (name, rest[twin])
        for key, name in rest.items()
        for ours, theirs in _SIDE_MARKS
        if (twin := theirs.join(key.rsplit(ours, 1))) != key and twin in rest
    ]
    first, second = twins[0] if twins else [*rest.values(), "COLUMN", "COLUMN"][:2]
    options = {"side_a": first, "side_b": second, **options}
    return " ".join(f"{flag(option)} {shlex.quote(name)}" for option, name in options.items())
