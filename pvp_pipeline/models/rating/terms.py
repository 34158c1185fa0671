"""The linear terms of a rating beyond its elements: contexts, synergies and whole teams."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pvp_pipeline.models.games.compositions import EMPTY, Array, Compositions, count_matrix, find

ELEMENT, SYNERGY, WHOLE, CONTEXT = "element", "synergy", "whole", "context_"
# Caps memory: synergy needs a key for every pair of team-mates in every composition.
_MOST_PAIR_SLOTS = 50_000_000


@dataclass(frozen=True)
class Term:
    """One weight per key. What a key stands for depends on `kind`; see `term_keys`."""

    kind: str
    keys: Array

    def features(self, compositions: Compositions) -> sparse.csr_array:
        keys = term_keys(self.kind, compositions)
        span = int(keys.max(initial=0)) + 2
        if span <= keys.size:
            # Few distinct keys: a direct table is much faster than a search.
            columns = np.append(find(self.keys, np.arange(span - 1)), -1).astype(np.int32)[keys]
        else:
            columns = find(self.keys, keys.ravel()).reshape(keys.shape)
        return count_matrix(columns, len(self.keys))


def optional_kinds(compositions: Compositions) -> list[str]:
    """The terms these compositions could use, from the coarsest to the finest."""
    vocabulary, size = compositions.vocabulary, compositions.members.shape[1]
    columns = vocabulary.context_parts.shape[1] if len(vocabulary.contexts) > 1 else 0
    kinds = [f"{CONTEXT}{column}" for column in range(columns)]
    if 0 < len(compositions) * size * (size - 1) // 2 <= _MOST_PAIR_SLOTS:
        kinds.append(SYNERGY)
    if size > 1 or columns > 1:
        kinds.append(WHOLE)
    return kinds


def term_keys(kind: str, compositions: Compositions) -> Array:
    """A row of keys per composition, `EMPTY` where there is none."""
    members = compositions.members
    base = len(compositions.vocabulary.elements) + 1
    if kind == ELEMENT:
        return members
    if kind == WHOLE:
        return compositions.keys()[:, None]
    if kind == SYNERGY:
        first, second = (members[:, slots] for slots in np.triu_indices(members.shape[1], 1))
        return np.where(second == EMPTY, EMPTY, first * base + second)
    column = int(kind.removeprefix(CONTEXT))
    part = compositions.vocabulary.context_parts[compositions.context, column, None]
    return np.where((members == EMPTY) | (part == EMPTY), EMPTY, part * base + members)


def recurring_term(kind: str, compositions: Compositions, games: Array, least: int) -> Term:
    """The term over those keys that were played at least `least` times."""
    keys = term_keys(kind, compositions)
    if keys.max(initial=0) < keys.size:
        span = int(keys.max(initial=0)) + 2
        played = sum(np.bincount(column + 1, games, span) for column in keys.T)
        return Term(kind, np.flatnonzero(np.asarray(played)[1:] >= least))
    distinct, place = np.unique(keys.ravel(), return_inverse=True)
    played = np.bincount(place, np.repeat(games, keys.shape[1]))
    return Term(kind, distinct[(played >= least) & (distinct != EMPTY)])
