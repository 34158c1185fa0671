"""How far Top-D, Top-B and the categories would move with another sample of games.

    drawn = log R + noise,  noise ~ N(0, posterior covariance)
    shrunk = k * (log R - mean) + sqrt(k) * noise,  k = true variance / (true variance + error^2)

`shrunk` is a draw from the normal empirical Bayes posterior (Efron and Morris 1973). Tables are
bootstrapped (Efron 1979). Combining the two kinds of draw is our own heuristic.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from pvp_pipeline.balance.change import match_categories
from pvp_pipeline.balance.strengths import Strengths
from pvp_pipeline.balance.top_b import top_b
from pvp_pipeline.balance.top_d import top_d
from pvp_pipeline.findings.fitted import Fitted, Pool
from pvp_pipeline.models.counters.residuals import ResidualCounter
from pvp_pipeline.models.counters.search import clusterer
from pvp_pipeline.models.counters.table import CounterTable
from pvp_pipeline.models.games.blocks import blocks
from pvp_pipeline.models.games.compositions import Array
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


@dataclass
class Samples:
    """Sampled measures by (pool, gap) and (pool, place in `Fitted.all_tables`), and the share of
    resamples in which each composition kept its supported category."""

    stability: Array
    top_d: dict[tuple[int, float], list[int]] = field(default_factory=lambda: defaultdict(list))
    top_d_shrunk: dict[tuple[int, float], list[int]] = field(
        default_factory=lambda: defaultdict(list)
    )
    top_b: dict[tuple[int, int], list[int]] = field(default_factory=lambda: defaultdict(list))


def resample(fitted: Fitted) -> Samples:
    """Ratings are drawn from their posterior. The supported table is refitted, categories and
    all, to bootstrapped games; the other tables keep their categories and redraw their cells."""
    rng = np.random.default_rng([fitted.settings.seed, Stream.BOOTSTRAP])
    samples = Samples(np.zeros(len(fitted.compositions), np.float32))
    resamples = _RESAMPLES_WHEN_LARGE if len(fitted.matchups) > _LARGE_ROWS else _RESAMPLES
    features = [
        fitted.rating.model.features(fitted.compositions.take(rows)).astype(np.float32)
        for rows in blocks(len(fitted.compositions))
    ]
    refits = _refitted_tables(fitted, rng)
    reliability = [_reliability(fitted, pool) for pool in fitted.pools]
    for draw, weights in enumerate(fitted.rating.weight_noise):
        noise = np.concatenate([block @ weights for block in features])
        tables = []
        if draw < resamples:
            tables = [next(refits), *((t.categories, _redrawn(t, rng)) for t in fitted.tables)]
            ours, theirs = fitted.supported.table.categories, tables[0][0]
            samples.stability += match_categories(ours, theirs, fitted.picks)[0][ours] == theirs
        for pool, kept in zip(fitted.pools, reliability, strict=True):
            rows = pool.measured
            value, error = fitted.log_rating[rows], noise[rows] - noise[rows].mean()
            drawn = value + error
            shrunk = kept * (value - value.mean()) + np.sqrt(kept) * error
            for gap in fitted.settings.gaps:
                samples.top_d[pool.number, gap].append(top_d(drawn, gap))
                samples.top_d_shrunk[pool.number, gap].append(top_d(shrunk, gap))
            for place, (categories, table) in enumerate(tables):
                count = top_b(drawn, categories[rows], table) if len(table) > 1 else 1
                samples.top_b[pool.number, place].append(count)
    samples.stability /= resamples
    return samples


def pool_strengths(fitted: Fitted, pool: Pool) -> Strengths:
    """The ratings of a pool's measured compositions."""
    rows, estimates = pool.measured, fitted.rating.compositions
    noise = rating_noise(fitted, rows) if len(rows) <= _MOST_DRAWN else None
    return Strengths(estimates.value[rows], estimates.error[rows], noise)


def rating_noise(fitted: Fitted, rows: Array) -> Array:
    """Draws of these compositions' errors, a column each, against their average as played."""
    features = fitted.rating.model.features(fitted.compositions.take(rows))
    used = np.unique(features.indices)
    noise = features[:, used] @ fitted.rating.weight_noise[:, used].T.astype(float)
    return noise - np.average(noise, axis=0, weights=fitted.games[rows] + 1e-9)


def cell_error(table: CounterTable) -> Array:
    """The posterior standard error of each cell, whose shrinkage stands for its prior."""
    return table.error * np.sqrt((table.games + 1) / (table.games + max(table.shrinkage, 1)))


def _reliability(fitted: Fitted, pool: Pool) -> Array:
    """The share of each rating's distance from the mean that is likely real.

    Noise spreads ratings out, and drawing adds more, so plain draws make a level game look
    uneven. Draws pulled in by this share have the spread the true ratings would.
    """
    noise = fitted.rating.compositions.error[pool.measured] ** 2
    real = max(fitted.log_rating[pool.measured].var() - noise.mean(), 0)
    return real / np.maximum(real + noise, 1e-12)


def _redrawn(table: CounterTable, rng: np.random.Generator) -> Array:
    kept = table.games / np.maximum(table.games + table.shrinkage, 1e-9)
    noise = np.triu(rng.standard_normal(table.table.shape) * table.error * kept, 1)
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
