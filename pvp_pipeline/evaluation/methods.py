"""Every method that is compared, trained on one split.

    WinValue: 0.5 + v(a) - v(b)         PairWin: 0.5 + (f(a, b) - f(b, a)) / 2
    BT, NRT:  R(a) / (R(a) + R(b))      NCT:     NRT + table[category(a), category(b)]

Section 4.2 of Lin et al. (2024). Averaging PairWin's two orders and the Supported method are ours.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from scipy import sparse
from scipy.special import expit

from pvp_pipeline.evaluation import tabular
from pvp_pipeline.evaluation.tabular import Method
from pvp_pipeline.models.counters.search import BY_COMPOSITION, CounterSearch
from pvp_pipeline.models.counters.training import CounterTrainer
from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.predictor import Predictor
from pvp_pipeline.models.rating.confounders import measurable_confounders
from pvp_pipeline.models.rating.linear_fit import fit_elements
from pvp_pipeline.models.rating.model import Rating
from pvp_pipeline.models.rating.training import train_rating
from pvp_pipeline.settings import Settings

# With a constant K, Elo forgets: more updates than this change its noise and nothing else.
_SHORT_UPDATES = 400_000

# A method, and the categories it uses if it has a table.
Trained = tuple[Method, int | None]


class Methods:
    """The models see only compositions in the training games, so the rest are truly new to them."""

    def __init__(self, compositions: Compositions, train: Matchups, settings: Settings) -> None:
        self._all, self._train, self._settings = compositions, train, settings
        seen = train.appearances(len(compositions)) > 0
        number = np.cumsum(seen) - 1
        self._seen = compositions.take(seen), replace(train, a=number[train.a], b=number[train.b])

    def __iter__(self) -> Iterator[tuple[str, Callable[[], Trained]]]:
        """Each method's name and a function that trains it."""
        size = len(self._all)
        yield "WinValue", self._win_value
        yield "PairWin", self._pair_win
        yield "BT", self._bradley_terry
        yield "NRT", lambda: self._predicting(Predictor(self._rating.model))
        for m in self._settings.m:
            yield f"NCT M={m}", partial(self._table, m)
        if self._settings.recipe == "default":
            yield "Supported", self._supported
        yield "Tabular WinValue", lambda: (tabular.mean_win_value(self._train, size), None)
        yield "Tabular PairWin", lambda: (tabular.mean_pair_value(self._train, size), None)
        yield "Elo", partial(self._elo, cyclic=False)
        yield "mElo2", partial(self._elo, cyclic=True)

    @cached_property
    def _rating(self) -> Rating:
        return train_rating(*self._seen, self._settings)

    @cached_property
    def _trainer(self) -> CounterTrainer:
        return CounterTrainer(*self._seen, self._rating, self._settings)

    @cached_property
    def _search(self) -> CounterSearch:
        if self._settings.recipe != "default":
            return CounterSearch(BY_COMPOSITION, ())
        return self._trainer.search()

    def _predicting(self, predictor: Predictor) -> Trained:
        return partial(predictor, self._all), predictor.table.used_m if predictor.table else None

    def _table(self, m: int) -> Trained:
        return self._predicting(Predictor(self._rating.model, self._trainer.table(m, self._search)))

    def _supported(self) -> Trained:
        model = self._trainer.supported(self._search)
        return self._predicting(Predictor(self._rating.model, model.table, model.element_counters))

    def _win_value(self) -> Trained:
        from pvp_pipeline.models.neural.baselines import train_win_network

        network = train_win_network(*self._seen, self._settings, sees_opponent=False)
        value = expit(network(self._all.vectors)[:, 0])
        return lambda a, b: 0.5 + value[a] - value[b], None

    def _pair_win(self) -> Trained:
        from pvp_pipeline.models.neural.baselines import train_win_network

        network = train_win_network(*self._seen, self._settings, sees_opponent=True)

        def one_way(a: Array, b: Array) -> Array:
            both = sparse.hstack([self._all.vectors[a], self._all.vectors[b]], format="csr")
            return np.asarray(expit(network(both)[:, 0]))

        # Averaging the two orders makes a mirror exactly even.
        return lambda a, b: 0.5 + (one_way(a, b) - one_way(b, a)) / 2, None

    def _bradley_terry(self) -> Trained:
        compositions, games = self._seen[0], self._seen[1].without_mirrors()
        if self._settings.recipe != "default":
            from pvp_pipeline.models.neural.recipes import train_neural_rating

            network = train_neural_rating(*self._seen, self._settings, hidden=())
            log_rating = network(self._all.vectors)[:, 0]
        else:
            fit = fit_elements(compositions, games, measurable_confounders(compositions, games))
            log_rating = self._all.counts @ fit.weights[len(fit.confounders) :]
        return lambda a, b: expit(log_rating[a] - log_rating[b]), None

    def _elo(self, *, cyclic: bool) -> Trained:
        updates = self._settings.epochs * int(self._train.games.sum())
        if self._settings.recipe != "paper":
            updates = min(updates, _SHORT_UPDATES)
        size, seed = len(self._all), self._settings.seed
        return tabular.elo(self._train, size, updates, seed, cyclic=cyclic), None
