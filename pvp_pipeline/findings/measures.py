"""Ratings, tiers, categories, counter tables, Top-D and Top-B as tables.

    a cell's interval = total / games +- 1.96 * error, stretched to hold the shrunk estimate

A normal interval; the stretching is ours. A table of fixed size may have fitted its categories to
noise, so its intervals are also stretched to hold what the supported table says. The other formulas
are in `pvp_pipeline.balance`.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc, expit

from pvp_pipeline.balance.dominance import UNDOMINATED, dominated_by
from pvp_pipeline.balance.meta import against_field, entropy_bits, mean_nash_mix
from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, Z95, count_interval, median_count
from pvp_pipeline.balance.tiers import LETTERS, tiers
from pvp_pipeline.balance.top_b import category_leaders, top_b
from pvp_pipeline.balance.top_d import playable_from
from pvp_pipeline.findings.elements import stands_out
from pvp_pipeline.findings.fitted import Fitted
from pvp_pipeline.findings.quality import too_small
from pvp_pipeline.findings.resampling import (
    Samples,
    cell_error,
    element_draws,
    pool_ratings,
    table_draws,
)
from pvp_pipeline.models.counters.table import CounterTable
from pvp_pipeline.models.games.compositions import Array

# Caps on the Nash mix's time: how many viable compositions join the categories' leaders, and how
# many equilibria the pools after the first share between them.
_MOST_IN_NASH, _MOST_EQUILIBRIA = 700, 4000


def rating_table(fitted: Fitted, samples: Samples, dominator: Array) -> pd.DataFrame:
    estimates, supported = fitted.rating.compositions, fitted.supported.table
    size, tables, standing = len(fitted.compositions), table_draws(fitted), _standing(fitted)
    measured, tier = np.zeros(size, bool), np.full(size, -1, np.int8)
    against_top, field, nash, playable = (np.full(size, np.nan) for _ in range(4))
    for pool in fitted.pools:
        rows, value = pool.members, estimates.value[pool.members]
        against_top[rows] = expit(value - estimates.value[pool.measured].max())
        field[rows] = against_field(
            value, supported.categories[rows], supported.table, fitted.picks[rows]
        )
        nash[rows] = 0
        rows = pool.measured
        measured[rows] = True
        tier[rows] = tiers(pool_ratings(fitted, rows), standing[rows])
        counts = median_count(samples.top_d[pool.number])
        playable[rows] = playable_from(estimates.value[rows], samples.gaps, counts)
        rows = _contenders(fitted, rows[dominator[rows] == UNDOMINATED])
        drawn = tables[: _MOST_EQUILIBRIA // len(fitted.pools)] if pool.number else tables
        nash[rows] = mean_nash_mix(pool_ratings(fitted, rows), supported.categories[rows], drawn)
    return pd.DataFrame(
        {
            "composition_id": np.arange(size, dtype=np.int32),
            "pool": estimates.pool,
            "log_rating": estimates.value,
            "error": estimates.error,
            "log_low": estimates.low,
            "log_high": estimates.high,
            "measured": measured,
            "win_value_against_top": against_top,
            "win_value_against_field": field,
            "nash_share": nash,
            "tier": pd.Categorical.from_codes(tier, pd.Index(list(LETTERS))),
            "playable_from": playable,
        },
        copy=False,
    )


def _standing(fitted: Fitted) -> Array:
    """1 or -1 for a single pick that stands out above or below average; else 0."""
    if fitted.compositions.has_teams:
        return np.zeros(len(fitted.compositions), np.int8)
    clear = stands_out(fitted, fitted.readings)[0]
    return (clear * np.sign(fitted.readings.value))[fitted.compositions.members[:, 0]]


def _contenders(fitted: Fitted, viable: Array) -> Array:
    """Each category's best, and as many as there is room for of those closest behind it."""
    value, categories = fitted.log_rating[viable], fitted.supported.table.categories[viable]
    leaders = category_leaders(value, categories)
    behind = value[leaders][np.searchsorted(categories[leaders], categories)] - value
    return viable[np.union1d(leaders, np.argsort(behind, kind="stable")[:_MOST_IN_NASH])]


def dominators(fitted: Fitted) -> list[Array]:
    """For each of `Fitted.all_tables`, what clearly dominates each composition."""
    found = [np.full(len(fitted.compositions), UNDOMINATED, np.int32) for _ in fitted.all_tables]
    for pool in fitted.pools:
        rows, ratings = pool.measured, pool_ratings(fitted, pool.measured)
        for dominator, (_, table) in zip(found, fitted.all_tables, strict=True):
            by = dominated_by(ratings, table.categories[rows], table.table, cell_error(table))
            dominator[rows] = np.where(by == UNDOMINATED, UNDOMINATED, rows[by])
    return found


