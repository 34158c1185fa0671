"""Cross-validation of counter tables: how many categories do the games really support?

    table = total / (games + shrinkage)                      on the training folds
    gain = sum of (2 * table * total - table^2 * games)      on the held-out fold

The gain is the fall in squared error. Size is chosen by the one-standard-error rule (Breiman et
al. 1984); the other thresholds are our own rules of thumb.
"""

from dataclasses import dataclass

import numpy as np

from pvp_pipeline.models.counters.clustering import Clustering
from pvp_pipeline.models.counters.element_counters import ElementClustering
from pvp_pipeline.models.counters.residuals import ResidualCounter, Residuals
from pvp_pipeline.models.counters.table import win_value
from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.streams import Stream
from pvp_pipeline.settings import Settings

BY_COMPOSITION, BY_TEAM, BY_ELEMENTS = "composition", "team", "elements"

# Folds share training games and the best of many candidates is tested, so the usual two
# standard errors would let noise through. See docs/methods.md for the measured false alarms.
BEYOND_CHANCE = 3.0
# Every small size, where one more category matters, then wider steps to the largest M allowed.
_LADDER = (3, 4, 5, 6, 7, 8, 9, 10, 12, 15, 20, 27, 40, 56, 81, 128, 192, 256)
# In games, four to a decade: from next to none, to enough to flatten almost any table.
_SHRINKAGES = np.geomspace(0.3, 3e6, 29)
# To save time, growth stops after this many sizes in a row fail to raise the gain by 1%.
_PATIENCE = 4
_PROGRESS = 1.01
# Among this many units clustering is slow, and counters that a large table could find show in a
# small one too. So a second way of grouping must gain two standard errors by this size to go on.
_MANY_UNITS, _TELLING_SIZE, _PROMISING = 1_000, 5, 2.0
# Fewer than the final table gets, since these are paid for at every size in every fold.
_STARTS = 3
# With fewer games than this, a team's own record is too thin to cluster it by.
_RECURRING_GAMES = 10
# With very many games, a trifling gain exceeds a standard error and would buy a larger table.
_NEARLY_BEST = 0.98
# In standard errors. A configured M gives way to a smaller table unless the two all but tie.
_SLACK = 0.1
# Element counters are already shrunk, so held-out games may scale them up, but only a little.
_MOST_SCALE = 1.25


@dataclass(frozen=True)
class Candidate:
    """A table of `k` categories at its best shrinkage, judged on held-out games.

    `gain` is the fall in squared error per game against the rating alone, with its standard
    `error`. `behind` is its distance from the best table, in paired standard errors.
    """

    k: int
    shrinkage: float
    behind: float
    gain: float
    error: float
    log_loss_gain: float

    @property
    def beats_chance(self) -> bool:
        return self.gain > BEYOND_CHANCE * self.error


@dataclass(frozen=True)
class CounterSearch:
    """The tables tried with the best way of grouping. `element_scale` is how much of the
    element counters to use in place of a table when predicting; 0 where they are no better."""

    grouping: str
    candidates: tuple[Candidate, ...]
    element_scale: float = 0.0

    def supported(self) -> Candidate | None:
        """The smallest table as good as the best, if the best beats the rating beyond chance."""
        best = max(self.candidates, key=lambda c: c.gain, default=None)
        if best is None or not best.beats_chance:
            return None
        near = (c for c in self.candidates if c.behind <= 1 or c.gain >= _NEARLY_BEST * best.gain)
        return next(c for c in near if c.beats_chance)

    def at_most(self, m: int) -> Candidate | None:
        """The largest table within `m` that is not clearly worse than a smaller one."""
        allowed = [c for c in self.candidates if c.k <= m]
        if not allowed:
            return None
        best = max(allowed, key=lambda c: c.gain)
        return [c for c in allowed if c.gain >= best.gain - _SLACK * best.error][-1]


def units(grouping: str, compositions: Compositions) -> Array:
    if grouping == BY_TEAM:
        return np.unique(compositions.members, axis=0, return_inverse=True)[1].ravel()
    return np.arange(len(compositions))


def clusterer(
    grouping: str, residuals: Residuals, compositions: Compositions, rng: np.random.Generator
) -> Clustering | ElementClustering:
    if grouping == BY_ELEMENTS:
        return ElementClustering(residuals, compositions, rng)
    return Clustering(residuals, units(grouping, compositions), rng)


def search_counters(
    compositions: Compositions, counter: ResidualCounter, settings: Settings
) -> CounterSearch:
    if not counter.matchups.games.any():
        return CounterSearch(BY_COMPOSITION, ())
    folds = _Folds(counter, settings.seed)
    # Coarser groupings come first and win near ties: they place new compositions best.
    coarsest, *finer = _groupings(compositions, counter())
    best = _Trial(coarsest, compositions, folds, settings)
    scale, edges = best.element_counters()
    for grouping in finer:
        trial = _Trial(grouping, compositions, folds, settings, optional=True)
        if not trial.given_up and folds.lead(best.best_edges, trial.best_edges) > 1:
            best = trial
    useful = folds.lead(0.0, edges) > BEYOND_CHANCE and folds.lead(best.best_edges, edges) > 1
    return CounterSearch(best.grouping, best.candidates(), scale if useful else 0.0)


