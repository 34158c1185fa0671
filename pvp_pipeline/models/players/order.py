"""Put games in order of play: by date, then by file, then by row.

A wrong order is worse than none, and rows may run newest first, or be shuffled, with nothing to say
so. They are therefore checked against the play itself.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.seats import UNKNOWN, SeatedGames, Seats
from pvp_pipeline.models.players.experience import timeline
from pvp_pipeline.models.streams import Stream

_CLEAR_Z = 3.0
# Caps time: the checks use a sample of whole players, with about this many seats.
_MOST_SEATS = 200_000


def order_of_play(
    compositions: Compositions,
    games: SeatedGames,
    time: np.ma.MaskedArray | None,
    batch: Array,
    position: np.ma.MaskedArray,
) -> Array | None:
    """`SeatedGames.order`, from each row's time, file and place in the file. Rows that lack a time
    cannot be placed; without `time`, nor can those that lack a position."""
    placed = ~np.ma.getmaskarray(position if time is None else time)
    *keys, place = (
        (batch[placed], position.data[placed])
        if time is None
        else _keys_by_date(time.data[placed], batch[placed], position[placed])
    )
    by_period, forwards, backwards = np.full((3, len(placed)), UNKNOWN, np.int32)
    by_period[placed] = period = _dense_ranks(*keys)
    forwards[placed] = _dense_ranks(period * (int(place.max()) + 1) + place)
    backwards[placed] = _reversed_within(period, forwards[placed])
    sample = _Sample.of(compositions, games, placed)
    if sample is None:
        return forwards
    lead = sample.returns_to_winners(forwards) - sample.returns_to_winners(backwards)
    # Where rows alone give the order, the score changes sign with it, and so the lead is double.
    if abs(lead) > 2 * _CLEAR_Z:
        return forwards if lead > 0 else backwards
    if sample.wins_on_favourites() > _CLEAR_Z and sample.is_shuffled(forwards, by_period):
        return None if time is None else by_period
    return forwards


def _keys_by_date(time: Array, batch: Array, position: np.ma.MaskedArray) -> tuple[Array, ...]:
    """Rows break a date's ties only if all its games have a position."""
    tied = np.isin(time, np.unique(time[np.ma.getmaskarray(position)]))
    # Files may have been added newest first, and share the day on which one ends.
    spans = pd.Series(time).groupby(batch).agg(["min", "max"])
    turn = np.zeros(batch.max() + 1, np.int32)
    turn[spans.index] = _dense_ranks(*spans.to_numpy().T, spans.index.to_numpy())
    return time, np.where(tied, 0, turn[batch]), np.where(tied, 0, position.data)


def _dense_ranks(*keys: Array) -> Array:
    """From 0, by the first key and then the next. Rows equal in all share a rank."""
    ranks = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        if span := int(np.ptp(key)):
            ranks = np.unique(ranks * (span + 1) + (key - key.min()), return_inverse=True)[1]
    return ranks


def _reversed_within(period: Array, order: Array) -> Array:
    """The same ranks, running the other way within each period."""
    last = np.zeros(period.max() + 1, order.dtype)
    np.maximum.at(last, period, order)
    first = np.append(0, last[:-1] + 1)
    return first[period] + last[period] - order


@dataclass(frozen=True)
class _Sample:
    """The seats of some whole players. `result` is how far above an even result each seat's side
    came, and `cell` numbers each pair of a player and a pick."""

    row: Array
    result: Array
    player: Array
    pick: Array
    cell: Array

    @classmethod
    def of(cls, compositions: Compositions, games: SeatedGames, placed: Array) -> Self | None:
        one_in = 1 + games.players.size // _MOST_SEATS
        sampled = (games.players != UNKNOWN) & (games.players % one_in == 0)
        if not len(rows := np.flatnonzero(sampled.any(axis=(1, 2)) & placed)):
            return None
        seats = Seats.of(compositions, games.take(rows))
        own = (seats.player != UNKNOWN) & (seats.player % one_in == 0)
        row, sign, player = rows[seats.row[own]], seats.sign[own], seats.player[own]
        result = sign * (games.matchups.score[row] / games.matchups.games[row] - 0.5)
        cell = pd.factorize(player.astype(np.int64) * seats.picks + seats.pick[own])[0]
        return cls(row, result, player, seats.pick[own], cell)

    def returns_to_winners(self, order: Array) -> float:
        """The z-score by which, after a win, a player's wait for their next game on the pick is
        shorter than the wait before it. Practice gives no such sign, and a reversed order the
        opposite one."""
        by_time, _, first_now = timeline(self.player, order[self.row])
        step = np.empty(len(by_time), np.int64)
        step[by_time] = np.cumsum(first_now == np.arange(len(by_time)))
        by_time, first_seat, first_now = timeline(self.cell, step)
        # Copies of a card in one deck are one game.
        once = first_now == np.arange(len(by_time))
        seat, cell = by_time[once], first_seat[once]
        between = cell[:-2] == cell[2:]
        wait = np.log(np.maximum(np.diff(step[seat]), 1))
        middle = seat[1:-1][between]
        return self._z_score(middle, -np.diff(wait)[between])

    def wins_on_favourites(self) -> float:
        """The z-score by which players win more on the side picks that they play more. Without
        that, choices do not follow results, and a shuffle does no harm. Mains are left out, since
        practice alone makes them win."""
        games = pd.Series(np.log(np.bincount(self.cell)[self.cell]))
        games = games[games < games.groupby(self.player).transform("max")]
        seats = games.index.to_numpy()
        for group in (self.pick[seats], self.player[seats]):
            games -= games.groupby(group).transform("mean")
        return self._z_score(seats, games.to_numpy())

    def _z_score(self, seats: Array, values: Array) -> float:
        """How far beyond chance these seats' values go with their results."""
        terms = np.bincount(self.row[seats], values * self.result[seats])
        return float(terms.sum() / np.sqrt(terms @ terms + 1e-9))

    def is_shuffled(self, order: Array, period: Array) -> bool:
        """Whether a player's games in a period lie as far apart as chance would put them. Real
        ones come in sessions, and so closer, or in rounds, and so more evenly."""
        chance = np.random.default_rng(Stream.PLAYERS).permutation(len(order))
        real, shuffled = (
            self._log_gaps(each, period) for each in (order, _dense_ranks(period, chance))
        )
        if min(len(real), len(shuffled)) < 2:
            return False
        error = np.sqrt((real.var() + shuffled.var()) / len(real))
        return bool(abs(real.mean() - shuffled.mean()) < _CLEAR_Z * error)

    def _log_gaps(self, order: Array, period: Array) -> Array:
        by_time, first_seat, _ = timeline(self.player, order[self.row])
        row = self.row[by_time]
        gap = np.diff(order[row])
        return np.log(gap[(gap > 0) & (np.diff(first_seat) == 0) & (np.diff(period[row]) == 0)])
