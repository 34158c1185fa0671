"""Columns that pair up across the two sides, such as `blue_top` and `red_top`."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations

from pvp_pipeline.sources.files.inference import words
from pvp_pipeline.sources.files.inference.sample import Column, Sample, overlap, share

Words = tuple[str, ...]
Marks = tuple[str, str]

_NUMBERS = (("1", "2"), ("0", "1"), ("100", "200"))
_COUNTED = (("1", "2"), ("one", "two"), ("first", "second"))
VERSUS, UNMARKED = ("own", "opponent"), ("", "")
_MOST_COMPARED = 40


@dataclass(frozen=True)
class Pair:
    """`stem` is their name without the mark of the side."""

    a: Column
    b: Column
    stem: Words


@dataclass(frozen=True)
class Axis:
    """One way of telling the sides apart, and every pair that follows it."""

    marks: Marks
    pairs: list[Pair] = field(default_factory=list)

    @property
    def by_outcome(self) -> bool:
        return self.marks[0] in words.WON

    def aliases(self, side: int) -> frozenset[str]:
        if self.marks == VERSUS:
            return (words.OWN - {"team"}, words.OPPONENT)[side]
        return frozenset(marks[side] for marks in _synonyms(self.marks))

    def side_of(self, name: Words) -> int | None:
        """0 or 1, if some words mention just one side."""
        found = [side for side in (0, 1) if self.aliases(side) & set(name)]
        return found[-1] if len(found) == 1 or (found and self.marks == VERSUS) else None


@cache
def _synonyms(marks: Marks) -> list[Marks]:
    """Blue and red are also b and r, and 1 and 2 also first and second."""
    initials = {each: (each[0][:1], each[1][:1]) for each in (*words.MARKS, marks)}
    found = [marks, *(each for each, short in initials.items() if short == marks)]
    if len(set(initials[marks])) == 2 and marks[0].isalpha():
        found.append(initials[marks])
    return found + (list(_COUNTED) if marks in _COUNTED else [])


def find_axes(sample: Sample) -> list[Axis]:
    """A column with two marks, such as `team1_pick2`, pairs by the likelier one. The other
    numbers team-mates."""
    ranked = sorted([*_marked(sample), *_versus(sample)], key=lambda found: found[0], reverse=True)
    taken: set[Column] = set()
    axes: dict[Marks, Axis] = {}
    for _, marks, pair in ranked:
        if not {pair.a, pair.b} & taken:
            taken |= {pair.a, pair.b}
            axes.setdefault(marks, Axis(marks)).pairs.append(pair)
    for axis in axes.values():
        axis.pairs.sort(key=lambda pair: pair.a.position)
    return list(axes.values())


def unmarked_axes(sample: Sample) -> list[Axis]:
    """Two columns with nothing in common but their values."""
    texts = [c for c in sample.named if c.is_text and len(c.vocabulary) > 1][:_MOST_COMPARED]
    texts = [c for c in texts if not (words.WON | words.RESULT | words.BAN) & set(c.words)]
    numbered = {c for run in numbered_runs(sample).values() if len(run) > 2 for c in run.values()}
    texts = [c for c in texts if c not in numbered]
    return [
        Axis(UNMARKED, [Pair(a, b, ())])
        for a, b in combinations(texts, 2)
        if overlap([a], [b]) >= 0.5 and share(map(str.__eq__, a.values, b.values)) < 0.7
    ]


def numbered_runs(sample: Sample) -> dict[tuple[Words, int], dict[str, Column]]:
    """Columns that differ in one number only, by the rest of their name and the number's place."""
    runs: dict[tuple[Words, int], dict[str, Column]] = defaultdict(dict)
    for column in sample.columns:
        for place, word in enumerate(column.words):
            if word.isdigit():
                runs[_without(column.words, place), place][str(int(word))] = column
    return runs


def _marked(sample: Sample) -> Iterator[tuple[tuple[int, int], Marks, Pair]]:
    by_words = {column.words: column for column in sample.named}
    for name, column in by_words.items():
        for place, word in enumerate(name):
            for marks in (marks for marks in words.MARKS if marks[0] == word):
                twin, third = (
                    by_words.get((*name[:place], mark, *name[place + 1 :]))
                    for mark in (marks[1], "c")
                )
                if twin and not (third and word == "a"):
                    rank = 3 if _follows(name, place, words.TEAM) else 1 + (len(word) > 1)
                    yield (rank, -place), marks, Pair(column, twin, _without(name, place))
    for (stem, place), run in numbered_runs(sample).items():
        for marks in _NUMBERS:
            if run.keys() == set(marks) and all(c in sample.named for c in run.values()):
                name = run[marks[0]].words
                is_player = _follows(name, place, words.PLAYER | words.SEAT)
                rank = 3 if _follows(name, place, words.TEAM) else int(is_player)
                yield (rank, -place), marks, Pair(run[marks[0]], run[marks[1]], stem)


def _versus(sample: Sample) -> Iterator[tuple[tuple[int, int], Marks, Pair]]:
    """`deck` or `my_deck` against `opponent_deck`, and `deck` against a bare `opponent`."""
    own = [c for c in sample.named if not words.OPPONENT & set(c.words)]
    stems = {c.words: c for c in own} | {
        _without(c.words, place): c
        for c in reversed(own)
        for place, word in enumerate(c.words)
        if word in words.OWN and (word != "hero" or len(c.words) > 1)
    }
    for column in sample.named:
        if not words.OPPONENT & set(column.words):
            continue
        stem = tuple(word for word in column.words if word not in words.OPPONENT)
        if twin := stems.get(stem):
            yield (2, 0), VERSUS, Pair(twin, column, stem or twin.words[:1])
        if column.is_text and not (twin and stem):
            shared = {c: overlap([c], [column]) for c in own[:_MOST_COMPARED] if c.is_text}
            shared = {c: n for c, n in shared.items() if not words.WON & set(c.words)}
            if shared and shared[best := max(shared, key=shared.__getitem__)] >= 0.5:
                yield (2, 1), VERSUS, Pair(best, column, (*best.words, *stem))


def _follows(name: Words, place: int, anchors: frozenset[str]) -> bool:
    """Whether a mark belongs to one of some words: the one before it, or after it if it leads."""
    return bool(anchors & set(name[place - 1 : place] if place else name[1:2]))


def _without(name: Words, place: int) -> Words:
    return (*name[:place], *name[place + 1 :])
