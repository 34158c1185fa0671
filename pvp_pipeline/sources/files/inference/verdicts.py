"""Which column says who won a game, and how."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pvp_pipeline.sources.files.inference import words
from pvp_pipeline.sources.files.inference.axes import Axis, Pair
from pvp_pipeline.sources.files.inference.candidate import Options
from pvp_pipeline.sources.files.inference.families import Family
from pvp_pipeline.sources.files.inference.sample import NEARLY_ALL, Column, Sample, share
from pvp_pipeline.sources.files.results import DRAWN, LOST, WON

# Words that leave a name's meaning as it is: `is_match_winner` is `winner`.
FILLER = frozenset({"is", "did", "has", "final", "flag", "index", "idx", "overall", "bool", "data"})
FILLER |= words.MATCH | words.TEAM | words.SEAT | words.PLAYER | words.LABEL | words.PICK
_SCORE = r"(\d{1,3})\s*[-:\u2013]\s*(\d{1,3})"
# A third code this rare, beside two that name the sides, is a draw.
_RARE = 0.1


@dataclass(frozen=True)
class Verdict:
    """`values` are side A's in each sampled row. `named` is the family whose names it holds."""

    options: Options
    values: Sequence[float | None] = ()
    doubt: str | None = None
    named: Family | None = None

    def agreement(self, other: "Verdict") -> float:
        rows = zip(self.values, other.values, strict=False)
        return share(x == y for x, y in rows if x in (0, 1) and y in (0, 1))


def verdicts(sample: Sample, axis: Axis, picks: Family, people: Sequence[Family]) -> list[Verdict]:
    """The readings that disagree with each other. Those that agree are one."""
    others = [c for c in sample.named if c not in picks.columns]
    found = [
        verdict
        for column in others
        if is_result(column, axis)
        for verdict in _read(sample, column, axis, [picks, *people])
    ]
    found = [*_flags(axis, found), *found]
    scores = [_higher(p) for p in axis.pairs if _holds(p, words.SCORE)]
    # The side with more kills or points usually won, which settles what a code means.
    for check in [*scores, *(_higher(p) for p in axis.pairs if _holds(p, {"kills", "gold"}))][:1]:
        doubted = f"the result disagrees with {check.options['score_a']}"
        found = [
            replace(v, doubt=None if v.agreement(check) >= 0.8 else v.doubt or doubted)
            if v.doubt or v.agreement(check) < 0.4 <= 1 - v.agreement(check)
            else v
            for v in found
        ]
    sure = [verdict for verdict in found if not verdict.doubt]
    guesses = _by_values_alone(others, axis, picks, people)
    distinct: list[Verdict] = []
    for verdict in sure or [*found, *scores] or guesses:
        if not any(verdict.agreement(kept) >= 0.98 for kept in distinct):
            distinct.append(verdict)
    return distinct


def is_result(column: Column, axis: Axis | None = None) -> bool:
    name = {word for word in words.words_of(column.name.rpartition(".")[2]) if not word.isdigit()}
    marks = axis.aliases(0) | axis.aliases(1) if axis else frozenset()
    telling = words.WON | words.LOST | words.RESULT
    return bool(name & telling) and name <= telling | FILLER | marks


def win_words(column: Column) -> list[float | None] | None:
    """Each row's value, if the column is of words such as win and loss, or 1 and 0."""
    meanings = dict.fromkeys(WON, 1.0) | dict.fromkeys(LOST, 0.0) | dict.fromkeys(DRAWN, 0.5)
    known = sum(n for value, n in column.counts.items() if value in meanings)
    # Other words are odd rows, but another number means that 0 and 1 are not what they seem.
    numbered = any(value.isdigit() and value not in meanings for value in column.counts)
    if numbered or known < NEARLY_ALL * column.counts.total():
        return None
    return [meanings.get(value) for value in column.values]


def _read(sample: Sample, column: Column, axis: Axis, named: Sequence[Family]) -> list[Verdict]:
    name = set(column.words)
    lost = bool(name & words.LOST) and not name & words.WON
    side = axis.side_of(column.words)
    if side is None and not lost:
        if found := [v for family in named if (v := _by_name(column, family))]:
            return found[:1]
        if marked := _by_mark(sample, column, axis):
            return [marked]
    if column.share(_SCORE) >= NEARLY_ALL and side != 1:
        return [_written_score(column)]
    codes = _codes(sample, column) if len(column.counts) < 10 else None
    if codes is None:
        return []
    won, other = codes
    as_is, flipped = _coded(column, won, other), _coded(column, other, won)
    if won in WON and other in LOST and "winner" not in name:
        as_is = replace(as_is, options={"result": column.name})
    is_index = name & {"winner", "victor", "winning", "loser"} or axis.marks == ("0", "1")
    if side is None and other == "0" and is_index and not name & {"is", "did"}:
        doubt = f"1 in {column.name} could stand for either side"
        return [replace(as_is, doubt=doubt), replace(flipped, doubt=doubt)]
    return [flipped if (side == 1) != lost else as_is]


def _codes(sample: Sample, column: Column) -> tuple[str, str] | None:
    """The values for a win and a loss."""
    if column.counts.keys() - {"0"} == {"1", "-1"}:
        return ("1", "-1") if column.counts["0"] <= _RARE * column.counts.total() else None
    if win_words(column) is None:
        return None
    common = [value for value, _ in sample.every_value(column).most_common()]
    won, lost = (next((v for v in common if v in kind), kind[0]) for kind in (WON, LOST))
    return won, lost


