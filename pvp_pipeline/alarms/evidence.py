"""Whether figures are beyond their limits by more than chance.

    excess = |log odds| - logit(0.5 + limit),  z = excess / error
    for one look:    p = Phi(-z)
    for every look:  1 / p = mean over s of 2 Phi(w) exp(w^2 / 2) / sqrt(1 + r)
                     r = (s / error)^2,  w = z * sqrt(r / (1 + r))

The last is the one-sided form of Robbins's (1970) normal mixture. Holm's correction covers a rule's
figures. The test is against the limit and not against zero, so a pick just inside it is safe too.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr, logit, ndtr, ndtri

from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, Z95, holm

# A judgement: on a third of all sides a pick is in most games. In a small roster every pick is,
# so there the cap is twice an even share.
_USUAL_CAP, _EVEN_SHARES = 1 / 3, 2
# In log odds: a pick rate half as much again as the cap is a gross breach.
_GROSS_RATE = 0.4
# In log odds, the excesses that repeated looks find soonest: a live game's 5 points, and a
# playtest's 20. Any sizes are valid.
_LOOKED_FOR = np.array([[0.2], [0.8]])


@dataclass(frozen=True)
class Evidence:
    """By figure: whether it is `beyond` its limit, and whether that is `clear`. Of the rest, a
    `vague` one could be a gross breach, and an `unsettled` one could be halfway to that."""

    beyond: NDArray
    clear: NDArray
    vague: NDArray
    unsettled: NDArray


@dataclass(frozen=True)
class TopD:
    """The `count` by the estimates, the `most` it could be, and whether it is too `vague` to rule
    out that the best is twice the gap ahead of the last rival that the rule asks for."""

    count: int
    most: int
    vague: bool


def edges(log_odds: NDArray, error: NDArray, points: float, *, repeated: bool) -> Evidence:
    """Twice the limit is a gross breach."""
    limit, size = logit(0.5 + points / 100), np.abs(log_odds)
    # A pick that stands at one limit can also be seen past the other, if its games are few.
    p_value = _p_value(size - limit, error, repeated) + _p_value(size + limit, error, repeated)
    return _weigh(size - limit, error, p_value, limit)


def usual_cap(rates: NDArray) -> float:
    """The cap on pick rate for a roster with these rates."""
    return max(_USUAL_CAP, _EVEN_SHARES * float(rates.mean()))


def pick_rates(
    rates: NDArray, by_player: NDArray, games: int, cap: float, *, repeated: bool
) -> Evidence:
    """A game counts once and not as two sides, since one side's picks steer the other's.

    `by_player` is each rate's standard error with a player's picks taken together, or NaN.
    """
    # A score test: log odds are taken as linear at the cap, so a rate of 1 needs no care.
    variance = cap * (1 - cap)
    excess = (rates - cap) / variance
    error = np.fmax(np.sqrt(variance / games), by_player) / variance
    return _weigh(excess, error, _p_value(excess, error, repeated), _GROSS_RATE)


def top_d(
    log_rating: NDArray,
    error: NDArray,
    share: NDArray,
    may_lead: NDArray,
    points: float,
    least: int,
    *,
    repeated: bool,
) -> TopD:
    """Whether `least` compositions are within `points` of the best. `share` is of sides played.

    If they are, a breach needs one of them to seem clearly out of the leader's reach. Any of them
    may lead by luck, so the test is corrected for each ordered pair of them.
    """
    gap = logit(0.5 + points / 100)
    leader = np.flatnonzero(may_lead)[log_rating[may_lead].argmax()]
    # Errors are against the average, which a much played composition pulls along with it.
    variance = error**2 / np.maximum(1 - share, 1e-3)
    behind, apart = log_rating[leader] - log_rating - gap, np.sqrt(variance + variance[leader])
    out = _p_value(behind, apart, repeated) * max(least * (least - 1), 2) < FALSE_ALARM_RATE
    furthest = behind + Z95 * apart
    furthest[leader] = -gap
    return TopD(int((behind <= 0).sum()), int((~out).sum()), (furthest <= gap).sum() < least)


def _p_value(excess: NDArray, error: NDArray, repeated: bool) -> NDArray:
    """One-sided, for "there is no excess"."""
    error = np.maximum(error, 1e-12)
    z, r = excess / error, (_LOOKED_FOR / error) ** 2
    if not repeated:
        return ndtr(-z)
    w = np.maximum(z, 0) * np.sqrt(r / (1 + r))
    log_ratio = np.log(2 / np.sqrt(1 + r)) + log_ndtr(w) + w**2 / 2
    return np.minimum(len(_LOOKED_FOR) * np.exp(-np.logaddexp.reduce(log_ratio)), 1)


def _weigh(excess: NDArray, error: NDArray, p_value: NDArray, gross: float) -> Evidence:
    # `holm` takes estimates, so it is given those that have these p-values.
    adjusted = holm(ndtri(np.minimum(p_value, 1) / 2), np.ones(len(p_value)))
    # Holm's last step alone would pass a figure whose quoted 95% interval holds the limit.
    clear = (adjusted < FALSE_ALARM_RATE) & (excess > Z95 * error)
    reach = np.where(clear, 0, excess + Z95 * error)
    return Evidence(excess > 0, clear, reach > gross, reach > gross / 2)
