"""The default recipe's network term: what a team is worth beyond the sum of its elements.

    P(a beats b) = expit(linear logit + f(a) - f(b))

Our own variant of the rating network of Lin et al. (2024, equation 3): it starts at zero, only
corrects the linear fit, and minimises log loss with early stopping.
"""

from collections.abc import Callable

import numpy as np
import torch
from scipy.special import expit
from torch.nn.functional import binary_cross_entropy_with_logits
from torch.optim.adamw import adamw

from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.neural.layers import Inputs, Mlp, to_tensor, training
from pvp_pipeline.models.neural.network import Network
from pvp_pipeline.models.streams import Stream
from pvp_pipeline.settings import Settings

# Rules of thumb. A narrow network under strong decay has little room to memorise games.
_HIDDEN = (32, 32)
_BATCH = 1024
_RATE, _DECAY = 5e-3, 0.3
# Caps on time: 1,600 steps at most, and fewer once four checks in a row find nothing better.
_STEPS_PER_CHECK = 40
_MOST_CHECKS = 40
_PATIENCE = 4
_MOST_CHECKED_ROWS = 40_000


def train_rating_term(
    compositions: Compositions,
    train: Matchups,
    held_out: Matchups,
    linear_logit: Array,
    settings: Settings,
) -> Network | None:
    """Train on weighted matchups, keeping the step that held-out games like best.

    None where no step beats the linear term alone.
    """
    rng = np.random.default_rng([settings.seed, Stream.RATING_TERM])
    vectors = compositions.vectors
    checked = rng.permutation(np.flatnonzero(held_out.games))[:_MOST_CHECKED_ROWS]
    check = held_out.take(checked)
    check_a, check_b = vectors[check.a], vectors[check.b]
    cumulative, score = np.cumsum(train.games), train.score
    best, best_check = None, 0
    best_loss = check.log_loss(expit(linear_logit[checked])).sum()
    with training(settings) as device:
        inputs = Inputs(vectors, device)
        module = Mlp(inputs.width, *_HIDDEN, 1).to(device)
        torch.nn.init.zeros_(module.weights[-1])
        step = _adamw(list(module.parameters()))
        for number in range(_MOST_CHECKS):
            for _ in range(_STEPS_PER_CHECK):
                # Rows are drawn in proportion to their games, which weights them.
                rows = np.searchsorted(cumulative, rng.random(_BATCH) * cumulative[-1], "right")
                log_a, log_b = module(inputs(train.a[rows], train.b[rows]))[:, 0].chunk(2)
                logit = log_a - log_b + to_tensor(linear_logit[rows], device)
                value = to_tensor(score[rows] / train.games[rows], device)
                step(binary_cross_entropy_with_logits(logit, value))
            network = module.export()
            shift = (network(check_a) - network(check_b))[:, 0]
            loss = check.log_loss(expit(linear_logit[checked] + shift)).sum()
            if loss < best_loss:
                best, best_loss, best_check = network, loss, number
            elif number - best_check >= _PATIENCE:
                break
    return best


def _adamw(weights: list[torch.Tensor]) -> Callable[[torch.Tensor], None]:
    """One step down a loss. `torch.optim.AdamW` would import torch's compiler, for two seconds."""
    means, squares = ([torch.zeros_like(each) for each in weights] for _ in range(2))
    steps = [torch.zeros((), device=each.device) for each in weights]

    def step(loss: torch.Tensor) -> None:
        gradients = list(torch.autograd.grad(loss, weights))
        with torch.no_grad():
            adamw(
                weights, gradients, means, squares, [], steps, fused=True, amsgrad=False,
                beta1=0.9, beta2=0.999, lr=_RATE, weight_decay=_DECAY, eps=1e-8, maximize=False,
            )  # fmt: skip

    return step
