"""Match column options to a file's header, or say what is missing."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import Columns
from pvp_pipeline.sources.files.filters import RowTest, parse_test
from pvp_pipeline.sources.files.formats.table import MisfitError
from pvp_pipeline.sources.files.options import (
    BANS,
    CANONICAL_OUTCOMES,
    OUTCOMES,
    PLAYERS,
    SIDES,
    SKILLS,
    Wanted,
    check_combination,
    flag,
    has_shape,
    plain,
)

_PUBLISHED = ("side_a", "side_b", "pick", "context", "patch_column", "match_id", "bracket", "role")
_COLUMN_OPTIONS = (*_PUBLISHED, "team", *OUTCOMES, *SKILLS, *PLAYERS, *BANS, "date", "group")
_MOST_LISTED = 60


@dataclass(frozen=True)
class Layout:
    """The header positions of each column option that is in use. `tests` go with `where`."""

    positions: dict[str, list[int]]
    winner_first: bool
    tests: tuple[RowTest, ...] = ()

    def __contains__(self, option: str) -> bool:
        return option in self.positions

    def cells(self, *options: str) -> list[str]:
        return [f"c{place}" for option in options for place in self.positions.get(option, [])]

    def cell(self, option: str) -> str:
        """The SQL for an option's value; null where it is not in use."""
        if len(cells := self.cells(option)) > 1:
            return f"if({cells[0]} = '', '', concat_ws(' / ', {', '.join(cells)}))"
        return cells[0] if cells else "NULL::VARCHAR"

    @property
    def used(self) -> list[int]:
        return sorted({position for each in self.positions.values() for position in each})


class Header:
    """Finds columns by name, whatever the case and spacing."""

    def __init__(self, cells: Sequence[str], rows: str | None = None) -> None:
        self.cells, self.rows, self.plain = cells, rows, [plain(cell) for cell in cells]

    def find(self, name: str, *, nested: bool = True) -> list[int]:
        """A `nested` field also answers to its whole path, and to the end of it."""
        key = plain(name)
        found = [n for n, cell in enumerate(self.cells) if cell == name]
        found = found or [n for n, cell in enumerate(self.plain) if cell == key]
        if found or not nested:
            return found
        if self.rows and name.startswith(f"{self.rows}."):
            return self.find(name.removeprefix(f"{self.rows}."), nested=False)
        return [n for n, cell in enumerate(self.plain) if cell.endswith(f".{key}")]

    def listed(self) -> str:
        names = [cell.strip()[:60] for cell in self.cells if cell.strip()]
        more = f", and {len(names) - _MOST_LISTED:,} more" * (len(names) > _MOST_LISTED)
        return f"Its columns are: {', '.join(names[:_MOST_LISTED])}{more}."


def _wanted(columns: Columns, header: Header, outcome: bool) -> Wanted:
    """The column names to look for: those given, and canonical ones for the rest."""
    present = set(header.plain)
    values = {option: getattr(columns, option) for option in _COLUMN_OPTIONS}
    wanted = {o: (v,) if isinstance(v, str) else v for o, v in values.items() if v}
    # Commas part columns, unless they are in a column's own name.
    for option, names in wanted.items():
        if len(names) > 1 and header.find(",".join(names), nested=False):
            wanted[option] = (",".join(names),)
        elif option in ("pick", "match_id") and len(names) == 1 and not header.find(names[0]):
            wanted[option] = tuple(names[0].split(","))
    if columns.winner or columns.loser:
        wanted |= {"side_a": columns.winner, "side_b": columns.loser}
    elif columns.signed_picks:
        wanted["signed_picks"] = _ends(columns.signed_picks, header)
    elif not has_shape(columns):
        by_winner = {"winner", "loser"} <= present and not {"side_a", "side_b"} <= present
        wanted["side_a"], wanted["side_b"] = (
            (("winner",), ("loser",)) if by_winner else (("side_a",), ("side_b",))
        )
    if not outcome:
        needed = {*SIDES, "signed_picks", "context", *["match_id"] * bool(columns.team)}
        return {option: names for option, names in wanted.items() if option in needed}
    if not wanted.keys() & set(OUTCOMES) and not _winner_first(columns, wanted):
        found = next((s for s in CANONICAL_OUTCOMES if set(s) <= present), ("result",))
        wanted |= {option: (option,) for option in found}
        if "winner" in present and not set(found) <= present:
            wanted["result"] = ("winner",)
    if "wins_a" in wanted and "draws" in present:
        wanted.setdefault("draws", ("draws",))
    if "patch" in present and not (columns.patch or columns.period):
        wanted.setdefault("patch_column", ("patch",))
    return wanted


