"""The paper's networks, trained by whichever of `paper` and `counted` the settings name."""

from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.neural.counted import train_counted_rating, train_counted_table
from pvp_pipeline.models.neural.counter_network import TrainedTable
from pvp_pipeline.models.neural.layers import HIDDEN
from pvp_pipeline.models.neural.network import Network
from pvp_pipeline.models.neural.paper import train_paper_rating, train_paper_table
from pvp_pipeline.settings import Settings


def train_neural_rating(
    compositions: Compositions,
    matchups: Matchups,
    settings: Settings,
    hidden: tuple[int, ...] = HIDDEN,
) -> Network:
    train = train_paper_rating if settings.recipe == "paper" else train_counted_rating
    return train(compositions, matchups, settings, hidden)


def train_neural_table(
    compositions: Compositions, matchups: Matchups, log_rating: Array, m: int, settings: Settings
) -> TrainedTable:
    train = train_paper_table if settings.recipe == "paper" else train_counted_table
    return train(compositions, matchups, log_rating, m, settings)
