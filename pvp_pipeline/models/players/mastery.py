"""What the player model's slopes say of each pick: its curve by earlier games, and its ease."""

from dataclasses import dataclass

import numpy as np

from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.games.seats import UNKNOWN, Seats
from pvp_pipeline.models.players.design import Design
from pvp_pipeline.models.players.experience import Experience

# The earlier games at which each stage of a curve starts. Its last stage is the practised one.
_STAGES = np.array([0, 1, 3, 8, 20])


@dataclass(frozen=True)
class Mastery:
    """Arrays of stages by picks, in log odds. The first stage is a newcomer's first game on a pick.

    `gap` is a stage's strength less the practised one, and `variance` is that of its strength
    against the average pick in practised hands. `own_gap` has two rows, each beyond what all picks
    share: the newcomer's gap, and the part of it that those who main the pick go through too.
    `unmastered` is as in `Experience`.
    """

    starts: Array
    games: Array
    gap: Array
    variance: Array
    own_gap: Array
    own_gap_error: Array
    unmastered: Array


def mastery(
    seats: Seats,
    experience: Experience,
    design: Design,
    weights: Array,
    covariance: Array,
) -> Mastery:
    """`weights` and `covariance` are those of the fixed columns."""
    starts = np.append(_STAGES[experience.practised_games > _STAGES], experience.practised_games)
    played, inexperience = _stages(seats, experience, starts)
    share = seats.games_by_pick / seats.games.sum()
    each = np.arange(seats.picks)

    def summed(columns: Array, amounts: Array) -> Array:
        """For each pick, a row that takes those amounts of those columns' weights."""
        rows = np.zeros((seats.picks, len(weights)))
        rows[each, columns] = amounts
        return rows

    def variance(rows: Array) -> Array:
        return ((rows @ covariance) * rows).sum(axis=1)

    strength = summed(design.strength, np.ones(seats.picks))
    strength -= share @ strength
    gaps = [
        summed(design.slopes, amounts) + summed(design.shared_slopes[:, None], amounts)
        for amounts in inexperience
    ]
    own = [summed(design.slopes, inexperience[0]), summed(design.slopes[0], np.ones(seats.picks))]
    own = [rows - rows.mean(axis=0) for rows in own]
    return Mastery(
        starts,
        played,
        np.array([rows @ weights for rows in gaps]),
        np.array([variance(strength + rows) for rows in gaps]),
        np.array([rows @ weights for rows in own]),
        np.sqrt([variance(rows) for rows in own]),
        experience.unmastered,
    )


def _stages(seats: Seats, experience: Experience, starts: Array) -> tuple[Array, Array]:
    """The games at each stage of each pick, and their mean inexperience by stage, kind and pick."""
    seen = experience.earlier != UNKNOWN
    stage = np.searchsorted(starts, experience.earlier[seen], "right") - 1
    cell, weight = stage * seats.picks + seats.pick[seen], seats.games[seen]

    def totals(values: Array) -> Array:
        return np.bincount(cell, values, len(starts) * seats.picks).reshape(len(starts), -1)

    played = totals(weight)
    sums = np.stack([totals(weight * kind[seen]) for kind in experience.inexperience], axis=1)
    mean = sums / np.maximum(played, 1)[:, None]
    # The two ends mean the same for every pick, whoever was seen to play them.
    mean[0], mean[-1] = experience.newcomer[:, None], 0
    return played, mean
