"""Everything learnt about one patch, and the pools it is measured in."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pvp_pipeline.models.counters.search import CounterSearch
from pvp_pipeline.models.counters.table import CounterTable
from pvp_pipeline.models.counters.training import CounterTrainer, SupportedModel
from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.games.patch import Patch
from pvp_pipeline.models.picks.model import PickModel, learn_picks
from pvp_pipeline.models.players.adjustment import Adjustment
from pvp_pipeline.models.players.mastery import Mastery
from pvp_pipeline.models.rating.model import Estimates, Rating
from pvp_pipeline.models.rating.training import train_players, train_rating
from pvp_pipeline.settings import Settings

# A cap on time: each pool has its own Nash mix, and is measured again in every resample.
MOST_POOLS = 200
# Beside well-played compositions, one with this share of their mean games would come out best or
# worst by luck alone. The cap, which measures a composition to two points, is always enough.
_LEAST_SHARE, _ALWAYS_ENOUGH = 0.05, 2500
# A game is a playtest while its picks have under this many times `min_games`.
_PLAYTEST = 4


@dataclass(frozen=True)
class Pool:
    """Compositions that can be compared. Top-D and Top-B are taken over the `measured` ones,
    which have `least_games` or more."""

    number: int
    members: Array
    measured: Array
    least_games: int


@dataclass(frozen=True)
class Fitted:
    patch: Patch
    players: Adjustment | None
    rating: Rating
    search: CounterSearch
    tables: tuple[CounterTable, ...]
    supported: SupportedModel
    settings: Settings

    @property
    def compositions(self) -> Compositions:
        return self.patch.compositions

    @property
    def matchups(self) -> Matchups:
        """The rows that the models were fitted to."""
        return self.players.matchups if self.players else self.patch.matchups

    @cached_property
    def pick_model(self) -> PickModel:
        return learn_picks(self.patch, self.players, self.rating, self.settings.seed)

    @property
    def readings(self) -> Estimates:
        """Each element's effect on its own evidence, not shrunk. Tests use these."""
        return self.rating.readings or self.rating.elements

    @property
    def as_played_readings(self) -> Estimates:
        return self.rating.as_played_readings or self.readings

    @property
    def as_played(self) -> Estimates:
        return self.rating.as_played or self.rating.elements

    @property
    def mastery(self) -> Mastery | None:
        return self.players.mastery if self.players else None

    @cached_property
    def is_remainder(self) -> Array:
        elements = self.compositions.vocabulary.elements
        return np.array([element in self.patch.remainders for element in elements])

    @property
    def log_rating(self) -> Array:
        return self.rating.compositions.value

    @property
    def all_tables(self) -> list[tuple[bool, CounterTable]]:
        """Each table, and whether it is the supported one, which comes first."""
        return [(True, self.supported.table), *((False, table) for table in self.tables)]

    @cached_property
    def picks(self) -> Array:
        return self.matchups.appearances(len(self.compositions))

    @cached_property
    def games(self) -> Array:
        """Games per composition against anything but itself."""
        return self.matchups.without_mirrors().appearances(len(self.compositions))

    @cached_property
    def element_games(self) -> Array:
        return self.games @ self.compositions.counts

    @cached_property
    def pools(self) -> list[Pool]:
        """The most played pools, largest first."""
        pool = self.rating.compositions.pool
        order = np.argsort(pool, kind="stable")
        groups = np.split(order, np.cumsum(np.bincount(pool))[:-1])[:MOST_POOLS]
        return [Pool(n, members, *self._measured(members)) for n, members in enumerate(groups)]

    def _measured(self, members: Array) -> tuple[Array, int]:
        """Where compositions recur, those with enough games; otherwise all that were seen."""
        games = self.games[members]
        enough = games >= self.settings.min_games
        recur = enough.sum() > 1 and games[enough].sum() >= games.sum() / 2
        if not recur:
            return members, 0
        relative = min(int(_LEAST_SHARE * games[enough].mean()), _ALWAYS_ENOUGH)
        # In a playtest `min_games` would cut ordinary picks, and shrinkage keeps luck in check.
        playtest = games[enough].mean() < _PLAYTEST * self.settings.min_games
        waived = playtest and not self.compositions.has_teams
        least = relative if waived else max(self.settings.min_games, relative)
        real = self.compositions.counts[members] @ self.is_remainder == 0
        measured = members[(games >= least) & real]
        return (measured, least) if len(measured) else (members[enough], self.settings.min_games)


def fit_everything(patch: Patch, settings: Settings) -> Fitted:
    """Every model in one call. The pipeline makes the same calls, one asset each."""
    players = train_players(patch.compositions, patch.seated, settings)
    rating = train_rating(patch.compositions, patch.matchups, settings, players)
    matchups = players.matchups if players else patch.matchups
    trainer = CounterTrainer(patch.compositions, matchups, rating, settings)
    search = trainer.search()
    tables = tuple(trainer.table(m, search) for m in settings.m)
    return Fitted(patch, players, rating, search, tables, trainer.supported(search), settings)
