"""The best next picks in a partial draft.

    logit P(win) = allies' strengths - enemies' + allies' synergies - enemies' + counters + lanes

Seats still open count as average, and the next picks of either side are not foreseen. A strength
holds the pick's usual pairs, so those are taken off as its real ones are added. The interval takes
the terms' errors as independent, but for the part that two opponents in one role share.
"""

import csv
from collections.abc import Callable, Sequence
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
COLUMNS = ["pick", "win_chance", "low", "high", "role", "reasons", "tied"]

# A pick, and its role if the game has any.
Seated = tuple[str, str | None]
Named = Callable[[str], str]
# A reason, its size, and whether it is sure enough to give.
Term = tuple[str, Figure, bool]
# The allies' lead with a pick, the variance of that pick's part in it, and the pick.
Lead = tuple[float, float, Seated]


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
    """The picks that are free and fit an open role, best first. `tied` marks the first, and those
    that the games cannot tell from it."""
    allies, enemies = _seated(board, draft.allies, draft.role), _seated(board, draft.enemies, None)
    filled = {role for _, role in allies} if _one_each(board) else set()
    open_roles = [draft.role] if draft.role else [r for r in board.roles if r not in filled]
    rows: list[tuple[Any, ...]] = []
    leads: dict[str, Lead] = {}
    for name, pick in board.picks.items():
        fitting = [r for r in open_roles if r in pick.seats and pick.seats[r].plausible]
        taken = name in (*draft.allies, *draft.enemies, *draft.bans)
        if taken or not pick.advisable or (board.roles and not fitting):
            continue
        own = name, max(fitting, key=lambda role: pick.seats[role].share, default=None)
        total, variance = _lead(board, draft, [*allies, own], enemies)
        chances = (float(expit(total + side * Z95 * sqrt(variance))) for side in (0, -1, 1))
        terms = _terms(board, draft, own, allies, enemies, named)
        rows.append((name, *chances, own[1], _reasons(terms)))
        leads[name] = total, sum(error**2 for _, (_, error), _ in terms), own
    rows.sort(key=lambda row: -round(row[1], 9))
    tied = [_tied(board, leads[rows[0][0]], leads[row[0]]) for row in rows]
    return pd.DataFrame([(*row, t) for row, t in zip(rows, tied, strict=True)], columns=COLUMNS)


def tie_sentence(advice: pd.DataFrame) -> str:
    """Empty where the first choice is clearly ahead."""
    tied, others = int(advice["tied"].sum()) - 1, len(advice) - 1
    if tied < 1:
        return ""
    rest = "any other" if tied == others else f"{tied} of the {others} others"
    return f"These games cannot tell the first choice from {rest}."


def _tied(board: Board, first: Lead, other: Lead) -> bool:
    variance = first[1] + other[1]
    if first[2][1] != other[2][1]:
        variance += _shared(board, first[2]) + _shared(board, other[2])
    return first[0] - other[0] <= Z95 * sqrt(variance)


def _lead(board: Board, draft: Draft, allies: list[Seated], enemies: list[Seated]) -> Figure:
    """The allies' lead in log odds, and its variance."""
    figures = [_against(board, *pair) for pair in product(allies, enemies)]
    for sign, team, other in ((1, allies, enemies), (-1, enemies, allies)):
        faced = {role for _, role in other} if _one_each(board) else set()
        for own in team:
            value, error = _strength(board, draft, own)
            synergy, counter = board.picks[own[0]].usual
            value -= synergy * (len(team) - 1) + counter * len(other)
            shared = 0 if own[1] in faced else _shared(board, own)
            figures.append((sign * value, sqrt(error**2 + shared)))
        mates = (_pair(board, "synergy", a, b) for (a, _), (b, _) in combinations(team, 2))
        figures += [(sign * value, error) for value, error in mates]
    return sum(value for value, _ in figures), sum(error**2 for _, error in figures)


def _terms(
    board: Board,
    draft: Draft,
    own: Seated,
    allies: list[Seated],
    enemies: list[Seated],
    named: Named,
) -> list[Term]:
    """What one pick brings."""

    def sure(kind: str, other: str) -> bool:
        return (kind, min(own[0], other), max(own[0], other)) in board.sure

    value, error = strength = _strength(board, draft, own)
    terms = [("own strength", strength, abs(value) > Z95 * error)]
    for ally, _ in allies:
        synergy = _pair(board, "synergy", own[0], ally)
        terms.append((f"with {named(ally)}", synergy, sure("synergy", ally)))
    for enemy in enemies:
        is_sure = sure("counter", enemy[0]) or (own[1] == enemy[1] and sure("lane", enemy[0]))
        terms.append((f"against {named(enemy[0])}", _against(board, own, enemy), is_sure))
    return terms


def _reasons(terms: list[Term]) -> str:
    sure = [(why, v) for why, (v, _), is_sure in terms if is_sure and abs(v) >= _LEAST_REASON]
    largest = sorted(sure, key=lambda term: -abs(term[1]))[:_MOST_REASONS]
    return ", ".join(f"{why} {100 * (expit(v) - 0.5):+.1f}" for why, v in largest)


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


def _shared(board: Board, seated: Seated) -> float:
    seat = board.picks[seated[0]].seats.get(seated[1] or "")
    return seat.shared if seat else 0.0


def _strength(board: Board, draft: Draft, seated: Seated) -> Figure:
    """Its error is that against another pick in the role."""
    name, role = seated
    seat = board.picks[name].seats.get(role or "")
    value, error = (seat and seat.figure) or board.picks[name].figure
    added, doubt = board.contexts.get(draft.context or "", {}).get(name, (0.0, 0.0))
    return value + added, sqrt(max(error**2 - _shared(board, seated), 0) + doubt**2)


def _against(board: Board, own: Seated, enemy: Seated) -> Figure:
    value, error = _pair(board, "counter", own[0], enemy[0])
    lane, doubt = _pair(board, "lane", own[0], enemy[0]) if own[1] == enemy[1] else (0, 0)
    return value + lane, sqrt(error**2 + doubt**2)


def _pair(board: Board, kind: str, a: str, b: str) -> Figure:
    value, error = board.pairs.get((kind, min(a, b), max(a, b)), (0.0, 0.0))
    return (-value if kind != "synergy" and a > b else value), error
