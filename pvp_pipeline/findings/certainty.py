"""What a sample rules out, how many games would tell more, and where to spend them.

    limit = max over picks of |effect| + z * error

The limit holds for all picks at once with no allowance for their number: it fails only if the one
that is truly furthest out is underestimated. That is an intersection-union test (Berger 1982).
Forecasts take each error to fall with the root of the games.
"""

from dataclasses import dataclass
from functools import cached_property
from math import ceil, floor, log10

import numpy as np
from scipy.special import expit, logit, ndtr, ndtri

from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, Z95, holm
from pvp_pipeline.models.games.compositions import Array

# Judgements, as edges. While the picks that are played are not known to five points, a grade would
# be mostly the prior's. Until they are known to three, a patch is thin, and more games are wanted.
ROUGH, THIN = 0.05, 0.03
# A limit wider than this tells a designer nothing.
WIDEST_POINTS = 45
# The customary power: a forecast comes true four times in five.
_POWER = 0.8
# Judgements: a pick is little tested with under ten games, or under a quarter of the median pick's;
# or with over three times the median error, as when its games are mirrors.
_FEW_GAMES, _LEAST_SHARE, _MOST_ERROR = 10, 0.25, 3
# With fewer games, a pick's error says more about its luck than about its games.
_STEADY_GAMES = 30
# As many as a session of play can attend to.
_MOST_ADVISED = 3
# The sizes that a forecast tries, as multiples of the games so far; each adds 3% to the new games.
_GROWTH = 1 + np.geomspace(0.02, 1e5, 520)


@dataclass(frozen=True)
class Certainty:
    """Each pick's unshrunk `effect` and `error` in log odds, the times it was picked, and whether
    it is `clear` of average; from `games` games in all."""

    effect: Array
    error: Array
    picks: Array
    clear: Array
    games: int

    def margin(self, *, by_picks: bool = False) -> float:
        """Half the median pick's 95% interval, as an edge. `by_picks` counts each as often as it
        was picked, so that a long tail of rare ones does not speak for the game."""
        weights = self.picks if by_picks else np.ones(len(self.picks))
        error = np.quantile(self.error, 0.5, weights=weights, method="inverted_cdf")
        return float(expit(Z95 * error) - 0.5)

    def games_needed(self, edge: float) -> int:
        """Games in all until the median pick's 95% interval reaches `edge` either way."""
        return ceil(self.games * (Z95 * np.median(self._steady_error) / logit(0.5 + edge)) ** 2)

    @cached_property
    def limit(self) -> float | None:
        """The edge that no pick exceeds either way, but for the `clear` and the `unknown`."""
        common = ~self.clear & ~self._untested
        if not common.any():
            return None
        return float(expit((np.abs(self._off) + self._z * self.error)[common].max()) - 0.5)

    @cached_property
    def unknown(self) -> Array:
        """The picks that are too little tested for the limit to hold them."""
        untested = self._untested & ~self.clear
        if self.limit is None:
            return untested
        # Each of these is let in on its own showing, so here their number does count.
        z = -ndtri(FALSE_ALARM_RATE / 2 / max(untested.sum(), 1))
        return untested & (np.abs(self._off) + z * self.error > logit(0.5 + self.limit))

    def more_games(self, edge: float) -> int | None:
        """Further games, at today's pick rates, that would bring the limit to `edge` if the picks
        that it is about are in truth even. None where it is about none."""
        if self.limit is not None and self.limit <= edge:
            return 0
        own = ~self.clear & (self._usual_picks >= _LEAST_SHARE * np.median(self._usual_picks))
        own &= self._steady_error <= _MOST_ERROR * np.median(self._steady_error)
        if not own.any():
            return None
        effect, error = self._off[own], self._steady_error[own]
        for growth in _GROWTH:
            room = logit(0.5 + edge) - self._z * error / np.sqrt(growth)
            if room.min() > 0:
                # Today's luck stays in the sample, and is diluted.
                mean = effect / growth
                spread = error * np.sqrt(growth - 1) / growth
                if np.prod(ndtr((room - mean) / spread) - ndtr((-room - mean) / spread)) >= _POWER:
                    return _rounded_up(self.games * (growth - 1))
        return None

    def most_in_doubt(self) -> Array:
        """The picks not yet clear, those first whose next game would take most off the variance."""
        order = np.lexsort((-np.abs(self.effect), -(self.error**2) / self.picks))
        return order[~self.clear[order]][:_MOST_ADVISED]

    def opponents(self, met: Array, group: Array) -> list[int | None]:
        """For each pick that is most in doubt, the one of its `group` that it has met least, by its
        row of `met`. That is from the better known half: two unknowns would tell only how they
        differ from each other. Games against a clear pick are one-sided, and tell less."""
        doubtful, found = self.most_in_doubt(), list[int | None]()
        free = ~self.clear
        free[doubtful] = False
        for pick, games in zip(doubtful, met, strict=True):
            own = group == group[pick]
            known = own & free & (self.error <= np.median(self.error[own]))
            best = int(np.lexsort((self.error, games, ~known))[0])
            found.append(best if known[best] else None)
            free[best] &= ~known[best]
        return found

    @property
    def _z(self) -> float:
        """Leaving out the clear picks keeps just those that were underestimated, so each one left
        out counts as another chance to fail."""
        return float(-ndtri(FALSE_ALARM_RATE / (1 + self.clear.sum())))

    @cached_property
    def _off(self) -> Array:
        """Each effect against the average of the picks that are not clear. One broken pick puts all
        the rest below the game's average, however even they are."""
        rest = max(self.picks[~self.clear].sum(), 1)
        return self.effect + (self.picks * self.effect)[self.clear].sum() / rest

    @property
    def _untested(self) -> Array:
        rare = self.picks < max(_FEW_GAMES, _LEAST_SHARE * np.median(self.picks))
        return rare | (self.error > _MOST_ERROR * np.median(self.error))

    @cached_property
    def _usual_picks(self) -> Array:
        """Each pick's count, less the unevenness that chance alone would give."""
        mean = self.picks.mean()
        return mean + (self.picks - mean) * (1 - mean / max(self.picks.var(), mean))

    @cached_property
    def _steady_error(self) -> Array:
        """Each error as it would be at the pick's usual count, and with ordinary luck."""
        each = self.error * np.sqrt(self.picks)
        each = np.where(self.picks < _STEADY_GAMES, np.median(each), each)
        return each / np.sqrt(self._usual_picks)


def games_to_show(
    move: float, seen: float, error: float, later_share: float, games: int, listed: int
) -> int | None:
    """Further games of a patch until a listed change of size `move` would stand out, or None where
    the earlier patch is too thin for any number to do.

    `seen` is the change so far and `error` its error, in log odds and with the intended way as
    positive. `later_share` of its variance is from this patch's `games`; the rest stays. A patch
    that grows is tested for repeated looks, among the `listed` changes.
    """
    for growth in _GROWTH:
        kept = 1 - later_share + later_share / growth
        expected, spread = move + kept * (seen - move), error * np.sqrt(kept * (1 - kept))
        modest = np.array([max(expected - ndtri(_POWER) * spread, 0)])
        if listed * holm(modest, error * np.sqrt([kept]), repeated=True)[0] < FALSE_ALARM_RATE:
            return _rounded_up(games * (growth - 1))
    return None


def _rounded_up(games: float) -> int:
    """To two figures, since a forecast is no finer."""
    step = 10 ** max(floor(log10(games)) - 1, 1)
    return int(ceil(games / step) * step)
