"""Win values for any two compositions, on neutral sides between equal players.

    W(a, b) = expit(log R(a) - log R(b)) + edge(a, b)

Equation 13 of Lin et al. (2024). Taking the edge from element counters is our own addition.
"""

from dataclasses import dataclass, field
from typing import Self

from scipy.special import expit

from pvp_pipeline.models.counters.element_counters import ElementCounters
from pvp_pipeline.models.counters.table import CounterTable, win_value
from pvp_pipeline.models.counters.training import SupportedModel
from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.picks.model import PickExtras
from pvp_pipeline.models.rating.model import RatingModel


@dataclass(frozen=True)
class Predictor:
    """A rating with its counters. Element counters, where given, take the table's place."""

    rating: RatingModel
    table: CounterTable | None = None
    element_counters: ElementCounters | None = None
    extras: PickExtras = field(default_factory=PickExtras)

    @classmethod
    def supported(cls, rating: RatingModel, model: SupportedModel, extras: PickExtras) -> Self:
        """With no table to report, weak counters between picks still help a prediction."""
        counters = model.element_counters or (extras.counters if model.table.m == 1 else None)
        return cls(rating, model.table, counters, extras)

    def __call__(
        self, compositions: Compositions, a: Array, b: Array, shift: Array | float = 0.0
    ) -> Array:
        log_rating = self.rating.log_rating(compositions) + self.extras.synergy_of(compositions)
        rated = expit(log_rating[a] - log_rating[b] + shift)
        if self.element_counters is not None:
            return win_value(rated, self.element_counters.edge(compositions, a, b))
        if self.table is None:
            return win_value(rated)
        categories = self.table.placer(compositions)
        return win_value(rated, self.table.edge(categories[a], categories[b]))
