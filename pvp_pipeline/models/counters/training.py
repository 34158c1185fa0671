"""Train counter tables on all the games, by any recipe.

    table = total / (games + shrinkage),  error = sqrt(variance of one game / (games + 1))

A default cell is its mean residual, shrunk by ridge regression; this takes the place of the decoder
in equation 8 of Lin et al. (2024). With groups, the variance is the larger of the plain one and the
cluster-robust one (Liang and Zeger 1986).
"""

from dataclasses import dataclass, replace

import numpy as np

from pvp_pipeline.models.counters.element_counters import ElementClustering, ElementCounters
from pvp_pipeline.models.counters.residuals import ResidualCounter
from pvp_pipeline.models.counters.search import (
    BY_TEAM,
    Candidate,
    CounterSearch,
    clusterer,
    search_counters,
)
from pvp_pipeline.models.counters.table import CounterTable, Placer
from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.rating.model import Rating
from pvp_pipeline.models.streams import Stream
from pvp_pipeline.settings import Settings

# Clustering finds local optima. A final table is fitted once, so it can afford many starts.
_STARTS = 12
_NO_KEYS = np.zeros(0, np.int64)


@dataclass(frozen=True)
class SupportedModel:
    """The counters that held-out games bear out. With none, `table.m` is 1."""

    table: CounterTable
    element_counters: ElementCounters | None = None


class CounterTrainer:
    """Trains the tables that go with one rating."""

    def __init__(
        self, compositions: Compositions, matchups: Matchups, rating: Rating, settings: Settings
    ) -> None:
        self._compositions, self._matchups = compositions, matchups
        self._rating, self._settings = rating, settings
        self._counter = ResidualCounter(matchups, rating)
        self._residuals = self._counter()
        self._games = matchups.appearances(len(compositions))

    def search(self) -> CounterSearch:
        return search_counters(self._compositions, self._counter, self._settings)

    def table(self, m: int, search: CounterSearch) -> CounterTable:
        """The table of at most `m` categories."""
        if self._settings.recipe != "default":
            return self._neural_table(m)
        return self._clustered_table(m, search.grouping, search.at_most(m))

    def supported(self, search: CounterSearch) -> SupportedModel:
        chosen = search.supported()
        table = self._clustered_table(0, search.grouping, chosen)
        table = replace(table, m=table.used_m)
        if not search.element_scale:
            return SupportedModel(table)
        counters = ElementClustering(self._residuals, self._compositions, self._rng()).counters
        return SupportedModel(
            table, replace(counters, matrix=counters.matrix * search.element_scale)
        )

    def _rng(self) -> np.random.Generator:
        return np.random.default_rng([self._settings.seed, Stream.TABLES])

    def _clustered_table(self, m: int, grouping: str, chosen: Candidate | None) -> CounterTable:
        compositions = self._compositions
        if chosen is None:
            alike = np.zeros(len(compositions), np.int64)
            return self._tabulate(m, alike, 1.0, Placer(_NO_KEYS, _NO_KEYS))
        grouper = clusterer(grouping, self._residuals, compositions, self._rng())
        if isinstance(grouper, ElementClustering):
            codebook = grouper.codebook(chosen.k)
            categories, used = self._renumbered(
                grouper.encoder.nearest(compositions.vectors, codebook)
            )
            placer = Placer(_NO_KEYS, _NO_KEYS, True, grouper.encoder, codebook[used])
            return self._tabulate(m, categories, chosen.shrinkage, placer)
        categories, _ = self._renumbered(grouper.categories(chosen.k, _STARTS))
        by_context = grouping != BY_TEAM
        keys, first = np.unique(compositions.keys(with_context=by_context), return_index=True)
        placer = Placer(keys, categories[first], by_context)
        if compositions.has_teams:
            from pvp_pipeline.models.neural.quantiser import teach_encoder

            encoder, codebook = teach_encoder(compositions, categories, self._games, self._settings)
            placer = replace(placer, encoder=encoder, codebook=codebook)
        return self._tabulate(m, categories, chosen.shrinkage, placer)

    def _neural_table(self, m: int) -> CounterTable:
        from pvp_pipeline.models.neural.recipes import train_neural_table

        encoder, codebook, table = train_neural_table(
            self._compositions, self._matchups, self._rating.compositions.value, m, self._settings
        )
        categories, used = self._renumbered(encoder.nearest(self._compositions.vectors, codebook))
        placer = Placer(_NO_KEYS, _NO_KEYS, True, encoder, codebook[used])
        return replace(self._tabulate(m, categories, 0.0, placer), table=table[np.ix_(used, used)])

    def _renumbered(self, labels: Array) -> tuple[Array, Array]:
        """Drop unused labels and put the most played first. Also gives the labels kept."""
        games = np.bincount(labels, self._games + 1e-9)
        used = np.argsort(-games, kind="stable")[: np.count_nonzero(games)]
        number = np.zeros(len(games), np.int32)
        number[used] = np.arange(len(used))
        return number[labels], used

    def _tabulate(
        self, m: int, categories: Array, shrinkage: float, placer: Placer
    ) -> CounterTable:
        size = int(categories.max()) + 1
        total, games = self._residuals.cells(categories, size)
        table = total / np.maximum(games + shrinkage, 1e-9)
        error = np.sqrt(self._cell_variance(categories, table, games) / (games + 1))
        np.fill_diagonal(error, 0)
        np.fill_diagonal(games, games.diagonal() / 2)
        return CounterTable(m, categories, table, error, games, shrinkage, placer)

    def _cell_variance(self, categories: Array, table: Array, games: Array) -> Array:
        """The variance of one game's residual in each cell, inflated where games are grouped."""
        rows, size = self._counter.matchups, len(table)
        a, b = categories[rows.a], categories[rows.b]
        fitted = self._counter.expected + table[a, b]
        squares = np.bincount(a * size + b, rows.squared_error(fitted), size * size)
        squares = squares.reshape(size, size) + squares.reshape(size, size).T
        if rows.group is not None and len(rows):
            width = int(rows.group.max()) + 1
            codes = (np.minimum(a, b) * size + np.maximum(a, b)) * width + rows.group
            distinct, place = np.unique(codes, return_inverse=True)
            sums = np.bincount(place, np.sign(b - a) * (rows.score - rows.games * fitted))
            grouped = np.bincount(distinct // width, sums**2, size * size).reshape(size, size)
            squares = np.maximum(squares, grouped + grouped.T)
        # One even pseudo-game, of variance 1/4, keeps a thin cell from looking certain.
        return (squares + 0.25) / (games + 1)
