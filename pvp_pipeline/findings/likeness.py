"""Which picks play alike, and the map of them.

A pick's profile is its row of counters and then its style. Two are alike by the cosine of their
profiles, so that being shrunk to the centre makes a rare pick like nothing. The errors of a profile
say what as many games again might give, and only what holds in most such draws is shown.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from pvp_pipeline.balance.significance import Z95
from pvp_pipeline.findings.fitted import Fitted
from pvp_pipeline.findings.picks import most_played
from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.picks.model import COUNTER

_SIMILAR, _DRAWS = 5, 40
# Judgements. A profile is more signal than noise if it keeps this cosine with its redraws, and two
# picks with less have little in common.
_LEAST_COSINE = 0.5
# A neighbour is named if it is among the nearest in this share of the draws.
_LEAST_RECURRENCE = 0.8
# Picks of one kind may be too alike for any to be nearest. The map still shows the kinds, where the
# median profile keeps this cosine.
_STEADY_COSINE = 0.8
# On the scale of the counters, this weighs style about as much as strong ones.
_STYLE_WORTH = 0.015
# Stress falls little after this many rounds of SMACOF (de Leeuw 1977).
_MAP_ROUNDS = 60


def style_table(fitted: Fitted, least_recurrence: float = _LEAST_RECURRENCE) -> pd.DataFrame:
    """The picks whose way of playing the games can tell. Often there are none."""
    shown = most_played(fitted)
    names = np.array(fitted.compositions.vocabulary.elements, object)[fitted.compositions.paired]
    own, *draws = (_unit(each[shown]) for each in _profiles(fitted, np.random.default_rng(0)))
    steadiness = np.mean([(own * each).sum(axis=1) for each in draws], axis=0)
    placed = steadiness >= _LEAST_COSINE
    most, rng = min(_SIMILAR, (len(shown) - 1) // 2), np.random.default_rng(0)
    recurs = np.mean([_neighbours(each, most, rng) for each in draws], axis=0) >= least_recurrence
    named = (_neighbours(own, most, rng) & recurs)[np.ix_(placed, placed)]
    if placed.sum() < 3 or not (named.any() or np.median(steadiness) >= _STEADY_COSINE):
        return pd.DataFrame(columns=["element", "x", "y", "similar"])
    names, apart = names[shown][placed], cdist(own[placed], own[placed])
    order = np.argsort(apart, axis=1, kind="stable")
    similar = [list(names[near[row[near]]]) for row, near in zip(named, order, strict=True)]
    x, y = _flattened(own[placed], apart).T
    return pd.DataFrame({"element": names, "x": x, "y": y, "similar": similar})


def _profiles(fitted: Fitted, rng: np.random.Generator) -> Iterator[Array]:
    """The picks' profiles, and then draws of what as many games again would make them."""
    counters, styles = fitted.pick_model.pairs[COUNTER], fitted.pick_model.styles
    rate = fitted.element_games[fitted.compositions.paired] + 1e-9
    # Counters count only where one of them is sure.
    root = np.sqrt(rate / rate.sum()) * (np.abs(counters.edge) > Z95 * counters.error).any()
    style = style_noise = np.zeros((len(rate), 0))
    if styles and styles.marked:
        style, style_noise = styles.vectors, styles.noise
    yield np.c_[counters.edge * root, _STYLE_WORTH * style]
    trend = counters.trend * root
    # A trend errs along its own few directions. Both samples have an error, hence each 2.
    trend_error = np.sqrt(2 * counters.trend_variance @ root**2 / ((trend**2).sum() + 1e-18))
    own_error = counters.kept * np.sqrt(counters.own_variance + counters.noise)
    for _ in range(_DRAWS):
        one, other = rng.standard_normal((2, *trend.shape))
        again = trend + trend_error[:, None] * (one @ trend)
        again += (counters.kept * counters.own + own_error * other) * root
        yield np.c_[again, _STYLE_WORTH * rng.normal(style, np.sqrt(2 * style_noise))]


def _unit(vectors: Array) -> Array:
    return vectors / (np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-18)


def _neighbours(profiles: Array, most: int, rng: np.random.Generator) -> Array:
    """Picks by picks: whether the second is among the first's nearest. Ties fall by chance."""
    cosine = profiles @ profiles.T + 1e-9 * rng.random((len(profiles), len(profiles)))
    np.fill_diagonal(cosine, -1)
    return cosine >= np.maximum(np.sort(cosine, axis=1)[:, [-most]], _LEAST_COSINE)


def _flattened(vectors: Array, apart: Array) -> Array:
    """Two dimensions that keep the distances best. Roots spread out picks that crowd together."""
    wanted = np.sqrt(apart / (apart.max() + 1e-18))
    left, strength, _ = np.linalg.svd(vectors - vectors.mean(axis=0), full_matrices=False)
    # A little of each pick's own place parts those that the two main axes leave together.
    place = left[:, :2] * strength[:2] / (strength[0] + 1e-18)
    place += 1e-3 * np.random.default_rng(0).normal(size=place.shape)
    for _ in range(_MAP_ROUNDS):
        pull = wanted / np.maximum(cdist(place, place), 1e-9)
        place = (pull.sum(axis=1)[:, None] * place - pull @ place) / len(place)
    return (place - place.min(axis=0)) / np.maximum(np.ptp(place, axis=0), 1e-9)
