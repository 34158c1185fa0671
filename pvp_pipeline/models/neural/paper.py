"""The paper's recipe, as published: its networks, losses and schedule.

    rating: minimise mean (value - R(a) / (R(a) + R(b)))^2,  R = exp(network)
    table:  minimise mean (residual - (f(a, b) - f(b, a)) / 2)^2 + the quantiser's loss

Equations 3 and 7 to 12 of Lin et al. (2024); f is the decoder, applied to the two sides' codes.
"""

import math
from collections.abc import Callable

import numpy as np
import torch
from rich.console import Console
from rich.progress import track
from torch import Tensor, nn
from torch.nn.functional import mse_loss

from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.neural.layers import WIDTH, Inputs, Mlp, to_array, to_tensor, training
from pvp_pipeline.models.neural.network import Network
from pvp_pipeline.models.neural.quantiser import Quantiser
from pvp_pipeline.models.streams import Stream
from pvp_pipeline.settings import Settings

# The batch, depth and rate are the authors' own.
BATCH = 256
HIDDEN = (WIDTH,) * 4
_RATE = 0.00025
# Ends the redrawing where no start can part the compositions, as when there is only one.
_MOST_DRAWS = 20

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
    optimiser = torch.optim.Adam(module.parameters(), lr=rate, fused=True)
    console = Console(stderr=True)
    quiet = not console.is_terminal
    for step in track(range(steps), "Training", console=console, transient=True, disable=quiet):
        if step % per_epoch == 0:
            order = rng.permutation(len(rows))
        games = order[step % per_epoch * BATCH :][:BATCH]
        a, b, value = matchups.a[rows[games]], matchups.b[rows[games]], values[games]
        swap = rng.random(len(games)) < 0.5
        target = to_tensor(np.where(swap, 1 - value, value), device)
        optimiser.param_groups[0]["lr"] = rate * (1 - step / steps)
        optimiser.zero_grad()
        loss(np.where(swap, b, a), np.where(swap, a, b), target).backward()
        optimiser.step()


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


def _fresh_quantiser(
    inputs: Inputs, size: int, m: int, settings: Settings, device: torch.device
) -> Quantiser:
    """Draw starting weights again while they give every composition the same code.

    A fitted rating leaves each composition's residuals summing to zero, so from that start no
    gradient ever parts them.
    """
    sample = inputs(np.arange(0, size, 1 + size // BATCH))
    for _ in range(_MOST_DRAWS):
        quantiser = Quantiser(inputs.width, m, settings).to(device)
        if len(quantiser.closeness(quantiser.encoder(sample)).argmax(dim=1).unique()) > 1:
            break
    return quantiser


def train_paper_table(
    compositions: Compositions, matchups: Matchups, log_rating: Array, m: int, settings: Settings
) -> tuple[Network, Array, Array]:
    """The neural counter table: its encoder, its codebook and the M x M residuals."""
    with training(settings) as device:
        inputs = Inputs(compositions.vectors, device)
        quantiser = _fresh_quantiser(inputs, len(compositions), m, settings, device)
        decoder = Mlp(2 * WIDTH, *HIDDEN, 1).to(device)

        def residual(a: Tensor, b: Tensor) -> Tensor:
            both = torch.cat([torch.cat([a, b], dim=1), torch.cat([b, a], dim=1)])
            forward, backward = torch.tanh(decoder(both))[:, 0].chunk(2)
            return (forward - backward) / 2

        def loss(a: Array, b: Array, value: Tensor) -> Tensor:
            expected = torch.sigmoid(to_tensor(log_rating[a] - log_rating[b], device))
            codes, quantisation_loss = quantiser(inputs(a, b))
            return mse_loss(residual(*codes.chunk(2)), value - expected) + quantisation_loss

        run_schedule(nn.ModuleList([quantiser, decoder]), loss, matchups, settings)
        codebook = quantiser.codebook
        table = to_array(residual(codebook.repeat_interleave(m, dim=0), codebook.repeat(m, 1)))
    table = table.reshape(m, m).astype(float)
    return quantiser.encoder.export(), to_array(codebook), (table - table.T) / 2