def _coded(column: Column, a: str, b: str, draw: str | None = None) -> Verdict:
    draw = draw or ("0" if "-1" in (a, b) else None)
    options = {"result": column.name, "a_wins": a, "b_wins": b} | ({"draw": draw} if draw else {})
    return Verdict(options, [{a: 1.0, b: 0.0}.get(value) for value in column.values])


def _by_name(column: Column, family: Family) -> Verdict | None:
    """The winner is given as one of the row's own picks or players."""
    values: list[float | None] = []
    for items, (a, b) in zip(column.items, family.teams, strict=True):
        on_a, on_b = (bool(items) and set(items) <= set(team) for team in (a, b))
        values.append(0.5 if on_a and on_b else 1 if on_a else 0 if on_b else None)
    filled = [(v, cell) for v, cell in zip(values, column.values, strict=True) if cell]
    found = share(v is not None for v, cell in filled if cell not in DRAWN)
    return Verdict({"result": column.name}, values, named=family) if found >= NEARLY_ALL else None


def _by_mark(sample: Sample, column: Column, axis: Axis) -> Verdict | None:
    """The winner is given as a side: `Blue`, `team2`, `H`, or 1 and 2."""
    if len(column.counts) > 10:
        return None
    counts, sides = sample.every_value(column), (Counter[str](), Counter[str]())
    for value, rows in counts.items():
        initials = [side for side in (0, 1) if axis.marks[side][:1] == value and value.isalpha()]
        side = initials[0] if len(initials) == 1 else axis.side_of(words.words_of(value))
        if side is None and axis.marks[0] != "0" and not counts["0"] > _RARE * counts.total():
            side = {"1": 0, "2": 1}.get(value) if counts["2"] else None
        if side is not None and not re.fullmatch(_SCORE + "|-1|0.5", value):
            sides[side][value] = rows
    if not all(len(side) == 1 for side in sides):
        return None
    (a,), (b,) = sides
    rest = [value for value, _ in counts.most_common() if value not in (a, b, *DRAWN)]
    draw = next((v for v in rest if words.DRAWS & set(words.words_of(v)) or v in ("0", "3")), None)
    unexplained = sum(counts[value] for value in rest if value != draw or draw.isdigit())
    if unexplained > _RARE * counts.total() or ({a, b} == {"0", "1"} and counts["2"] > counts[a]):
        return None
    verdict = _coded(column, a, b, draw)
    if {a, b} == {"0", "1"} and not {"winner", "winning", "victor"} & set(column.words):
        return None
    return verdict


def _written_score(column: Column) -> Verdict:
    scores = [re.fullmatch(_SCORE, value) for value in column.values]
    leads = [score and int(score[1]) - int(score[2]) for score in scores]
    return Verdict({"result": column.name}, [None if n is None else _value(n) for n in leads])


def _flags(axis: Axis, found: Sequence[Verdict]) -> Iterator[Verdict]:
    """Where each side has a flag for its win, a row with neither set is a draw."""
    results = {verdict.options["result"] for verdict in found}
    for pair in axis.pairs:
        if {pair.a.name, pair.b.name} <= results and not words.LOST & set(pair.stem):
            both = list(zip(pair.a.values, pair.b.values, strict=True))
            if ("0", "0") in both and pair.a.counts.keys() <= {"0", "1"}:
                yield _higher(pair)


def _holds(pair: Pair, kinds: frozenset[str] | set[str]) -> bool:
    name = set(pair.stem) - FILLER - {"total", "won"}
    return bool(name) and name <= kinds and pair.a.is_numeric and pair.b.is_numeric


def _higher(pair: Pair) -> Verdict:
    rows = zip(pair.a.numbers, pair.b.numbers, strict=True)
    values = [None if x is None or y is None else _value(x - y) for x, y in rows]
    return Verdict({"score_a": pair.a.name, "score_b": pair.b.name}, values)


def _value(lead: float) -> float:
    return 1 if lead > 0 else 0 if lead < 0 else 0.5


def _by_values_alone(
    columns: Sequence[Column], axis: Axis, picks: Family, people: Sequence[Family]
) -> Iterator[Verdict]:
    """Columns whose names say nothing, or are in another language."""
    for column in columns:
        doubt = f"{column.name} may not be the result"
        if column.share(_SCORE) >= NEARLY_ALL:
            is_score = bool(words.SCORE & set(column.words))
            yield replace(_written_score(column), doubt=None if is_score else doubt)
        elif values := win_words(column):
            spelt_out = column.share("wins?|won|victory|loss|lose|lost|defeat|w|l") > 0.5
            plain_name = spelt_out and len(column.words) <= 2
            yield Verdict({"result": column.name}, values, None if plain_name else doubt)
        elif not any(column in family.columns for family in people):
            named = (_by_name(column, family) for family in (picks, *people))
            yield from (replace(verdict, doubt=doubt) for verdict in named if verdict)
    counted = [p for p in axis.pairs if p not in picks.pairs and p.a.share(r"\d\d?") == 1]
    if len(counted) == 1:
        yield replace(_higher(counted[0]), doubt=f"{counted[0].a.name} may not be a score")
