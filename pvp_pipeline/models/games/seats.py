"""Games with who played them, in which roles and in which bracket."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pvp_pipeline.models.games.compositions import Array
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
