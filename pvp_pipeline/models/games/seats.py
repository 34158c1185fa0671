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
    `roles` is like `players`, with places in `role_names`."""

    matchups: Matchups
    players: Array
    bracket: Array
    brackets: tuple[str, ...]
    roles: Array | None = None
    role_names: tuple[str, ...] = ()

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
        )
