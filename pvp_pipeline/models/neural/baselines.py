"""The paper's WinValue and PairWin networks.

    WinValue: minimise mean (value - expit(f(a)))^2
    PairWin:  minimise mean (value - expit(f(a, b)))^2

Section 4.2 of Lin et al. (2024).
"""

import torch
from torch import Tensor
from torch.nn.functional import mse_loss

from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.neural.layers import HIDDEN, Inputs, Mlp, training
from pvp_pipeline.models.neural.network import Network
from pvp_pipeline.models.neural.paper import run_schedule
from pvp_pipeline.settings import Settings

# Outside the paper's recipe, a short schedule at a higher rate keeps an evaluation to minutes.
_SHORT_RATE, _SHORT_STEPS = 0.002, 1000


def train_win_network(
    compositions: Compositions, matchups: Matchups, settings: Settings, *, sees_opponent: bool
) -> Network:
    """Log odds of winning, from a composition alone (WinValue) or from both sides (PairWin)."""
    with training(settings) as device:
        inputs = Inputs(compositions.vectors, device)
        network = Mlp(inputs.width * (1 + sees_opponent), *HIDDEN, 1).to(device)

        def loss(a: Array, b: Array, value: Tensor) -> Tensor:
            vectors = torch.cat([inputs(a), inputs(b)], dim=1) if sees_opponent else inputs(a)
            return mse_loss(torch.sigmoid(network(vectors)[:, 0]), value)

        if settings.recipe == "paper":
            run_schedule(network, loss, matchups, settings)
        else:
            run_schedule(
                network, loss, matchups, settings, rate=_SHORT_RATE, most_steps=_SHORT_STEPS
            )
    return network.export()
