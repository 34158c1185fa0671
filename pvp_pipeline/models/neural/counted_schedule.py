"""The `counted` recipe's schedule: how long to train, on what, and which state to keep.

    batch = min(pairs, 2048)
    steps = max(300, min(sqrt(games), 2000), 15 * pairs / batch)

A mean's error falls as 1 / sqrt(games), so more games hold finer counters, which take longer to
fit. Adam (Kingma and Ba 2015) with a falling rate is the paper's; the sizes are our rules of thumb.
"""

import math
from collections.abc import Callable
from copy import deepcopy

import numpy as np
from torch import Tensor, nn

from pvp_pipeline.models.games.compositions import Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.neural.counted_pairs import Pairs
from pvp_pipeline.models.neural.layers import descend
from pvp_pipeline.models.streams import Stream
from pvp_pipeline.settings import Settings

# Holds every pair of up to 63 compositions, whose gradient is then exact.
_MOST_BATCH = 2048
# Four times the paper's rate, since a batch holds at least eight times the games, or all of them.
RATE = 0.001
# Every layer of the encoder moves its output, so at one rate it outruns the codes and the
# categories merge again.
_CODEBOOK_RATE = 10 * RATE
# Even three compositions take about 100 steps to part and 100 more to settle.
_LEAST_STEPS = 300
# Published counts can hold hundreds of millions of games, in no more pairs than a small file.
_MOST_STEPS_FOR_GAMES = 2000
# Where pairs seldom recur, held-out error has stopped falling by then.
_PASSES = 15
# A good state can last a few dozen steps, and a check costs about one.
_CHECKS = 50
# A tenth is enough to choose among 50 states, unless it is under 200 games.
_PARTS, _LEAST_HELD_OUT = 10, 200


def step_count(pairs: int, games: int) -> int:
    for_games = min(math.isqrt(games), _MOST_STEPS_FOR_GAMES)
    return max(_LEAST_STEPS, for_games, math.ceil(_PASSES * pairs / _MOST_BATCH))


def run_counted_schedule(
    module: nn.Module,
    loss: Callable[[Pairs], Tensor],
    error: Callable[[Pairs], float],
    compositions: Compositions,
    matchups: Matchups,
    settings: Settings,
    rate: float = RATE,
) -> None:
    """Descend on `loss`, and leave `module` in the state whose `error` was least.

    The quantiser's losses are no part of `error`: they are least when all share one code.
    """
    trained, judged = _split(compositions, matchups, settings.seed)
    steps = step_count(len(trained), int(matchups.games.sum()))
    rng = np.random.default_rng([settings.seed, Stream.SCHEDULE])
    rates = [
        ([weights], _CODEBOOK_RATE if name.endswith("codebook") else rate)
        for name, weights in module.named_parameters()
    ]
    least, best = error(judged), deepcopy(module.state_dict())
    for step in descend(rates, lambda _: loss(trained.batch(_MOST_BATCH, rng)), steps):
        # Counted from the end, so that the last state is among those checked.
        if (steps - 1 - step) % (steps // _CHECKS) == 0 and (now := error(judged)) < least:
            least, best = now, deepcopy(module.state_dict())
    module.load_state_dict(best)


def _split(compositions: Compositions, matchups: Matchups, seed: int) -> tuple[Pairs, Pairs]:
    """The games to train on and to judge by. A network can learn teams' results by heart."""
    if compositions.has_teams:
        held_out = matchups.folds(seed, _PARTS)[0]
        rest = matchups.without(held_out)
        if min(held_out.games.sum(), rest.games.sum()) >= _LEAST_HELD_OUT:
            return Pairs.of(rest), Pairs.of(held_out)
    pairs = Pairs.of(matchups)
    return pairs, pairs
