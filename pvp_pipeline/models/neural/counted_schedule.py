"""The `counted` recipe's schedule: how long to train, on what, and which state to keep.

    batch = min(pairs, 2048),  steps = max(300, 15 passes over the pairs, sqrt(games))

Adam (Kingma and Ba 2015) with a rate falling to zero, as in the paper. The sizes are our own.
"""

import math
from collections.abc import Callable
from copy import deepcopy

import numpy as np
import torch
from torch import Tensor, nn

from pvp_pipeline.models.games.compositions import Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.neural.counted_pairs import Pairs
from pvp_pipeline.models.neural.layers import descend
from pvp_pipeline.models.streams import Stream
from pvp_pipeline.settings import Settings

_BATCH = 2048
_RATE = 0.001
_PASSES = 15
_LEAST_STEPS = 300
_CHECKS = 50
CB = EN = 1
_PARTS = 10
_LEAST_HELD_OUT = 200


class Schedule:
    def __init__(self, compositions: Compositions, matchups: Matchups, settings: Settings) -> None:
        self._rng = np.random.default_rng([settings.seed, Stream.SCHEDULE])
        self.trained = self.judged = Pairs.of(matchups)
        if compositions.has_teams:
            held_out = matchups.folds(settings.seed, _PARTS)[0]
            rest = matchups.without(held_out)
            if min(held_out.games.sum(), rest.games.sum()) >= _LEAST_HELD_OUT:
                self.trained, self.judged = Pairs.of(rest), Pairs.of(held_out)
        self.steps = max(
            _LEAST_STEPS,
            math.ceil(_PASSES * len(self.trained) / _BATCH),
            math.isqrt(int(matchups.games.sum())),
        )

    def run(
        self, module: nn.Module, loss: Callable[[Pairs], Tensor], error: Callable[[Pairs], float]
    ) -> float:
        """Leave `module` in the state whose `error` was least."""
        least, best = error(self.judged), deepcopy(module.state_dict())
        every = self.steps // _CHECKS
        self.trace = []
        rates = [
            ([w], _RATE * (CB if "codebook" in n else EN if "encoder" in n else 1))
            for n, w in module.named_parameters()
        ]
        for step in descend(
            rates, lambda _: loss(self.trained.batch(_BATCH, self._rng)), self.steps
        ):
            if (self.steps - 1 - step) % every == 0:
                now = error(self.judged)
                self.trace.append(now)
                if now < least:
                    least, best = now, deepcopy(module.state_dict())
        module.load_state_dict(best)
        return least
