"""Counted games between numbered compositions, and the ways to split and resample them.

    squared error = (y - p)^2,  log loss = -y log(p) - (1 - y) log(1 - p),  y = 1, 1/2 or 0
    error of a summed gain = sqrt(sum of gain^2), by game or by group, whichever is larger

Squared error is Brier's (1950) score. The gains are not centred, which errs on the large side.
Resampling is Efron's (1979) bootstrap with Poisson(1) weights, which works on counts.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.streams import Stream

# As in the paper, so that accuracies can be compared.
FOLDS = 5
_COLUMNS = ("a", "b", "wins", "losses", "draws", "skill", "group", "offset")


@dataclass(frozen=True)
class Matchups:
    """Rows of side A's wins, losses and draws against side B. A pair may have several rows.

    `skill` is side A's player skill minus side B's. Rows with one `group` number are not
    independent. `sided` is false where the order of the sides carries no meaning. `offset` is
    what side A's players add to its log odds, where the player model has been fitted.
    """

    a: Array
    b: Array
    wins: Array
    losses: Array
    draws: Array
    skill: Array | None = None
    group: Array | None = None
    sided: bool = False
    offset: Array | None = None

    def __len__(self) -> int:
        return len(self.a)

    @cached_property
    def games(self) -> Array:
        return self.wins + self.losses + self.draws

    @property
    def shift(self) -> Array | float:
        return 0.0 if self.offset is None else self.offset

    @property
    def score(self) -> Array:
        """Side A's summed win value."""
        return self.wins + self.draws / 2

    def squared_error(self, predicted: Array) -> Array:
        p = predicted
        return self.wins * (1 - p) ** 2 + self.losses * p**2 + self.draws * (0.5 - p) ** 2

    def log_loss(self, predicted: Array) -> Array:
        p = np.clip(predicted, 1e-12, 1 - 1e-12)
        return -self.score * np.log(p) - (self.games - self.score) * np.log1p(-p)

    def appearances(self, size: int) -> Array:
        """How many sides each composition took. A mirror is two."""
        return np.bincount(self.a, self.games, size) + np.bincount(self.b, self.games, size)

    def scores(self, size: int) -> Array:
        """Each composition's summed win value."""
        as_b = np.bincount(self.b, self.games - self.score, size)
        return np.bincount(self.a, self.score, size) + as_b

    def pairs(self) -> tuple[Array, Array, Array]:
        """The distinct unordered pairs as (lower, higher), and each row's place among them."""
        width = int(max(self.a.max(initial=0), self.b.max(initial=0))) + 1
        codes = np.minimum(self.a, self.b).astype(np.int64) * width + np.maximum(self.a, self.b)
        distinct, place = np.unique(codes, return_inverse=True)
        lower, higher = (each.astype(np.int32) for each in np.divmod(distinct, width))
        return lower, higher, place

    def take(self, rows: Array | slice) -> Self:
        values = vars(self)
        return replace(self, **{c: values[c][rows] for c in _COLUMNS if values[c] is not None})

    @classmethod
    def stacked(cls, parts: list[Self]) -> Self:
        present = [column for column in _COLUMNS if vars(parts[0])[column] is not None]
        joined: dict[str, Any] = {c: np.concatenate([vars(p)[c] for p in parts]) for c in present}
        return replace(parts[0], **joined)

    def without_mirrors(self) -> Self:
        """A mirror says nothing about strength or counters."""
        different = self.a != self.b
        return self if different.all() else self.take(different)

    def played(self) -> Self:
        return self.take(self.games > 0)

    def recounted(self, counts: Array) -> Self:
        return replace(self, wins=counts[0], losses=counts[1], draws=counts[2])

    def counts(self) -> Array:
        return np.stack([self.wins, self.losses, self.draws])

    def without(self, part: Self) -> Self:
        return self.recounted(self.counts() - part.counts())

    def folds(self, seed: int, number: int = FOLDS) -> list[Self]:
        """Deal the games into folds, keeping each group whole. Every fold has all the rows."""
        rng = np.random.default_rng([seed, Stream.FOLDS])
        left = self.counts().astype(np.int64)
        if self.group is not None:
            groups, place = np.unique(self.group, return_inverse=True)
            fold = (rng.permutation(len(groups)) % number)[place]
            return [self.recounted(left * (fold == f)) for f in range(number)]
        folds = []
        for remaining in range(number, 0, -1):
            dealt = rng.binomial(left, 1 / remaining)
            left = left - dealt
            folds.append(self.recounted(dealt))
        return folds

    def resampled(self, rng: np.random.Generator) -> Self:
        """A Poisson bootstrap of the games, or of whole groups."""
        if self.group is None:
            return self.recounted(rng.poisson(self.counts()))
        weight = rng.poisson(1.0, int(self.group.max(initial=0)) + 1)
        return self.recounted(self.counts() * weight[self.group])

    def single_games(self) -> tuple[Array, Array]:
        """For each game, its row and side A's win value."""
        counts = self.counts().astype(np.int64).ravel()
        rows = np.tile(np.arange(len(self), dtype=np.int32), 3)
        values = np.repeat(np.array([1, 0, 0.5], np.float32), len(self))
        return np.repeat(rows, counts), np.repeat(values, counts)

    def brier_gain(self, before: Array, after: Array) -> tuple[float, float]:
        """The summed fall in squared error between two predictions, and its standard error."""
        gains = np.stack([(y - before) ** 2 - (y - after) ** 2 for y in (1.0, 0.0, 0.5)])
        counts = self.counts()
        total = float((counts * gains).sum())
        variance = (counts * gains**2).sum()
        if self.group is not None:
            by_group = np.bincount(self.group, (counts * gains).sum(axis=0))
            variance = max(variance, (by_group**2).sum())
        return total, float(np.sqrt(variance))
