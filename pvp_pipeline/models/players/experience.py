"""How well the player in each seat knows the pick, judged by their earlier games alone.

    novice = max(0, 1 - log(1 + n) / log(1 + practised games))
    off main = 1 - n / most, less its mean among practised players

n is the player's earlier games on the pick, and `most` those on the pick they have played most. The
first follows the power law of practice (Newell and Rosenbloom 1981). The second tells a side pick
from a main that was learnt before the records begin. Later games must not count, because players
keep what wins: a count over the whole patch holds the results that it is meant to explain.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.games.seats import UNKNOWN, SeatedGames, Seats

# A player is practised with as many earlier games as a tenth of the seats have, so the practised
# figure is never a guess beyond the data. A judgement: 40 are enough, and under 2 show no practice.
_PRACTISED_QUANTILE, _FEWEST_GAMES, _ENOUGH_GAMES = 0.9, 2, 40
# Judgements: a pick is set beside the five nearest in popularity, itself included. It has far fewer
# practised games with under a fifth of their share, where that share would give it thirty.
_PEERS, _FAR_FEWER, _TELLING_GAMES = 5, 0.2, 30


@dataclass(frozen=True)
class Experience:
    """A value for each seat. `earlier` is n, or `UNKNOWN` where the player has no earlier game.
    `net_wins` are the player's earlier wins less losses.
    `inexperience` has a row for novice and one for off main; a practised player has 0 in both,
    and a `newcomer` the most.

    `unmastered` marks each pick with far fewer practised players than others as popular have, such
    as a new one.
    """

    earlier: Array
    most: Array
    net_wins: Array
    inexperience: Array
    newcomer: Array
    practised_games: int
    unmastered: Array


def earlier_experience(games: SeatedGames, seats: Seats) -> Experience | None:
    """None where the games have no order, or too few players return to a pick."""
    if games.order is None:
        return None
    placed = (seats.player != UNKNOWN) & (games.order[seats.row] != UNKNOWN)
    if not placed.any():
        return None
    earlier, most, net_wins = np.zeros((3, len(placed)), np.float32)
    row = seats.row[placed]
    earlier[placed], most[placed] = earlier_games(
        seats.player[placed], seats.pick[placed], row, games.order[row], seats.games[placed]
    )
    lead = seats.sign[placed] * (games.matchups.wins - games.matchups.losses)[row]
    net_wins[placed] = earlier_total(seats.player[placed], games.order[row], lead)
    practised = min(int(np.quantile(earlier[placed], _PRACTISED_QUANTILE)), _ENOUGH_GAMES)
    if practised < _FEWEST_GAMES:
        return None
    novice = np.maximum(1 - np.log1p(earlier) / np.float32(np.log1p(practised)), 0)
    off_main, is_practised = 1 - earlier / np.maximum(most, 1), earlier >= practised
    off_main -= (usual := off_main[is_practised].mean())
    inexperience = np.stack(
        [_filled(novice, placed, seats.pick), _filled(off_main, most > 0, seats.pick)]
    )
    unmastered = _unmastered(seats, is_practised)
    return Experience(
        np.where(most > 0, earlier, UNKNOWN),
        most,
        net_wins,
        inexperience,
        np.array([1, 1 - usual]),
        practised,
        unmastered,
    )


def _unmastered(seats: Seats, is_practised: Array) -> Array:
    played = seats.games_by_pick + 1e-9
    practised = np.bincount(seats.pick, seats.games * is_practised, seats.picks)
    by_play = np.argsort(played, kind="stable")
    usual_share = np.empty(seats.picks)
    usual_share[by_play] = median_filter((practised / played)[by_play], _PEERS, mode="mirror")
    usual = usual_share * played
    return (usual >= _TELLING_GAMES) & (practised < _FAR_FEWER * usual)


def earlier_games(
    player: Array, pick: Array, row: Array, order: Array, games: Array
) -> tuple[Array, Array]:
    """For seats listed row by row: the player's earlier games on this pick, and on the pick that
    they had played most. Copies of a card in one deck are one game."""
    player_pick = player.astype(np.int64) * (int(pick.max()) + 1) + pick
    by_time, first_seat, first_now = timeline(player_pick, order)
    copy = (np.diff(row, prepend=-1) == 0) & (np.diff(player_pick, prepend=-1) == 0)
    total = np.concatenate([[0], np.cumsum((games * ~copy)[by_time])])
    before, after = np.empty((2, len(row)), np.int64)
    before[by_time] = total[first_now] - total[first_seat]
    after[by_time] = total[1:] - total[first_seat]

    by_time, first_seat, first_now = timeline(player, order)
    # Lifting each player above the one before restarts the running maximum.
    lift = first_seat.astype(np.int64) * (after.max() + 1)
    highest = np.maximum.accumulate(after[by_time] + lift) - lift
    most = np.empty(len(row), np.int64)
    most[by_time] = np.where(first_now > first_seat, highest[first_now - 1], 0)
    return before, most


def earlier_total(owner: Array, order: Array, values: Array) -> Array:
    """For each seat, the sum of the values of its owner's earlier seats."""
    by_time, first_seat, first_now = timeline(owner, order)
    total, found = np.append(0, np.cumsum(values[by_time])), np.empty(len(owner))
    found[by_time] = total[first_now] - total[first_seat]
    return found


def timeline(owner: Array, order: Array) -> tuple[Array, Array, Array]:
    """The seats sorted by owner and time; and for each, in that sorting, the place of its owner's
    first seat, and of its owner's first seat at the same time."""
    by_time = np.argsort(owner.astype(np.int64) * (int(order.max()) + 1) + order)
    new_owner = np.diff(owner[by_time], prepend=-1) != 0
    new_time = new_owner | (np.diff(order[by_time], prepend=-1) != 0)
    places = np.arange(len(owner), dtype=np.int32)
    first_seat, first_now = (np.maximum.accumulate(places * new) for new in (new_owner, new_time))
    return by_time, first_seat, first_now


def _filled(values: Array, known: Array, pick: Array) -> Array:
    """Where a seat's value is not known, it takes the mean of its pick's other seats."""
    overall = values[known].mean()
    mean = (np.bincount(pick, values * known) + overall) / (np.bincount(pick, known) + 1)
    return np.where(known, values, mean.astype(np.float32)[pick])
