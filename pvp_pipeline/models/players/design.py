"""The columns of the player model.

    logit P(a wins) = confounders + sum over seats of sign * (strength[pick] + skill of the seat)
    skill of a seat = mix @ mix_effect + inexperience @ (shared slopes + slopes[pick])
                      + terms for the player's record + effect[player] + effect[player, pick]

`mix` is the share of a player's games so far on each pick, so `mix_effect` is how good a pick's
players are, whatever they play. With it in the model, strength is read from players who switch
(Mundlak 1978). That is what survives matchmaking, which gives everyone an even record on their
main. Inexperience is zero for a practised player, so `strength` is theirs. The record is whether
the player is unknown, or seen for the first time, and the log of their earlier games on their main.
Two sides that meet again share one more random effect.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.games.seats import UNKNOWN, SeatedGames
from pvp_pipeline.models.players.experience import Experience, Seats
from pvp_pipeline.models.players.mix import running_mix
from pvp_pipeline.models.players.mixed import FixedDesign, RandomDesign
from pvp_pipeline.models.rating.confounders import confounder_column

# Odd constants that spread a side's player numbers over 64 bits, as in SplitMix64.
_SPREAD = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xBF58476D1CE4E5B9)


@dataclass(frozen=True)
class Design:
    """The confounders are the first fixed columns, and the rest are placed by these fields.

    `slopes` has a row for each kind of inexperience, with a column for each pick, and
    `shared_slopes` has what all picks share. Both are empty where experience is not known.
    """

    fixed: FixedDesign
    random: RandomDesign
    strength: Array
    mix_effect: Array
    slopes: Array
    shared_slopes: Array

    def practice(self, weights: Array) -> Array:
        """What experience adds to side A's log odds in each row, given the fixed weights."""
        others = np.ones(len(weights), bool)
        others[self.strength[-1] + 1 : self.mix_effect[0]] = False
        return self.fixed.rows @ (self.fixed.expansion @ np.where(others, 0, weights))


def player_design(
    games: SeatedGames, seats: Seats, experience: Experience | None, confounders: list[str]
) -> Design:
    matchups, picks, known = games.matchups, seats.picks, seats.player != UNKNOWN
    # Nothing is known of a stranger but this pick, so strangers on one pick can share a number.
    player = pd.factorize(np.where(known, seats.player + picks, seats.pick))[0].astype(np.int32)
    cell, cells = pd.factorize(player.astype(np.int64) * picks + seats.pick)
    players = player.max() + 1
    order = 0 * player if games.order is None else known * (games.order[seats.row] - UNKNOWN)
    mix = running_mix(player, seats.pick, order, seats.games, picks)

    def by_seat(column: Array, width: int, values: Array | int = 1) -> sparse.csr_array:
        """Side A's seats count for their values, and side B's against."""
        signed = ((1 - 2 * seats.side) * values).astype(np.float32)
        used = np.flatnonzero(signed)
        places = seats.row[used], column[used].astype(np.int32)
        return sparse.csr_array((signed[used], places), (len(matchups), width))

    kinds = [] if experience is None else list(experience.inexperience)
    record = [~known]
    if experience is not None:
        record += [experience.most == 0, np.log1p(experience.most)]
    columns = [
        *(sparse.csr_array(confounder_column(name, matchups)[:, None]) for name in confounders),
        *(by_seat(seats.pick, picks, values) for values in (1, *kinds)),
        *(by_seat(np.zeros_like(player), 1, values) for values in (*kinds, *record)),
    ]
    width = sum(each.shape[1] for each in columns)
    on_mix = sum(by_seat(part, mix.counts.shape[0], mix.scale) for part in (mix.now, mix.before))
    fixed = FixedDesign(
        sparse.hstack([*columns, on_mix], format="csr"),
        sparse.block_diag([sparse.eye_array(width), mix.counts], "csr"),
    )
    switches = (np.bincount(cells // picks) > 1)[player]
    # For a player of one pick the two effects are one number, with a spread of its own.
    random = RandomDesign.of(
        [
            by_seat(player, players, known & ~switches),
            by_seat(player, players, switches),
            by_seat(cell, len(cells), switches),
            _meetings(games.players, seats.row[~known]),
        ],
        matchups.games,
    )
    per_pick = len(confounders) + np.arange((1 + len(kinds)) * picks).reshape(-1, picks)
    shared_slopes = per_pick.max() + 1 + np.arange(len(kinds))
    return Design(fixed, random, per_pick[0], width + np.arange(picks), per_pick[1:], shared_slopes)


def _meetings(players: Array, with_strangers: Array) -> sparse.csr_array:
    """A column for each two line-ups, signed by their order."""
    mixed = (players.astype(np.uint64) + np.uint64(1)) * _SPREAD[0]
    line_up = ((mixed ^ (mixed >> np.uint64(29))) * _SPREAD[1]).sum(axis=2)
    rows = np.flatnonzero(np.bincount(with_strangers, minlength=len(players)) == 0)
    a, b = line_up[rows].T
    meeting, distinct = pd.factorize(np.minimum(a, b) * _SPREAD[0] + np.maximum(a, b))
    signs = (a < b).astype(np.float32) - (a > b)
    return sparse.csr_array((signs, (rows, meeting)), (len(players), len(distinct)))
