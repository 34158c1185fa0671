"""Notices on names that may not be what they seem: teams in one cell, and slips of the pen."""

import re
import shlex
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping

from pvp_pipeline.sources.files.options import SEPARATORS
from pvp_pipeline.sources.files.sheet import Sheet
from pvp_pipeline.sources.files.spelling import folded

_MOST_COMPARED = 5_000
_MOST_ASKED = 3
# A name is rare beside one this many times as common: for other punctuation, and another letter.
_PUNCTUATION_RATIO, _LETTER_RATIO = 3, 10
# Shorter names differ by a letter all the time.
_SHORTEST, _SHORTEST_MISTYPED = 3, 5


def notice_teams(sheet: Sheet, picks: Counter[str]) -> None:
    if sheet.columns.separator is not None or len(sheet.layout.cells("side_a", "pick")) != 1:
        return
    names = [name for name, _ in picks.most_common(_MOST_COMPARED)]
    for mark in SEPARATORS:
        joined = {name: [p.strip() for p in name.split(mark)] for name in names if mark in name}
        joined = {name: pieces for name, pieces in joined.items() if all(pieces)}
        uses = Counter(piece for pieces in joined.values() for piece in set(pieces))
        recurring = [n for n, ps in joined.items() if all(uses[p] + (p in picks) > 1 for p in ps)]
        if teams := recurring or (list(joined) if 2 * len(joined) > len(names) else []):
            sheet.notice(
                f"{teams[0][:80]!r} is read as one name. If it is a team, use --separator "
                f"{shlex.quote(mark)}; if not, --separator none."
            )
            return


def notice_slips(
    sheet: Sheet, picks: Counter[str], known: Collection[str], merged: Mapping[str, str]
) -> None:
    settled = {folded(name) for name in merged}
    found = [pair for pair in _slips(picks, set(known)) if folded(pair[0]) not in settled]
    for rare, common in found[:_MOST_ASKED]:
        sheet.notice(
            f"is {rare!r} the same as {common!r}? They are counted apart. To join them, use "
            f"`pvp names --merge {shlex.quote(f'{rare}={common}')}`."
        )
    if len(found) > _MOST_ASKED:
        sheet.notice(f"{len(found) - _MOST_ASKED:,} more rare names are nearly common ones.")


def _slips(picks: Counter[str], known: set[str]) -> Iterator[tuple[str, str]]:
    """Pairs of a rare name and a common one that differ in punctuation, or by one letter."""
    if len(picks) + len(known) > _MOST_COMPARED:
        return
    letters = {name: _letters(name) for name in (*picks, *sorted(known))}
    near = defaultdict(list)
    for name, key in letters.items():
        for shortened in _shortened(key):
            near[shortened].append(name)
    for rare in (name for name in picks if name not in known and letters[name]):
        others = {name: None for key in _shortened(letters[rare]) for name in near[key]}
        for common in sorted(others, key=lambda name: -picks[name]):
            same = letters[rare] == letters[common]
            ratio = _PUNCTUATION_RATIO if same else _LETTER_RATIO
            outnumbered = picks[common] >= ratio * picks[rare] or (same and common in known)
            # Numbered names, such as Mk 2 and Mk 3, differ on purpose.
            numbers = re.findall(r"\d+", folded(rare)) == re.findall(r"\d+", folded(common))
            if (
                common != rare
                and outnumbered
                and numbers
                and _one_slip(letters[rare], letters[common])
            ):
                yield rare, common
                break


def _one_slip(a: str, b: str) -> bool:
    """For keys that `_shortened` brought together: a letter added, changed, or two swapped."""
    if len(a) != len(b):
        return min(len(a), len(b)) >= _SHORTEST
    places = [n for n in range(len(a)) if a[n] != b[n]]
    if len(places) == 2:
        first, second = places
        return second == first + 1 and (a[first], a[second]) == (b[second], b[first])
    return not places or (len(places) == 1 and len(a) >= _SHORTEST_MISTYPED)


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold())))


def _shortened(key: str) -> list[str]:
    """Two names one slip apart have one of these in common."""
    cuts = range(len(key)) if len(key) >= _SHORTEST else ()
    return list(dict.fromkeys([key, *(key[:n] + key[n + 1 :] for n in cuts)]))
