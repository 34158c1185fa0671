"""Ratings, categories, counter tables, Top-D and Top-B as tables.

    a cell's interval = total / games +- 1.96 * error, stretched to hold the shrunk estimate

A normal interval; the stretching is ours. The other formulas are in `pvp_pipeline.balance`.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from pvp_pipeline.balance.dominance import UNDOMINATED, dominated_by
from pvp_pipeline.balance.meta import against_field, entropy_bits, nash_mix
from pvp_pipeline.balance.significance import Z95, count_interval
from pvp_pipeline.balance.top_b import top_b, win_matrix
from pvp_pipeline.balance.top_d import top_d
from pvp_pipeline.findings.fitted import Fitted
from pvp_pipeline.findings.resampling import Samples, cell_error, pool_strengths
from pvp_pipeline.models.counters.table import win_value
from pvp_pipeline.models.games.compositions import Array

# A cap on the Nash solver's time: at most this many ties join the categories' leaders.
_MOST_IN_NASH = 150
# Log ratings this close differ by rounding, such as a network's float32, not by strength.
_TIED = 1e-6


def rating_table(fitted: Fitted) -> pd.DataFrame:
    estimates, supported = fitted.rating.compositions, fitted.supported.table
    size = len(fitted.compositions)
    measured = np.zeros(size, bool)
    against_top, field, nash = (np.full(size, np.nan) for _ in range(3))
    for pool in fitted.pools:
        rows, value = pool.members, estimates.value[pool.members]
        measured[pool.measured] = True
        against_top[rows] = expit(value - estimates.value[pool.measured].max())
        field[rows] = against_field(
            value, supported.categories[rows], supported.table, fitted.picks[rows]
        )
        nash[rows] = 0
        contenders = _contenders(fitted, pool.measured)
        win = win_matrix(
            estimates.value[contenders], supported.categories[contenders], supported.table
        )
        nash[contenders] = nash_mix(win_value(win))
    return pd.DataFrame(
        {
            "composition_id": np.arange(size, dtype=np.int32),
            "pool": estimates.pool,
            "log_rating": estimates.value,
            "error": estimates.error,
            "margin": Z95 * estimates.error,
            "measured": measured,
            "win_value_against_top": against_top,
            "win_value_against_field": field,
            "nash_share": nash,
        },
        copy=False,
    )


def _contenders(fitted: Fitted, rows: Array) -> Array:
    """Each category's best, with any exact ties: the rest are dominated and have no share."""
    value, categories = fitted.log_rating[rows], fitted.supported.table.categories[rows]
    best = np.full(categories.max() + 1, -np.inf)
    np.maximum.at(best, categories, value)
    behind = best[categories] - value
    close = np.flatnonzero(behind < _TIED)
    return rows[close[np.argsort(behind[close], kind="stable")][: len(best) + _MOST_IN_NASH]]


def dominators(fitted: Fitted) -> list[Array]:
    """For each of `Fitted.all_tables`, what clearly dominates each composition."""
    found = [np.full(len(fitted.compositions), UNDOMINATED, np.int32) for _ in fitted.all_tables]
    for pool in fitted.pools:
        rows, strengths = pool.measured, pool_strengths(fitted, pool)
        for dominator, (_, table) in zip(found, fitted.all_tables, strict=True):
            by = dominated_by(strengths, table.categories[rows], table.table, cell_error(table))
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
        frame = {
            "supported": supported,
            "m": table.m,
            "category_a": a.ravel(),
            "category_b": b.ravel(),
            "edge": table.table.ravel(),
            "low": np.minimum(plain - Z95 * table.error, table.table).ravel(),
            "high": np.maximum(plain + Z95 * table.error, table.table).ravel(),
            "games": table.games.ravel(),
        }
        frames.append(pd.DataFrame(frame))
    return pd.concat(frames, ignore_index=True)


def measure_table(fitted: Fitted, samples: Samples) -> pd.DataFrame:
    rows: list[tuple[object, ...]] = []
    for pool in fitted.pools:
        value = fitted.log_rating[pool.measured]
        for gap in fitted.settings.gaps:
            count, key = top_d(value, gap), (pool.number, gap)
            interval = count_interval(count, samples.top_d[key], samples.top_d_shrunk[key])
            rows.append((pool.number, "top_d", gap, None, False, None, count, *interval))
        for place, (supported, table) in enumerate(fitted.all_tables):
            categories = table.categories[pool.measured]
            count = top_b(value, categories, table.table)
            interval = count_interval(count, samples.top_b[pool.number, place])
            used = np.count_nonzero(np.bincount(categories))
            rows.append((pool.number, "top_b", None, table.m, supported, used, count, *interval))
    columns = ["pool", "measure", "gap", "m", "supported", "used_m", "value", "low", "high"]
    return pd.DataFrame(rows, columns=columns)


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
