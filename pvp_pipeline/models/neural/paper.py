"""The paper's recipe, as published: its networks, losses and schedule.

    rating: minimise mean (value - R(a) / (R(a) + R(b)))^2,  R = exp(network)
    table:  minimise mean (residual - (f(a, b) - f(b, a)) / 2)^2 + the quantiser's loss

Equations 3 and 7 to 12 of Lin et al. (2024); f is the decoder, applied to the two sides' codes.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import mse_loss

from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.neural.counter_network import CounterNetwork, TrainedTable
from pvp_pipeline.models.neural.layers import HIDDEN, Inputs, Mlp, descend, to_tensor, training
from pvp_pipeline.models.neural.network import Network
from pvp_pipeline.models.streams import Stream
from pvp_pipeline.settings import Settings

# The batch and rate are the authors' own.
BATCH = 256
_RATE = 0.00025

BatchLoss = Callable[[Array, Array, Tensor], Tensor]


def run_schedule(
    module: nn.Module,
    loss: BatchLoss,
    matchups: Matchups,
    settings: Settings,
    *,
    rate: float = _RATE,
    most_steps: int | None = None,
) -> None:
    """Adam with a rate falling to zero, on shuffled games whose sides are swapped at random.

    `loss` is given each side's compositions and side A's win values.
    """
    rows, values = matchups.single_games()
    per_epoch = math.ceil(len(rows) / BATCH)
    steps = min(settings.epochs * per_epoch, most_steps or 2**62)
    rng = np.random.default_rng([settings.seed, Stream.SCHEDULE])
    device = next(module.parameters()).device
    order = np.arange(0)

    def batch_loss(step: int) -> Tensor:
        nonlocal order
        if step % per_epoch == 0:
            order = rng.permutation(len(rows))
        games = order[step % per_epoch * BATCH :][:BATCH]
        a, b, value = matchups.a[rows[games]], matchups.b[rows[games]], values[games]
        swap = rng.random(len(games)) < 0.5
        target = to_tensor(np.where(swap, 1 - value, value), device)
        return loss(np.where(swap, b, a), np.where(swap, a, b), target)

    for _ in descend([(module.parameters(), rate)], batch_loss, steps):
        pass


def train_paper_rating(
    compositions: Compositions,
    matchups: Matchups,
    settings: Settings,
    hidden: tuple[int, ...] = HIDDEN,
) -> Network:
    """The neural rating table, giving log ratings. With no hidden layers it is the paper's BT."""
    with training(settings) as device:
        inputs = Inputs(compositions.vectors, device)
        network = Mlp(inputs.width, *hidden, 1).to(device)

        def loss(a: Array, b: Array, value: Tensor) -> Tensor:
            log_a, log_b = network(inputs(a, b))[:, 0].chunk(2)
            return mse_loss(torch.sigmoid(log_a - log_b), value)

        run_schedule(network, loss, matchups, settings)
    return network.export()


def train_paper_table(
    compositions: Compositions, matchups: Matchups, log_rating: Array, m: int, settings: Settings
) -> TrainedTable:
    with training(settings) as device:
        inputs = Inputs(compositions.vectors, device)
        network = CounterNetwork(inputs, len(compositions), m, settings, device)
        run_schedule(network, partial(table_loss, network, inputs, log_rating), matchups, settings)
    return network.export()


def table_loss(
    network: CounterNetwork, inputs: Inputs, log_rating: Array, a: Array, b: Array, value: Tensor
) -> Tensor:
    expected = torch.sigmoid(to_tensor(log_rating[a] - log_rating[b], value.device))
    codes, quantisation_loss = network.quantiser(inputs(a, b))
    return mse_loss(network.residual(*codes.chunk(2)), value - expected) + quantisation_loss
