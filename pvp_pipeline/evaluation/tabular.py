"""The paper's baselines that need no network. Each maps two sides to win values.

    p = 1 / (1 + 10^(-lead / 400)),  lead = r[a] - r[b] + x[a] * y[b] - y[a] * x[b]
    r[a] += K * (value - p),  (x[a], y[a]) += (value - p) * (y[b], -x[b]),  and likewise for b

That is mElo2 (Balduzzi et al. 2018); with x = y = 0 it is Elo (1978). The other two baselines are
mean win values, by composition and by pair. All are from section 4.4 of Lin et al. (2024).
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import expit

from pvp_pipeline.models.games.compositions import Array, find
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.streams import Stream

Method = Callable[[Array, Array], Array]

# The paper's step, starting rating, and range of mElo2's starting vectors.
_K = 16.0
_START_RATING, _START_RANGE = 1000.0, 10
# Log odds per point: by Elo's convention, 400 points are odds of ten to one.
_ELO_SCALE = math.log(10) / 400
# Caps memory: the games drawn are held as Python lists.
_CHUNK_GAMES = 100_000


def mean_win_value(train: Matchups, size: int) -> Method:
    games = train.appearances(size)
    value = train.scores(size) / np.where(games, games, np.nan)
    return lambda a, b: 0.5 + value[a] - value[b]


def mean_pair_value(train: Matchups, size: int) -> Method:
    lower, higher, place = train.pairs()
    lead = np.bincount(place, np.sign(train.b - train.a) * (train.score - train.games / 2))
    lead = np.append(lead / np.bincount(place, train.games), np.nan)

    def predict(a: Array, b: Array) -> Array:
        pair = np.minimum(a, b).astype(np.int64) * size + np.maximum(a, b)
        return 0.5 + np.sign(b - a) * lead[find(lower.astype(np.int64) * size + higher, pair)]

    return predict


def elo(train: Matchups, size: int, updates: int, seed: int, *, cyclic: bool) -> Method:
    """Elo with K = 16. If `cyclic`, mElo2, which adds a 2-vector each."""
    rng = np.random.default_rng([seed, Stream.ELO])
    rating = [_START_RATING] * size
    x, y = (rng.uniform(-_START_RANGE, _START_RANGE, (2, size)) * cyclic).tolist()
    rows, values = train.single_games()
    # Each update depends on the one before, so this is the one loop over single games.
    for start in range(0, updates, _CHUNK_GAMES):
        games = rng.integers(len(rows), size=min(_CHUNK_GAMES, updates - start))
        sides = train.a[rows[games]].tolist(), train.b[rows[games]].tolist()
        for a, b, value in zip(*sides, values[games].tolist(), strict=True):
            if a == b:
                continue
            xa, ya, xb, yb = x[a], y[a], x[b], y[b]
            lead = rating[a] - rating[b] + xa * yb - ya * xb
            surprise = value - 0.5 - 0.5 * math.tanh(_ELO_SCALE * lead / 2)
            rating[a] += _K * surprise
            rating[b] -= _K * surprise
            x[a], y[a] = xa + surprise * yb, ya - surprise * xb
            x[b], y[b] = xb - surprise * ya, yb + surprise * xa
    r, u, v = map(np.array, (rating, x, y))
    return lambda a, b: expit(_ELO_SCALE * (r[a] - r[b] + u[a] * v[b] - v[a] * u[b]))
