"""Draws of what the games leave unsure: ratings, counter tables, and the counts made from them.

    drawn = log R + features @ a draw of the weights' error

That is a draw from the ratings' posterior. For Top-B and the categories' stability, the supported
table is bootstrapped (Efron 1979).
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from pvp_pipeline.balance.change import match_categories
from pvp_pipeline.balance.pool_ratings import PoolRatings
from pvp_pipeline.balance.top_b import top_b
from pvp_pipeline.balance.top_d import reach, slider_gaps, top_d_curve
from pvp_pipeline.findings.fitted import Fitted
from pvp_pipeline.models.counters.residuals import ResidualCounter
from pvp_pipeline.models.counters.search import clusterer
from pvp_pipeline.models.counters.table import CounterTable
from pvp_pipeline.models.games.blocks import blocks
from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.games.pools import centred
from pvp_pipeline.models.streams import Stream

# The fewest with one sample to each 2.5% tail. Each is a fresh clustering, so to cap the time,
# games with many matchup rows get fewer.
_RESAMPLES = 40
_RESAMPLES_WHEN_LARGE = 12
_LARGE_ROWS = 150_000
# Fewer than the supported table had, since every resample pays for them.
_STARTS = 3
# Caps a pool's draws at 16 MB. Larger pools are of teams, whose errors are nearly independent
# unless they share picks, and then taking them as independent errs on the safe side.
_MOST_DRAWN = 20_000
# In a larger pool, one that is this many errors short of Top-D's reach is left out of its draws.
_OUT_OF_REACH = 5


@dataclass
class Samples:
    """Draws of the measures. `top_d` has for each pool a row a draw and a column for each of
    `gaps`. `top_b` is keyed by pool and place in `Fitted.all_tables`. `stability` is the share of
    resamples in which each composition kept its supported category."""

    gaps: Array
    top_d: list[Array]
    stability: Array
    top_b: dict[tuple[int, int], list[int]] = field(default_factory=lambda: defaultdict(list))


def resample(fitted: Fitted) -> Samples:
    """Ratings are drawn from their posterior. The supported table is refitted, categories and
    all, to bootstrapped games; the other tables keep their categories and redraw their cells."""
    rng = np.random.default_rng([fitted.settings.seed, Stream.BOOTSTRAP])
    gaps, size = slider_gaps(fitted.settings.gaps), len(fitted.compositions)
    shape = len(fitted.rating.weight_noise), len(gaps)
    samples = Samples(
        gaps, [np.zeros(shape, int) for _ in fitted.pools], np.zeros(size, np.float32)
    )
    resamples = _RESAMPLES_WHEN_LARGE if len(fitted.matchups) > _LARGE_ROWS else _RESAMPLES
    refits = _refitted_tables(fitted, rng)
    for draw, drawn in enumerate(_drawn_ratings(fitted, np.arange(size))):
        tables = []
        if draw < resamples:
            tables = [next(refits), *((t.categories, _redrawn(t, rng)) for t in fitted.tables)]
            ours, theirs = fitted.supported.table.categories, tables[0][0]
            samples.stability += match_categories(ours, theirs, fitted.picks)[0][ours] == theirs
        for pool in fitted.pools:
            rows = pool.measured
            value = drawn[rows]
            samples.top_d[pool.number][draw] = top_d_curve(value, gaps)
            for place, (categories, table) in enumerate(tables):
                count = top_b(value, categories[rows], table) if len(table) > 1 else 1
                samples.top_b[pool.number, place].append(count)
    samples.stability /= resamples
    return samples


def top_d_draws(fitted: Fitted, rows: Array, change: Array) -> Array:
    """Draws of Top-D among `rows` once `change` is added to their log ratings: a row a draw and a
    column for each configured gap."""
    gaps = np.array(fitted.settings.gaps)
    if len(rows) > _MOST_DRAWN:
        value = fitted.log_rating[rows] + change
        margin = _OUT_OF_REACH * fitted.rating.compositions.error[rows]
        near = value + margin >= value.max() - reach(gaps[-1])
        rows, change = rows[near], change[near]
    return np.array([top_d_curve(drawn + change, gaps) for drawn in _drawn_ratings(fitted, rows)])


def _drawn_ratings(fitted: Fitted, rows: Array) -> Iterator[Array]:
    features = [
        fitted.rating.model.features(fitted.compositions.take(rows[part])).astype(np.float32)
        for part in blocks(len(rows))
    ]
    value = fitted.log_rating[rows]
    for weights in fitted.rating.weight_noise:
        yield value + np.concatenate([block @ weights for block in features])


def element_draws(fitted: Fitted) -> Array:
    """Draws of each element's effect against the average pick, one a row."""
    elements, picks = fitted.rating.elements, fitted.element_games + 1e-9
    noise = fitted.rating.weight_noise[:, : len(picks)].astype(float)
    noise = np.array([centred(each, elements.pool, picks) for each in noise])
    if len(fitted.rating.model.terms) > 1:
        # Further terms blur the elements' weights, while their effects are from a fit without any.
        noise *= elements.error / np.maximum(noise.std(axis=0), 1e-12)
    return elements.value + noise


def table_draws(fitted: Fitted) -> Array:
    """Draws of the supported table's cells, one for each draw of the ratings."""
    table = fitted.supported.table
    rng = np.random.default_rng([fitted.settings.seed, Stream.BOOTSTRAP, 1])
    return np.array([_redrawn(table, rng) for _ in fitted.rating.weight_noise])


def pool_ratings(fitted: Fitted, rows: Array) -> PoolRatings:
    """The ratings of some compositions of one pool, with draws of their errors if there is room."""
    estimates = fitted.rating.compositions
    value, error = estimates.value[rows], estimates.error[rows]
    if len(rows) > _MOST_DRAWN:
        return PoolRatings(value, error)
    features = fitted.rating.model.features(fitted.compositions.take(rows))
    used = np.unique(features.indices)
    noise = features[:, used] @ fitted.rating.weight_noise[:, used].T.astype(float)
    noise -= np.average(noise, axis=0, weights=fitted.games[rows] + 1e-9)
    # The values are posterior means, so whatever the draws average to is their own luck.
    return PoolRatings(value, error, noise - noise.mean(axis=1, keepdims=True))


def cell_error(table: CounterTable) -> Array:
    """The posterior standard error of each cell, whose shrinkage stands for its prior."""
    return table.error * np.sqrt((table.games + 1) / (table.games + max(table.shrinkage, 1)))


def _redrawn(table: CounterTable, rng: np.random.Generator) -> Array:
    noise = np.triu(rng.standard_normal(table.table.shape) * cell_error(table), 1)
    return table.table + noise - noise.T


def _refitted_tables(fitted: Fitted, rng: np.random.Generator) -> Iterator[tuple[Array, Array]]:
    supported = fitted.supported.table
    while supported.m == 1:
        yield supported.categories, supported.table
    counter = ResidualCounter(fitted.matchups, fitted.rating)
    while True:
        residuals = counter(counter.matchups.resampled(rng))
        grouper = clusterer(fitted.search.grouping, residuals, fitted.compositions, rng)
        categories = grouper.categories(supported.m, starts=_STARTS)
        total, games = residuals.cells(categories, supported.m)
        del residuals, grouper  # or they would stay in memory beside the next ones
        yield categories, total / (games + supported.shrinkage)
