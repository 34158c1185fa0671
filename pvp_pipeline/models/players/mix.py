"""Each seat's mix: the share of its player's games so far, this one included, on each pick.

    mix[pick] = (games on the pick - d) / the sum of those,  d = n1 / (n1 + 2 n2)

n1 and n2 count the times that a player has just one, or two, games on a pick. This is absolute
discounting (Ney, Essen and Kneser 1994): where most picks tried once are never played again, they
say little about the player. Later games are left out, since what a player picks next follows from
this result. Games that cannot be put in order all count for each other, and come before the rest.

To save memory, earlier games are counted up to the last of a few checkpoints, which leaves out
under a third of them.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.players.experience import timeline

# Keeps some weight for a player's only game.
_MOST_DISCOUNT = 0.9


@dataclass(frozen=True)
class Mix:
    """A seat's mix is `scale * (counts[now] + counts[before])`. Kept in two parts, since a row of
    picks for every seat would fill memory: `before` is shared by a stretch of a player's games."""

    counts: sparse.csr_array
    now: Array
    before: Array
    scale: Array


def running_mix(player: Array, pick: Array, order: Array, games: Array, picks: int) -> Mix:
    """From a value for each seat."""
    by_time, first_seat, first_now = timeline(player, order)
    pick, games = pick[by_time], games[by_time].astype(np.float32)
    starts_step = first_now == np.arange(len(pick))
    step = np.cumsum(starts_step, dtype=np.int32) - 1
    stretch = np.cumsum(starts_step & _starts_stretch(step - step[first_seat]), dtype=np.int32) - 1
    cell = pd.factorize(first_seat.astype(np.int64) * picks + pick)[0]
    once, twice = np.bincount(np.bincount(cell, games).clip(max=3).astype(int), minlength=3)[1:3]
    discount = min(once / max(once + 2 * twice, 1), _MOST_DISCOUNT)

    def counted(row: Array, values: Array) -> sparse.csr_array:
        return sparse.csr_array((values, (row, pick)), (row[-1] + 1, picks))

    first_stretch = np.empty(cell.max() + 1, np.int32)
    first_stretch[cell[::-1]] = stretch[::-1]
    now = counted(step, games) - np.float32(discount) * counted(
        step, stretch == first_stretch[cell]
    )
    earlier = np.zeros(stretch[-1] + 1, np.int32)
    earlier[stretch] = stretch - stretch[first_seat]
    before = _sums_of_previous(earlier) @ counted(stretch, games)
    before.data -= discount
    total = now.sum(axis=1)[step] + before.sum(axis=1)[stretch]
    back = np.empty_like(by_time)
    back[by_time] = np.arange(len(by_time))
    counts = sparse.vstack([now, before], format="csr", dtype=np.float32)
    return Mix(counts, step[back], now.shape[0] + stretch[back], 1 / total[back])


def _starts_stretch(games_before: Array) -> Array:
    """Stretches start after 0, 1, 2, 3, 4, 6, 8, 12... games, so each is short beside the past."""
    powers = 2 ** np.arange(31)
    return np.isin(games_before, [0, *powers, *(3 * powers)])


def _sums_of_previous(how_many: Array) -> sparse.csr_array:
    """The matrix whose row i adds up the `how_many[i]` rows just before row i."""
    ends = np.cumsum(how_many)
    columns = np.arange(ends[-1]) + np.repeat(np.arange(len(ends)) - ends, how_many)
    ones = np.ones(ends[-1], np.float32)
    return sparse.csr_array(
        (ones, columns.astype(np.int32), np.append(0, ends).astype(np.int32)),
        (len(ends), len(ends)),
    )