def category_table(fitted: Fitted, samples: Samples, dominated: list[Array]) -> pd.DataFrame:
    size, frames = len(fitted.compositions), []
    numbers = np.arange(size, dtype=np.int32)
    for (supported, table), dominator in zip(fitted.all_tables, dominated, strict=True):
        frame: dict[str, Any] = {
            "supported": supported,
            "m": np.int16(table.m),
            "composition_id": numbers,
            "category": table.categories.astype(np.int16),
            "stability": samples.stability if supported and table.m > 1 else np.float32("nan"),
            "dominated_by": dominator,
        }
        frames.append(frame)
    # Column by column, since this is the largest table and pandas would copy it twice.
    columns = {
        name: np.concatenate([np.broadcast_to(frame.pop(name), size) for frame in frames])
        for name in list(frames[0])
    }
    return pd.DataFrame(columns, copy=False)


def cell_table(fitted: Fitted) -> pd.DataFrame:
    frames = []
    for supported, table in fitted.all_tables:
        a, b = np.indices(table.table.shape)
        # Centred on the plain mean, which shrinkage does not bias, and holding the estimate.
        plain = table.table * (table.games + table.shrinkage) / np.maximum(table.games, 1)
        held = table.table, table.table if supported else _as_supported(fitted, table)
        frame = {
            "supported": supported,
            "m": table.m,
            "category_a": a.ravel(),
            "category_b": b.ravel(),
            "edge": table.table.ravel(),
            "low": np.min([plain - Z95 * table.error, *held], axis=0).ravel(),
            "high": np.max([plain + Z95 * table.error, *held], axis=0).ravel(),
            "games": table.games.ravel(),
        }
        frames.append(pd.DataFrame(frame))
    return pd.concat(frames, ignore_index=True)


def _as_supported(fitted: Fitted, table: CounterTable) -> Array:
    """The edges that the supported table gives between another table's categories."""
    supported = fitted.supported.table
    both = table.categories.astype(np.int32) * supported.used_m + supported.categories
    share = np.bincount(both, fitted.games + 1e-9, table.used_m * supported.used_m)
    share = share.reshape(table.used_m, supported.used_m)
    share = share / share.sum(axis=1, keepdims=True)
    edge = share @ supported.table @ share.T
    return (edge - edge.T) / 2


def _may_be_level(fitted: Fitted) -> bool:
    """Whether the elements' own evidence allows that all are alike, by a chi-squared test.

    No draw is ever quite level, so a count's interval has to be stretched to hold that case.
    """
    z = fitted.readings.value / np.maximum(fitted.readings.error, 1e-12)
    return bool(chdtrc(len(z), z @ z) > FALSE_ALARM_RATE / 2)


def measure_table(fitted: Fitted, samples: Samples, dominator: Array) -> pd.DataFrame:
    rows: list[tuple[object, ...]] = []
    alike = _may_be_level(fitted)
    for pool in fitted.pools:
        value = fitted.log_rating[pool.measured]
        level = alike and (dominator[pool.measured] == UNDOMINATED).all()
        for gap in fitted.settings.gaps:
            draws = samples.top_d[pool.number][:, np.searchsorted(samples.gaps, gap)]
            count = int(median_count(draws))
            interval = count_interval(len(value) if level else count, draws)
            rows.append((pool.number, "top_d", gap, None, False, None, count, *interval))
        for place, (supported, table) in enumerate(fitted.all_tables):
            categories = table.categories[pool.measured]
            count = top_b(value, categories, table.table)
            interval = count_interval(count, *(samples.top_b[pool.number, n] for n in (0, place)))
            used = np.count_nonzero(np.bincount(categories))
            rows.append((pool.number, "top_b", None, table.m, supported, used, count, *interval))
    columns = ["pool", "measure", "gap", "m", "supported", "used_m", "value", "low", "high"]
    return pd.DataFrame(rows, columns=columns)


def near_average_table(fitted: Fitted) -> pd.DataFrame:
    """How many elements are within half of each gap of average, counted as Top-D is."""
    counted = too_small(fitted) | (fitted.element_games >= fitted.settings.min_games)
    distance, level = np.abs(expit(element_draws(fitted)[:, counted]) - 0.5), _may_be_level(fitted)
    rows, size = [], int(counted.sum())
    for gap in fitted.settings.gaps:
        draws = (distance <= gap / 2).sum(axis=1)
        count = int(median_count(draws))
        rows.append((gap, size, count, *count_interval(size if level else count, draws)))
    return pd.DataFrame(rows, columns=["gap", "measured", "value", "low", "high"])


def pool_table(fitted: Fitted, ratings: pd.DataFrame, dominator: Array) -> pd.DataFrame:
    compositions, nash = fitted.compositions, ratings["nash_share"].to_numpy()
    return pd.DataFrame(
        {
            "pool": pool.number,
            "context": compositions.vocabulary.context_name(compositions.context[pool.members[0]]),
            "games": fitted.picks[pool.members].sum() / 2,
            "compositions": len(pool.members),
            "measured": len(pool.measured),
            "viable": np.count_nonzero(dominator[pool.measured] == UNDOMINATED),
            "least_games": pool.least_games,
            "log_average": np.average(
                fitted.log_rating[pool.members], weights=fitted.games[pool.members] + 1e-9
            ),
            "nash_entropy_bits": entropy_bits(nash[pool.members]),
        }
        for pool in fitted.pools
    )
