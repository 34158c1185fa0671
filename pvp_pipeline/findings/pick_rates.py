"""How the meta moved: each pick's rate against the previous patch.

    plain variance of a rate = rate^2 * (1 - rate) / picks
    variance by player = sum over players of (the rate without that player - the rate)^2
    variance of log(after / before) = sum over both patches of plain / rate^2 + excess / middle^2

The first gives Katz's interval for a ratio of proportions (Katz et al. 1978). The second is the
cluster jackknife, and `excess` is what it adds to the first. `middle` is the logarithmic mean of
the two rates, so the excess is weighed against their difference. Against their ratio, a rare pick
that two players took up would count as a move. Holm's correction covers the many picks.
"""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import exprel, stdtrit

from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, Z95, holm
from pvp_pipeline.models.games.compositions import EMPTY, Array, Compositions
from pvp_pipeline.models.games.patch import Patch
from pvp_pipeline.models.games.seats import UNKNOWN, SeatedGames

# A judgement: a buff or nerf tends to move a pick rate by about a fifth, and less is daily churn.
_LEAST_RATIO = 1.15
# Judgements. A move is large from a quarter of the average pick's rate, which suits any roster and
# team size. A long tail of rare picks makes that average tiny, so it must also be half a point.
_LARGE_SHARE, _LARGE_RATE = 0.25, 0.005


def pick_rate_error(patch: Patch) -> Array:
    """Each pick rate's standard error, with a player's picks taken together and each unknown seat
    alone. It is never under the plain error, and is NaN where no player is known."""
    size, games = len(patch.compositions.vocabulary.elements), patch.seated
    if games is None or not games.has_players:
        return np.full(size, np.nan)
    rows = games.matchups
    picks = rows.appearances(len(patch.compositions)) @ patch.compositions.counts
    sides, seats = 2.0 * rows.games.sum(), picks.sum()
    by_player = _picks_by_player(patch.compositions, games)
    own_seats, share = by_player.sum(axis=1), picks / seats
    # Without a player a share moves by (share * their seats - their picks) / the other seats. The
    # square is multiplied out, which keeps the table sparse.
    scale = np.maximum(seats - own_seats, 1) ** -2
    jackknife = (
        scale @ by_player.power(2)
        - 2 * share * ((scale * own_seats) @ by_player)
        + share**2 * (scale @ own_seats**2)
    ) * (seats / sides) ** 2
    # Few players, or a few who fill most seats, give a rough variance: Student's t on Kish's count.
    effective = seats**2 / (own_seats @ own_seats + seats - own_seats.sum())
    widening = (stdtrit(max(effective - 1, 1), 1 - FALSE_ALARM_RATE / 2) / Z95) ** 2
    plain = _plain_variance(picks / sides, picks)
    alone = plain * (1 - by_player.sum(axis=0) / picks)
    return np.sqrt(np.maximum(widening * jackknife + alone, plain))


def pick_rate_table(before: pd.DataFrame, after: pd.DataFrame, *, repeated: bool) -> pd.DataFrame:
    """Test each element in both of two tables of `element, picks, pick_rate, pick_rate_error`.

    A table whose last column is empty or missing is given the other's allowance for players.
    """
    columns = ["element", "picks", "pick_rate", "pick_rate_error"]
    both = before.reindex(columns=columns).merge(
        after.reindex(columns=columns), on="element", suffixes=("_before", "_after")
    )
    picks, rate, by_player = (
        both[[f"{column}_before", f"{column}_after"]].to_numpy(float, na_value=np.nan).T
        for column in columns[1:]
    )
    plain = _plain_variance(rate, picks)
    excess = np.maximum(by_player**2 - plain, 0)
    excess = np.nan_to_num(np.where(np.isnan(excess), excess[::-1], excess))
    ratio = np.log(rate[1] / rate[0])
    middle = rate[0] * exprel(ratio)
    error = np.sqrt((plain / rate**2 + excess / middle**2).sum(axis=0))
    p_value = holm(ratio, error, repeated=repeated)
    moved = (p_value < FALSE_ALARM_RATE) & (np.abs(ratio) >= np.log(_LEAST_RATIO))
    least = max(_LARGE_SHARE * after["pick_rate"].mean(), _LARGE_RATE)
    large = moved & (np.abs(rate[1] - rate[0]) >= least)
    return both.assign(
        log_ratio=ratio, margin=Z95 * error, p_value=p_value, moved=moved, large=large
    )


def _picks_by_player(compositions: Compositions, games: SeatedGames) -> sparse.csr_array:
    """How often each known player took each pick. It is summed a seat at a time, to save memory."""
    rows, shape = games.matchups, (games.players.max() + 1, len(compositions.vocabulary.elements))
    total = sparse.csr_array(shape)
    for side, teams in enumerate((rows.a, rows.b)):
        for pick, player in zip(
            compositions.members[teams].T, games.players[:, side].T, strict=True
        ):
            known = (pick != EMPTY) & (player != UNKNOWN)
            total += sparse.csr_array((rows.games[known], (player[known], pick[known])), shape)
    return total


def _plain_variance(rate: Array, picks: Array) -> Array:
    # A pick can be taken twice by one side, so its rate can pass 1.
    return rate**2 * (1 - np.minimum(rate, 0.9)) / picks
