"""The columns of the player model.

    logit P(a wins) = confounders + sum over seats of sign * (strength[pick] + skill of the seat)
    skill of a seat = mix @ mix_effect + inexperience @ (shared slopes + slopes[pick])
                      + terms for the player's record + effect[player] + effect[player, pick]

`mix` is the share of a player's games so far on each pick, so `mix_effect` is how good a pick's
players are, whatever they play. With it in the model, strength is read from players who switch
(Mundlak 1978). That is what survives matchmaking, which gives everyone an even record on their
main. Inexperience is zero for a practised player, so `strength` is theirs. Two sides that meet
again share one more random effect.

The record is whether the player is unknown, or seen for the first time; the log of their earlier
games on their main; and their net wins so far. Matchmaking gives a loser easier games, which
without the last would pass for learning, as after a nerf.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.games.seats import UNKNOWN, SeatedGames, Seats
from pvp_pipeline.models.players.experience import Experience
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
    `experience_columns` holds those two and the record. `unmastered` is as in `Experience`.
    """

    fixed: FixedDesign
    random: RandomDesign
    strength: Array
    mix_effect: Array
    slopes: Array
    shared_slopes: Array
    experience_columns: slice
    unmastered: Array

    def experience_offset(self, weights: Array) -> Array:
        """What experience adds to side A's log odds in each row, given the fixed weights."""
        return self.fixed.rows[:, self.experience_columns] @ weights[self.experience_columns]


def player_design(
    games: SeatedGames, seats: Seats, experience: Experience | None, confounders: list[str]
) -> Design:
    """Without `experience`, each pick has one strength."""
    picks, known = seats.picks, seats.player != UNKNOWN
    # Nothing is known of a stranger but this pick, so strangers on one pick can share a number.
    player = pd.factorize(np.where(known, seats.player + picks, seats.pick))[0].astype(np.int32)
    on_mix, mixes = _mix_factors(games, seats, player)
    random = _random_effects(games, seats, player)
    kinds = [] if experience is None else list(experience.inexperience)
    record = []
    if experience is not None:
        record = [experience.most == 0, np.log1p(experience.most), experience.net_wins]
    plain = [confounder_column(name, games.matchups)[:, None] for name in confounders]
    columns = [
        *map(sparse.csr_array, plain),
        *(seats.columns(seats.pick, picks, values) for values in (1, *kinds)),
        *(seats.columns(0 * player, 1, values) for values in (*kinds, *record, ~known)),
    ]
    width = sum(each.shape[1] for each in columns)
    fixed = FixedDesign(
        sparse.hstack([*columns, on_mix], format="csr", dtype=float),
        sparse.block_diag([sparse.eye_array(width), mixes], "csr"),
    )
    per_pick = len(confounders) + np.arange((1 + len(kinds)) * picks).reshape(-1, picks)
    return Design(
        fixed,
        random,
        strength=per_pick[0],
        mix_effect=width + np.arange(picks),
        slopes=per_pick[1:],
        shared_slopes=per_pick.max() + 1 + np.arange(len(kinds)),
        experience_columns=slice(per_pick[0, -1] + 1, width),
        unmastered=np.zeros(picks, bool) if experience is None else experience.unmastered,
    )


def _mix_factors(
    games: SeatedGames, seats: Seats, player: Array
) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Two matrices whose product is side A's mixes less side B's."""
    known = seats.player != UNKNOWN
    order = 0 * player if games.order is None else known * (games.order[seats.row] - UNKNOWN)
    mix = running_mix(player, seats.pick, order, seats.games, seats.picks)
    on_now, on_before = (
        seats.columns(part, mix.counts.shape[0], mix.scale) for part in (mix.now, mix.before)
    )
    on_counts = on_now + on_before
    # Where players keep to a few picks, the product is smaller than its factors, and faster.
    if np.diff(mix.counts.indptr)[on_counts.indices].sum() < on_counts.nnz + mix.counts.nnz:
        return on_counts @ mix.counts, sparse.eye_array(seats.picks, format="csr")
    return on_counts, mix.counts


def _random_effects(games: SeatedGames, seats: Seats, player: Array) -> RandomDesign:
    known, players = seats.player != UNKNOWN, player.max() + 1
    cell, cells = pd.factorize(player.astype(np.int64) * seats.picks + seats.pick)
    switches = (np.bincount(cells // seats.picks) > 1)[player]
    # For a player of one pick the two effects are one number, with a spread of its own.
    kinds = [
        seats.columns(player, players, known & ~switches),
        seats.columns(player, players, switches),
        seats.columns(cell, len(cells), switches),
        _meetings(games.players, seats.row[~known]),
    ]
    return RandomDesign.of(kinds, games.matchups.games)


def _meetings(players: Array, with_strangers: Array) -> sparse.csr_array:
    """A column for each two line-ups, signed by their order."""
    mixed = (players.astype(np.uint64) + np.uint64(1)) * _SPREAD[0]
    line_up = ((mixed ^ (mixed >> np.uint64(29))) * _SPREAD[1]).sum(axis=2)
    rows = np.flatnonzero(np.bincount(with_strangers, minlength=len(players)) == 0)
    a, b = line_up[rows].T
    meeting, distinct = pd.factorize(np.minimum(a, b) * _SPREAD[0] + np.maximum(a, b))
    signs = (a < b).astype(np.float32) - (a > b)
    places = rows.astype(np.int32), meeting.astype(np.int32)
    return sparse.csr_array((signs, places), (len(players), len(distinct)))
