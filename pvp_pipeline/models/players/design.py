"""The columns of the player model.

    logit P(a wins) = confounders + sum over seats of sign * (strength[pick] + skill of the seat)
    skill of a seat = mix[player] @ lure + practice + effect[player] + knack[player, pick]

`mix` is the share of a player's games on each pick, so `lure` is how good a pick's players are,
whatever they play. With it in the model, strength is read from players who switch (Mundlak 1978).
That is what survives matchmaking, which gives everyone an even record on their main. `practice`
holds whether the pick is the player's main and how often they play it, each with its mean over the
player's games, for the same reason. Two sides that meet again share one more random effect.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from pvp_pipeline.models.games.compositions import EMPTY, Array, Compositions
from pvp_pipeline.models.games.seats import UNKNOWN, SeatedGames
from pvp_pipeline.models.players.mixed import FixedDesign, RandomDesign
from pvp_pipeline.models.rating.confounders import confounder_column

# Odd constants that spread a side's player numbers over 64 bits, as in SplitMix64.
_SPREAD = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xBF58476D1CE4E5B9)


@dataclass(frozen=True)
class Design:
    """The fixed columns are the confounders, `strength`, those of practice, and `lure`."""

    fixed: FixedDesign
    random: RandomDesign
    strength: slice
    lure: slice


def player_design(compositions: Compositions, games: SeatedGames, confounders: list[str]) -> Design:
    matchups, size = games.matchups, len(compositions.vocabulary.elements)
    picks = compositions.members[np.stack([matchups.a, matchups.b], axis=1)]
    taken = picks != EMPTY
    row, side, _ = (index.astype(np.int32) for index in np.nonzero(taken))
    pick, player = picks[taken], games.players[taken]
    known = player != UNKNOWN
    # Nothing is known of a stranger but this pick, so strangers on one pick can share a number.
    player = pd.factorize(np.where(known, player + size, pick))[0].astype(np.int32)
    cell, cells = pd.factorize(player.astype(np.int64) * size + pick)
    owner, cell_pick = np.divmod(cells, size)
    is_known = np.bincount(cell, known) > 0
    played = np.where(is_known, np.bincount(cell, matchups.games[row]), 1)
    share = played / np.bincount(owner, played)[owner]

    def by_seat(column: Array, width: int, seats: Array | slice = slice(None)) -> sparse.csr_array:
        signs = (1.0 - 2 * side[seats]).astype(np.float32)
        return sparse.csr_array((signs, (row[seats], column[seats])), (len(matchups), width))

    on_cells = by_seat(cell.astype(np.int32), len(cells))
    mix = sparse.csr_array((share, (owner, cell_pick)), (owner.max() + 1, size))
    per_player = sparse.hstack([_habits(owner, played, share, is_known), mix], format="csr")
    per_cell = sparse.hstack(
        [
            sparse.csr_array(
                (np.ones(len(cells)), (np.arange(len(cells)), cell_pick)), (len(cells), size)
            ),
            _practice(owner, played),
        ],
        format="csr",
    )
    plain = [sparse.csr_array(confounder_column(n, matchups)[:, None]) for n in confounders]
    on_players = by_seat(player, mix.shape[0])
    fixed = FixedDesign(
        sparse.hstack([*plain, on_cells @ per_cell, on_players], format="csr"),
        sparse.block_diag([sparse.eye_array(len(plain) + per_cell.shape[1]), per_player], "csr"),
    )
    switches = (np.bincount(owner) > 1)[player]
    # For a player of one pick, effect and knack are one number, with a spread of its own.
    random = RandomDesign.of(
        [
            by_seat(player, mix.shape[0], known & ~switches),
            by_seat(player, mix.shape[0], switches),
            by_seat(cell.astype(np.int32), len(cells), switches),
            _meetings(games.players, taken),
        ],
        matchups.games,
    )
    width = fixed.shape[1]
    return Design(fixed, random, slice(len(plain), len(plain) + size), slice(width - size, width))


def _practice(owner: Array, played: Array) -> Array:
    """Per player and pick: being the main, shared where several tie, and the log of its games."""
    most = np.zeros(owner.max() + 1)
    np.maximum.at(most, owner, played)
    main = played == most[owner]
    return np.stack([main / np.bincount(owner, main)[owner], np.log(played)], axis=1)


def _habits(owner: Array, played: Array, share: Array, is_known: Array) -> Array:
    """Per player: mean practice, the log of their games, and whether they are known at all."""
    means = [np.bincount(owner, share * column) for column in _practice(owner, played).T]
    games = np.log(np.bincount(owner, played))
    return np.stack([*means, games, np.bincount(owner, ~is_known)], axis=1)


def _meetings(players: Array, taken: Array) -> sparse.csr_array:
    """A column for each two line-ups, signed by their order."""
    mixed = (players.astype(np.uint64) + np.uint64(1)) * _SPREAD[0]
    line_up = ((mixed ^ (mixed >> np.uint64(29))) * _SPREAD[1]).sum(axis=2)
    rows = np.flatnonzero(((players != UNKNOWN) | ~taken).all(axis=(1, 2)))
    a, b = line_up[rows].T
    meeting, distinct = pd.factorize(np.minimum(a, b) * _SPREAD[0] + np.maximum(a, b))
    signs = (a < b).astype(np.float32) - (a > b)
    return sparse.csr_array((signs, (rows, meeting)), (len(players), len(distinct)))