def _ends(span: str, header: Header) -> tuple[str, str]:
    """FIRST and LAST, either of which may hold a colon itself."""
    splits = [(span[:n], span[n + 1 :]) for n, mark in enumerate(span) if mark == ":"]
    if not splits:
        raise PvpError("--signed-picks takes the first and last column, such as Axe:Zeus.")
    return max(splits, key=lambda ends: sum(bool(header.find(name)) for name in ends))


def _winner_first(columns: Columns, wanted: Wanted) -> bool:
    """Also true for sides named like `winner` and `loser`, with no result column."""
    named = all(
        option in wanted and all(re.search(pattern, plain(name)) for name in wanted[option])
        for option, pattern in (("side_a", "win|won"), ("side_b", "los"))
    )
    return bool(columns.winner) or (named and not wanted.keys() & set(OUTCOMES))


def header_fit(columns: Columns, cells: Sequence[str], outcome: bool = True) -> float:
    """The share of the needed columns that a row holds."""
    header = Header(cells, columns.rows)
    names = [name for each in _wanted(columns, header, outcome).values() for name in each]
    return sum(bool(header.find(name, nested=has_shape(columns))) for name in names) / len(names)


def resolve(columns: Columns, cells: Sequence[str], origin: str, outcome: bool = True) -> Layout:
    """Without `outcome`, only the columns that say who played are needed."""
    header = Header(cells, columns.rows)
    wanted = _wanted(columns, header, outcome)
    if not has_shape(columns):
        _position(wanted["side_a"][0], "side_a", columns, header, origin)
        if "side_c" in header.plain:
            raise PvpError(f"{origin} has a column side_c. {MANY_SIDES}")
    check_combination(columns, wanted, outcome)
    tests = [parse_test(text, header.cells) for text in columns.where]
    if not outcome:
        # Every pairing gets an answer, but a summary row among players is still no player.
        tests = [test for test in tests if columns.team and header.find(test.column)]
    if tests:
        wanted["where"] = tuple(test.column for test in tests)
    positions = {
        option: [_position(name, option, columns, header, origin) for name in names]
        for option, names in wanted.items()
    }
    if ends := positions.get("signed_picks"):
        positions["signed_picks"] = list(range(min(ends), max(ends) + 1))
    _check_apart(positions, cells)
    return Layout(positions, _winner_first(columns, wanted), tuple(tests))


MANY_SIDES = (
    "Games of more than two sides, such as a free-for-all, cannot be rated: every measure is of "
    "one side against another."
)


def _check_apart(positions: dict[str, list[int]], cells: Sequence[str]) -> None:
    rivals = [("side_a", "side_b"), ("score_a", "score_b")]
    for one, other in [*rivals, *(("signed_picks", option) for option in _COLUMN_OPTIONS)]:
        if both := set(positions.get(one, [])) & set(positions.get(other, [])):
            name = cells[both.pop()]
            raise PvpError(f"{flag(one)} and {flag(other)} both name the column {name!r}.")
    private = {position for option in PLAYERS for position in positions.get(option, [])}
    for option in (*_PUBLISHED, *BANS):
        if both := private & set(positions.get(option, [])):
            raise PvpError(
                f"The column {cells[both.pop()]!r} names players, who are never published, so it "
                f"cannot also be {flag(option)}."
            )


def _position(name: str, option: str, columns: Columns, header: Header, origin: str) -> int:
    if columns.winner:
        option = {"side_a": "winner", "side_b": "loser"}.get(option, option)
    given = bool(getattr(columns, option))
    found = header.find(name, nested=given)
    if len(found) == 1:
        return found[0]
    if len(paths := {header.plain[n]: header.cells[n] for n in found}) > 1:
        raise PvpError(f"{origin}: {name!r} could be {' or '.join(paths.values())}. Say which.")
    if found:
        raise PvpError(f"{origin} has {len(found)} columns called {name!r}. Rename all but one.")
    if given:
        close = get_close_matches(name, [cell.strip() for cell in header.cells], 1)
        hint = f" Did you mean {close[0]!r}?" if close else ""
        raise MisfitError(
            origin, f" has no column {name!r} for {flag(option)}.{hint} {header.listed()}"
        )
    raise unrecognised(origin, header)


def unrecognised(origin: str, header: Header, part: Mapping[str, str] | None = None) -> MisfitError:
    within = "".join(f" with {flag(option)} {name}" for option, name in (part or {}).items())
    return MisfitError(
        origin,
        f": its columns were not recognised{within}. {header.listed()}\n"
        "Name them side_a,side_b,result or side_a,side_b,wins_a,wins_b or winner,loser; or say "
        "which is which with --side-a, --side-b and --result. `pvp inspect --help` lists the "
        "options for other layouts.",
    )