def _groupings(compositions: Compositions, residuals: Residuals) -> list[str]:
    games = residuals.games_per_composition(len(compositions))
    groupings = [BY_ELEMENTS] if compositions.has_teams else []
    several_contexts = len(compositions.vocabulary.contexts) > 1
    for grouping in [BY_TEAM] * several_contexts + [BY_COMPOSITION]:
        played = np.bincount(units(grouping, compositions), games)
        if not groupings or played[played >= _RECURRING_GAMES].sum() > played.sum() / 2:
            groupings.append(grouping)
    return groupings


class _Folds:
    """Each fold's training residuals, and every held-out game with its expected value."""

    def __init__(self, counter: ResidualCounter, seed: int) -> None:
        folds, expected = counter.matchups.folds(seed), []
        self.training, self.testing, self.parts = [], [], []
        while folds:
            fold = folds.pop(0)  # each has all the rows, so it is let go once counted
            self.training.append(counter(counter.matchups.without(fold)))
            self.testing.append(counter(fold))
            self.parts.append(fold.played())
            expected.append(counter.expected[fold.games > 0])
        self.expected = np.concatenate(expected)
        self.held_out = Matchups.stacked(self.parts)

    def gain(self, before: Array | float, after: Array) -> tuple[float, float]:
        return self.held_out.brier_gain(self.predicted(before), self.predicted(after))

    def lead(self, before: Array | float, after: Array) -> float:
        """By how many standard errors one set of held-out edges beats another."""
        gain, error = self.gain(before, after)
        return gain / error if error else 0.0

    def predicted(self, edges: Array | float) -> Array:
        return win_value(self.expected, edges)


class _Trial:
    """One way of grouping, tried at growing sizes until growth stops helping."""

    def __init__(
        self,
        grouping: str,
        compositions: Compositions,
        folds: _Folds,
        settings: Settings,
        optional: bool = False,
    ) -> None:
        self.grouping, self._folds, self._compositions = grouping, folds, compositions
        rng = np.random.default_rng([settings.seed, Stream.SEARCH])
        self._clusterers = [clusterer(grouping, r, compositions, rng) for r in folds.training]
        self._tried: dict[int, tuple[float, Array]] = {}
        self.best_edges: Array = np.zeros(len(folds.held_out), np.float32)
        self.given_up = False
        size = int(units(grouping, compositions).max()) + 1
        largest = min(max(settings.m), size)
        asked = {min(m, largest) for m in settings.m}
        best_gain, stalled = -np.inf, 0
        for k in sorted(k for k in {*_LADDER, *asked} if 2 <= k <= largest):
            if stalled >= _PATIENCE and k not in asked:
                continue
            gain = self._try(k)
            stalled = 0 if gain > max(best_gain, 0) * _PROGRESS else stalled + 1
            if gain > best_gain:
                best_gain, self.best_edges = gain, self._tried[k][1]
            telling = optional and size > _MANY_UNITS and k == _TELLING_SIZE
            if telling and folds.lead(0.0, self.best_edges) < _PROMISING:
                self.given_up = True
                break

    def _try(self, k: int) -> float:
        folds = self._folds
        labels = [each.categories(k, _STARTS).astype(np.int16) for each in self._clusterers]
        cells = [train.cells(c, k) for train, c in zip(folds.training, labels, strict=True)]
        gains = np.zeros(len(_SHRINKAGES))
        for (total, games), test, categories in zip(cells, folds.testing, labels, strict=True):
            test_total, test_games = test.cells(categories, k)
            tables = total / (games + _SHRINKAGES[:, None, None])
            gains += (2 * tables * test_total - tables**2 * test_games).sum(axis=(1, 2))
        shrinkage = float(_SHRINKAGES[gains.argmax()])
        edges = [
            (total / (games + shrinkage))[categories[part.a], categories[part.b]]
            for (total, games), part, categories in zip(cells, folds.parts, labels, strict=True)
        ]
        self._tried[k] = shrinkage, np.concatenate(edges).astype(np.float32)
        return float(gains.max())

    def candidates(self) -> tuple[Candidate, ...]:
        folds, games = self._folds, self._folds.held_out.games.sum()
        alone = folds.held_out.log_loss(folds.predicted(0.0)).sum()
        candidates = []
        for k, (shrinkage, edges) in self._tried.items():
            gain, error = folds.gain(0.0, edges)
            log_loss = folds.held_out.log_loss(folds.predicted(edges)).sum()
            behind = folds.lead(edges, self.best_edges)
            per_game = (float(value / games) for value in (gain, error, alone - log_loss))
            candidates.append(Candidate(k, shrinkage, behind, *per_game))
        return tuple(candidates)

    def element_counters(self) -> tuple[float, Array]:
        """The element counters used directly: their best scale, and their held-out edges."""
        held_out = self._folds.held_out
        edges = np.concatenate(
            [
                each.counters.edge(self._compositions, part.a, part.b)
                if isinstance(each, ElementClustering) and each.counters.matrix.any()
                else np.zeros(len(part))
                for each, part in zip(self._clusterers, self._folds.parts, strict=True)
            ]
        )
        residual = held_out.score - held_out.games * self._folds.expected
        slope = edges @ residual / max(edges**2 @ held_out.games, 1e-12)
        scale = float(np.clip(slope, 0, _MOST_SCALE))
        return scale, scale * edges
