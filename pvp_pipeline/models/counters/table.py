"""The counter table, and the win value it gives together with a rating.

    W(a, b) = R(a) / (R(a) + R(b)) + table[category(a), category(b)]

Equation 13 of Lin et al. (2024). The clipping is ours.
"""

from dataclasses import dataclass

import numpy as np

from pvp_pipeline.models.games.compositions import Array, Compositions, find
from pvp_pipeline.models.neural.network import Network

NO_CATEGORY = -1
# The sum can leave [0, 1]. Stopping short of the ends holds one upset's log loss under 7.
_SUREST = 0.999


def win_value(rated: Array, edge: Array | float = 0.0) -> Array:
    """The rating's win value plus a counter edge, clipped so the two sides still sum to 1."""
    return np.clip(rated + edge, 1 - _SUREST, _SUREST)


@dataclass(frozen=True)
class Placer:
    """Gives a composition its category: by look-up if it was clustered, else by encoder."""

    keys: Array
    key_categories: Array
    keys_hold_context: bool = True
    encoder: Network | None = None
    codebook: Array | None = None

    def __call__(self, compositions: Compositions) -> Array:
        place = find(self.keys, compositions.keys(with_context=self.keys_hold_context))
        categories = np.append(self.key_categories, NO_CATEGORY)[place]
        new = np.flatnonzero(place < 0)
        if len(new) and self.encoder is not None and self.codebook is not None:
            categories[new] = self.encoder.nearest(compositions.take(new).vectors, self.codebook)
        return categories


@dataclass(frozen=True)
class CounterTable:
    """At most `m` categories, and the win value each gains over each beyond their ratings.

    `categories` covers the compositions it was trained on; category 0 is the most played.
    `error` and `games` are per cell. `shrinkage` is in games.
    """

    m: int
    categories: Array
    table: Array
    error: Array
    games: Array
    shrinkage: float
    placer: Placer

    @property
    def used_m(self) -> int:
        return len(self.table)

    def edge(self, category_a: Array, category_b: Array) -> Array:
        """Zero where either side has no category."""
        return np.pad(self.table, (0, 1))[category_a, category_b]
