"""Everything learnt about one patch, and the pools it is measured in."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pvp_pipeline.models.counters.search import CounterSearch
from pvp_pipeline.models.counters.table import CounterTable
from pvp_pipeline.models.counters.training import CounterTrainer, SupportedModel
from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.rating.model import Rating
from pvp_pipeline.models.rating.training import train_rating
from pvp_pipeline.settings import Settings

# A cap on time: each pool has its own Nash mix, and is measured again in every resample.
MOST_POOLS = 200


@dataclass(frozen=True)
class Pool:
    """Compositions that can be compared. Top-D and Top-B are taken over the `measured` ones."""

    number: int
    members: Array
    measured: Array


@dataclass(frozen=True)
class Fitted:
    compositions: Compositions
    matchups: Matchups
    rating: Rating
    search: CounterSearch
    tables: tuple[CounterTable, ...]
    supported: SupportedModel
    settings: Settings

    @property
    def log_rating(self) -> Array:
        return self.rating.compositions.value

    @property
    def all_tables(self) -> list[tuple[bool, CounterTable]]:
        """Each table, and whether it is the supported one, which comes first."""
        return [(True, self.supported.table), *((False, table) for table in self.tables)]

    @cached_property
    def picks(self) -> Array:
        return self.matchups.appearances(len(self.compositions))

    @cached_property
    def games(self) -> Array:
        """Games per composition against anything but itself."""
        return self.matchups.without_mirrors().appearances(len(self.compositions))

    @cached_property
    def element_games(self) -> Array:
        return self.games @ self.compositions.counts

    @cached_property
    def pools(self) -> list[Pool]:
        """The most played pools, largest first."""
        pool = self.rating.compositions.pool
        order = np.argsort(pool, kind="stable")
        groups = np.split(order, np.cumsum(np.bincount(pool))[:-1])[:MOST_POOLS]
        return [Pool(n, members, self._measured(members)) for n, members in enumerate(groups)]

    def _measured(self, members: Array) -> Array:
        """Where compositions recur, those with enough games; otherwise all that were seen."""
        games = self.games[members]
        enough = games >= self.settings.min_games
        recur = enough.sum() > 1 and games[enough].sum() >= games.sum() / 2
        return members[enough] if recur else members


def fit_everything(compositions: Compositions, matchups: Matchups, settings: Settings) -> Fitted:
    """Every model in one call. The pipeline makes the same calls, one asset each."""
    rating = train_rating(compositions, matchups, settings)
    trainer = CounterTrainer(compositions, matchups, rating, settings)
    search = trainer.search()
    tables = tuple(trainer.table(m, search) for m in settings.m)
    supported = trainer.supported(search)
    return Fitted(compositions, matchups, rating, search, tables, supported, settings)
