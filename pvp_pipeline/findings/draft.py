"""The best next picks in a partial draft.

    logit P(win) = allies' strengths - enemies' + allies' synergies - enemies' + counters + lanes

Seats still open count as average, and the next picks of either side are not foreseen. The interval
takes the terms' errors as independent.
"""

import csv
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, permutations, product
from math import log, sqrt
from typing import Any

import pandas as pd
from scipy.special import expit

from pvp_pipeline.balance.significance import Z95
from pvp_pipeline.errors import PvpError
from pvp_pipeline.findings.board import Board, Figure
from pvp_pipeline.findings.picks import SLOT
from pvp_pipeline.findings.spelling import matched

# A cap on time: six picks can be seated in 720 ways.
_MOST_SEATED = 6
# The share taken for a role in which a pick was never seen.
_NEVER = 1e-4
# A reason is given if it is worth a tenth of a point, in log odds.
_LEAST_REASON, _MOST_REASONS = 0.004, 3
COLUMNS = ["pick", "win_chance", "low", "high", "role", "reasons"]

# A pick, and its role if the game has any.
Seated = tuple[str, str | None]
Named = Callable[[str], str]


@dataclass(frozen=True)
class Draft:
    allies: Sequence[str] = ()
    enemies: Sequence[str] = ()
    bans: Sequence[str] = ()
    role: str | None = None
    context: str | None = None

    def resolved(self, board: Board, named: Named, banned: Sequence[str] = ()) -> "Draft":
        """With names as the board has them. `banned` are picks known only from their bans."""
        picks = {form: pick for pick in board.picks for form in (named(pick), pick)}
        allies, enemies = (
            [matched(n, picks, "pick") for n in each] for each in (self.allies, self.enemies)
        )
        bans = [matched(name, {b: b for b in banned} | picks, "pick") for name in self.bans]
        if clash := {*allies, *enemies} & {*bans}:
            raise PvpError(f"{named(min(clash))} is both picked and banned.")
        if len(allies) >= board.team_size or len(enemies) > board.team_size:
            raise PvpError(f"A team has {board.team_size} picks, and the allies need a free seat.")
        if self.role is not None and not board.roles:
            raise PvpError(
                "This patch has no roles: the data name none, and none could be inferred."
            )
        roles = {form: role for role in board.roles for form in (role.removesuffix(SLOT), role)}
        contexts = {form: name for name in board.contexts for form in (named(name), name)}
        role = None if self.role is None else matched(self.role, roles, "role")
        context = None if self.context is None else matched(self.context, contexts, "context")
        return Draft(allies, enemies, bans, role, context)


def split_picks(picks: str | Sequence[str], board: Board) -> list[str]:
    """`A+B`, or a list already. A pick whose own name holds a plus sign may be quoted."""
    if not isinstance(picks, str):
        return list(picks)
    cells = [picks] if picks in board.picks else next(csv.reader([picks], delimiter="+"), [])
    return [cell.strip() for cell in cells if cell.strip()]


def advise(board: Board, draft: Draft, named: Named = str) -> pd.DataFrame:
    """The picks that are free and fit an open role, best first."""
    allies, enemies = _seated(board, draft.allies, draft.role), _seated(board, draft.enemies, None)
    settled = [*_team(board, draft, allies), *((-v, e) for v, e in _team(board, draft, enemies))]
    settled += [_against(board, *pair) for pair in product(allies, enemies)]
    filled = {role for _, role in allies} if _one_each(board) else set()
    open_roles = [draft.role] if draft.role else [r for r in board.roles if r not in filled]
    rows: list[tuple[Any, ...]] = []
    for name, pick in board.picks.items():
        fitting = [r for r in open_roles if r in pick.seats and pick.seats[r].plausible]
        taken = name in (*draft.allies, *draft.enemies, *draft.bans)
        if taken or not pick.advisable or (board.roles and not fitting):
            continue
        own = name, max(fitting, key=lambda role: pick.seats[role].share, default=None)
        terms = [("own strength", _strength(board, draft, own))]
        terms += [
            (f"with {named(ally)}", _pair(board, "synergy", name, ally)) for ally, _ in allies
        ]
        terms += [(f"against {named(enemy[0])}", _against(board, own, enemy)) for enemy in enemies]
        figures = [*settled, *(figure for _, figure in terms)]
        total, margin = sum(v for v, _ in figures), Z95 * sqrt(sum(e**2 for _, e in figures))
        chances = (float(expit(total + side * margin)) for side in (0, -1, 1))
        rows.append((name, *chances, own[1], _reasons(terms)))
    rows.sort(key=lambda row: -round(row[1], 9))
    return pd.DataFrame(rows, columns=COLUMNS)


def _reasons(terms: list[tuple[str, Figure]]) -> str:
    largest = sorted(terms, key=lambda term: -abs(term[1][0]))[:_MOST_REASONS]
    return ", ".join(
        f"{why} {100 * (expit(v) - 0.5):+.1f}" for why, (v, _) in largest if abs(v) >= _LEAST_REASON
    )


def _one_each(board: Board) -> bool:
    return len(board.roles) == board.team_size <= _MOST_SEATED


def _seated(board: Board, picks: Sequence[str], reserved: str | None) -> list[Seated]:
    """In their likeliest roles."""

    def fit(pick: str, role: str) -> float:
        seat = board.picks[pick].seats.get(role)
        return log(max(seat.share if seat else 0, _NEVER))

    if not _one_each(board):
        return [(p, max(board.roles, key=lambda r: fit(p, r), default=None)) for p in picks]
    ways = permutations([role for role in board.roles if role != reserved], len(picks))
    likeliest = max(ways, key=lambda way: sum(map(fit, picks, way)))
    return list(zip(picks, likeliest, strict=True))


def _team(board: Board, draft: Draft, team: list[Seated]) -> Iterator[Figure]:
    yield from (_strength(board, draft, each) for each in team)
    yield from (_pair(board, "synergy", a, b) for (a, _), (b, _) in combinations(team, 2))


def _strength(board: Board, draft: Draft, seated: Seated) -> Figure:
    name, role = seated
    seat = board.picks[name].seats.get(role or "")
    value, error = (seat and seat.figure) or board.picks[name].figure
    return value + board.contexts.get(draft.context or "", {}).get(name, 0.0), error


def _against(board: Board, own: Seated, enemy: Seated) -> Figure:
    value, error = _pair(board, "counter", own[0], enemy[0])
    lane, doubt = _pair(board, "lane", own[0], enemy[0]) if own[1] == enemy[1] else (0, 0)
    return value + lane, sqrt(error**2 + doubt**2)


def _pair(board: Board, kind: str, a: str, b: str) -> Figure:
    value, error = board.pairs.get((kind, min(a, b), max(a, b)), (0.0, 0.0))
    return (-value if kind != "synergy" and a > b else value), error
