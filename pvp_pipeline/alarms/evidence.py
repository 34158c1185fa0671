"""Whether figures are beyond their limits, on evidence that holds however often it is looked at.

    excess = |log odds| - logit(0.5 + limit)
    clear where holm(max(excess, 0), error, repeated=True) < 0.05

The test is against the limit and not against zero, so a pick just inside it is safe too.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import logit

from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, Z95, holm

# A judgement: on a third of all sides a pick is in most games. In a small roster every pick is,
# so there the cap is twice an even share.
_USUAL_CAP, _EVEN_SHARES = 1 / 3, 2
# In log odds: a pick rate half as much again as the cap is a gross breach.
_GROSS_RATE = 0.4


@dataclass(frozen=True)
class Evidence:
    """By figure: whether it is `beyond` its limit, whether that is `clear`, and whether it is too
    `vague` to rule out a gross breach."""

    beyond: NDArray
    clear: NDArray
    vague: NDArray


def _weigh(excess: NDArray, error: NDArray, gross: float) -> Evidence:
    clear = holm(np.maximum(excess, 0), error, repeated=True) < FALSE_ALARM_RATE
    return Evidence(excess > 0, clear, ~clear & (excess + Z95 * error > gross))


def edges(log_odds: NDArray, error: NDArray, points: float) -> Evidence:
    """Twice the limit is a gross breach."""
    limit = logit(0.5 + points / 100)
    return _weigh(np.abs(log_odds) - limit, error, limit)


def usual_cap(rates: NDArray) -> float:
    """The cap on pick rate for a roster with these rates."""
    return max(_USUAL_CAP, _EVEN_SHARES * float(rates.mean()))


def pick_rates(rates: NDArray, games: int, cap: float) -> Evidence:
    """A game counts once and not as two sides, since one side's picks steer the other's."""
    # A score test: log odds are taken as linear at the cap, so a rate of 1 needs no care.
    variance = cap * (1 - cap)
    error = np.full(len(rates), 1 / np.sqrt(games * variance))
    return _weigh((rates - cap) / variance, error, _GROSS_RATE)


def top_d(log_rating: NDArray, error: NDArray, may_lead: NDArray, points: float) -> tuple[int, int]:
    """Top-D, and the most it could be: every composition that is not clearly out of reach.

    Errors are added and not squared, which allows for the leader being the luckiest of many.
    """
    leader = np.flatnonzero(may_lead)[log_rating[may_lead].argmax()]
    behind = log_rating[leader] - log_rating - logit(0.5 + points / 100)
    out = _weigh(behind, error + error[leader], 0)
    return int((~out.beyond).sum()), int((~out.clear).sum())
