"""The `counted` recipe: the paper's networks and losses, on counted pairs.

    rating: minimise sum of weight * (mean value - R(a) / (R(a) + R(b)))^2
    table:  minimise sum of weight * (mean residual - table[a, b])^2 + the quantiser's loss

Equations 3 and 7 to 12 of Lin et al. (2024), with a pair's share of the games as its weight. On the
same games the gradients are those of `paper.py`.
"""

from functools import partial

import numpy as np
import torch
from scipy.special import expit
from torch import Tensor

from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.neural.counted_pairs import Pairs
from pvp_pipeline.models.neural.counted_schedule import RATE, run_counted_schedule
from pvp_pipeline.models.neural.counter_network import CounterNetwork, TrainedTable
from pvp_pipeline.models.neural.layers import HIDDEN, Inputs, Mlp, to_array, to_tensor, training
from pvp_pipeline.models.neural.network import Network
from pvp_pipeline.settings import Settings

# Adam moves a weight by at most about rate * steps / 2, and a lone layer's are whole log ratings.
_LINEAR_RATE = 0.2


def train_counted_rating(
    compositions: Compositions,
    matchups: Matchups,
    settings: Settings,
    hidden: tuple[int, ...] = HIDDEN,
) -> Network:
    """The neural rating table, giving log ratings. With no hidden layers it is the paper's BT."""
    with training(settings) as device:
        inputs = Inputs(compositions.vectors, device)
        network = Mlp(inputs.width, *hidden, 1).to(device)

        def loss(pairs: Pairs) -> Tensor:
            log_rating = network(inputs(pairs.members))[:, 0]
            lead = _rows(log_rating, pairs.a) - _rows(log_rating, pairs.b)
            return _squared_error(torch.sigmoid(lead), pairs.value, pairs.weight)

        def error(pairs: Pairs) -> float:
            log_rating = network.export()(compositions.vectors[pairs.members])[:, 0]
            return pairs.error(_expected(log_rating, pairs))

        rate = RATE if hidden else _LINEAR_RATE
        run_counted_schedule(network, loss, error, compositions, matchups, settings, rate)
    return network.export()


def train_counted_table(
    compositions: Compositions, matchups: Matchups, log_rating: Array, m: int, settings: Settings
) -> TrainedTable:
    with training(settings) as device:
        inputs = Inputs(compositions.vectors, device)
        network = CounterNetwork(inputs, len(compositions), m, settings, device)

        def error(pairs: Pairs) -> float:
            encoder, codebook = network.quantiser.encoder.export(), network.quantiser.codebook
            nearest = encoder.nearest(compositions.vectors[pairs.members], to_array(codebook))
            used, code = np.unique(nearest, return_inverse=True)
            residual = network.table(_rows(codebook, used))[code[pairs.a], code[pairs.b]]
            return pairs.error(_expected(log_rating[pairs.members], pairs) + residual)

        loss = partial(table_loss, network, inputs, log_rating)
        run_counted_schedule(network, loss, error, compositions, matchups, settings)
    return network.export()


def table_loss(network: CounterNetwork, inputs: Inputs, log_rating: Array, pairs: Pairs) -> Tensor:
    """Each composition is encoded once, and each pair of codes in use is decoded once."""
    quantiser = network.quantiser
    latent = quantiser.encoder(inputs(pairs.members))
    codes = quantiser.codes(latent)
    code, m = to_array(codes), len(quantiser.codebook)
    # With the lower code first, both orders of two codes share a cell.
    swap = code[pairs.a] > code[pairs.b]
    a, b = np.where(swap, pairs.b, pairs.a), np.where(swap, pairs.a, pairs.b)
    residual = np.where(swap, -1, 1) * (pairs.value - _expected(log_rating[pairs.members], pairs))
    cells, cell = np.unique(code[a] * m + code[b], return_inverse=True)
    sides = [_rows(quantiser.codebook.detach(), k).requires_grad_() for k in np.divmod(cells, m)]
    decoded = network.residual(*sides)
    # The straight-through gradient: `nudge` is zero, but hands each encoding its cell's slope.
    slope_a, slope_b = torch.autograd.grad(decoded.sum(), sides, retain_graph=True)
    nudge = latent - latent.detach()
    through = _rows(nudge, a) * _rows(slope_a, cell) + _rows(nudge, b) * _rows(slope_b, cell)
    error = _squared_error(_rows(decoded, cell) + through.sum(dim=1), residual, pairs.weight)
    return error + quantiser.loss(latent, codes, to_tensor(pairs.shares, latent.device))


def _expected(log_rating: Array, pairs: Pairs) -> Array:
    return np.asarray(expit(log_rating[pairs.a] - log_rating[pairs.b]))


def _rows(values: Tensor, rows: Array) -> Tensor:
    return values.index_select(0, torch.as_tensor(rows, device=values.device))


def _squared_error(predicted: Tensor, target: Array, weight: Array) -> Tensor:
    device = predicted.device
    return to_tensor(weight, device) @ (predicted - to_tensor(target, device)).square()
