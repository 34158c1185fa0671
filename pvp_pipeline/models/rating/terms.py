"""The linear terms of a rating beyond its elements: styles, contexts, synergies and whole teams."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pvp_pipeline.models.games.compositions import EMPTY, Array, Compositions, count_matrix, find
from pvp_pipeline.models.picks.styles import learn_styles

ELEMENT, SYNERGY, WHOLE, CONTEXT = "element", "synergy", "whole", "context_"
USUAL, SHAPE = "usual_pairs", "team_shape"
# Caps memory: these features are dense, and their number is about half the square of this.
_SHAPE_DIMENSIONS = 6
# Caps memory: synergy needs a key for every pair of team-mates, in each composition and each row.
_MOST_PAIR_SLOTS = 50_000_000


@dataclass(frozen=True)
class Term:
    """One weight per key. What a key stands for depends on `kind`; see `term_keys`.

    `USUAL` and `SHAPE` have features in place of keys, made from `table`. It has a row for each
    element and one for any other: how usual each pair is, or each element's style.
    """

    kind: str
    keys: Array
    table: Array | None = None

    def features(self, compositions: Compositions) -> sparse.csr_array:
        if self.table is not None:
            return sparse.csr_array(_styled(self.kind, self.table, compositions))
        keys = term_keys(self.kind, compositions)
        span = int(keys.max(initial=0)) + 2
        if span <= keys.size:
            # Few distinct keys: a direct table is much faster than a search.
            columns = np.append(find(self.keys, np.arange(span - 1)), -1).astype(np.int32)[keys]
        else:
            columns = find(self.keys, keys.ravel()).reshape(keys.shape)
        return count_matrix(columns, len(self.keys))


def style_terms(compositions: Compositions) -> list[Term]:
    """How usual a team's pairs are, and how its picks' styles go together."""
    if (styles := learn_styles(compositions)) is None:
        return []
    size, paired = len(compositions.vocabulary.elements) + 1, compositions.paired
    vectors = styles.vectors[:, :_SHAPE_DIMENSIONS]
    width = vectors.shape[1]
    usual, shape = np.zeros((size, size), np.float32), np.zeros((size, width), np.float32)
    usual[np.ix_(paired, paired)], shape[paired] = styles.usual, vectors
    return [
        Term(USUAL, np.arange(1), usual),
        Term(SHAPE, np.arange(width * (width + 1) // 2), shape),
    ]


def _styled(kind: str, table: Array, compositions: Compositions) -> Array:
    if kind == USUAL:
        return compositions.pair_totals(table)[:, None]
    first, second = np.triu_indices(table.shape[1])
    counts, own = compositions.counts, table[:-1]
    team = counts @ own
    return team[:, first] * team[:, second] - counts @ (own[:, first] * own[:, second])


def optional_kinds(compositions: Compositions, rows: int) -> list[str]:
    """The terms that these compositions could use in so many matchup rows, coarsest first."""
    vocabulary, size = compositions.vocabulary, compositions.members.shape[1]
    columns = vocabulary.context_parts.shape[1] if len(vocabulary.contexts) > 1 else 0
    kinds = [f"{CONTEXT}{column}" for column in range(columns)]
    if 0 < max(len(compositions), rows) * key_slots(SYNERGY, compositions) <= _MOST_PAIR_SLOTS:
        kinds.append(SYNERGY)
    if size > 1 or columns > 1:
        kinds.append(WHOLE)
    return kinds


def key_slots(kind: str, compositions: Compositions) -> int:
    """The most keys that one composition can have."""
    size: int = compositions.members.shape[1]
    return {SYNERGY: size * (size - 1) // 2, WHOLE: 1}.get(kind, size)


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
