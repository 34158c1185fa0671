"""Games with who played them, in which roles and in which bracket."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse

from pvp_pipeline.models.games.compositions import EMPTY, Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups

UNKNOWN = -1


@dataclass(frozen=True)
class SeatedGames:
    """`players` has a number, or `UNKNOWN`, for each row, side and pick of that side's composition.
    `bracket` is each row's place in `brackets`, which run from low to high, or `UNKNOWN`.
    `roles` is like `players`, with places in `role_names`.

    `order` says when each row was played: a lower number is earlier, rows with one number are not
    earlier than each other, and `UNKNOWN` is a row that cannot be placed. It is None where no row
    can. `order_from` is "dates" or "rows".
    """

    matchups: Matchups
    players: Array
    bracket: Array
    brackets: tuple[str, ...]
    roles: Array | None = None
    role_names: tuple[str, ...] = ()
    order: Array | None = None
    order_from: str | None = None

    @property
    def has_players(self) -> bool:
        return bool(np.any(self.players != UNKNOWN))

    def take(self, rows: Array) -> Self:
        return replace(
            self,
            matchups=self.matchups.take(rows),
            players=self.players[rows],
            bracket=self.bracket[rows],
            roles=None if self.roles is None else self.roles[rows],
            order=None if self.order is None else self.order[rows],
        )


@dataclass(frozen=True)
class Seats:
    """Seated games as one entry for each pick that was played, row by row.

    `sign` is 1 on side A and -1 on side B. `rows` and `picks` are how many of each there are.
    """

    row: Array
    sign: Array
    pick: Array
    player: Array
    games: Array
    rows: int
    picks: int

    @classmethod
    def of(cls, compositions: Compositions, games: SeatedGames) -> Self:
        members = compositions.members[np.stack([games.matchups.a, games.matchups.b], axis=1)]
        taken = members != EMPTY
        row, side, _ = np.nonzero(taken)
        return cls(
            row.astype(np.int32),
            (1 - 2 * side).astype(np.int8),
            members[taken],
            games.players[taken],
            games.matchups.games[row],
            len(members),
            len(compositions.vocabulary.elements),
        )

    @property
    def games_by_pick(self) -> Array:
        return np.bincount(self.pick, self.games, self.picks)

    def columns(self, column: Array, width: int, values: Array | int) -> sparse.csr_array:
        """A matrix of rows by `width`, to which each seat adds its signed value in its column."""
        ends = np.append(0, np.cumsum(np.bincount(self.row, minlength=self.rows))).astype(np.int32)
        entries = (self.sign * values).astype(np.float32), column.astype(np.int32), ends
        matrix = sparse.csr_array(entries, (self.rows, width))
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return matrix
