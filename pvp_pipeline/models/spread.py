"""How far picks differ, learnt from their estimates, with room for one that stands apart.

    estimate ~ N(effect, noise),  effect ~ N(0, spread^2), or N(0, spread^2 + 0.5^2) for an outlier
    spread = 0 with some chance, and else half-t with 3 degrees of freedom (Gelman 2006)

The spread is averaged over, not fitted, so that a small sample cannot claim to know it.
"""

import numpy as np
from scipy.special import softmax

from pvp_pipeline.models.games.compositions import Array

# A judgement, in log odds: one pick in fifty is an outlier, by about twelve points.
_OUTLIER_CHANCE, _OUTLIER_SPREAD = 0.02, 0.5
_SPREADS = np.geomspace(0.005, 0.5, 30)


def prior_variances(estimate: Array, noise: Array, typical: float, alike_chance: float) -> Array:
    """For each effect, the variance of the normal prior that would shrink it as this model does.

    `typical` is the scale of the spread's prior, and `alike_chance` the prior chance that, outliers
    aside, the effects do not differ at all.
    """
    # The grid is even in logs, so each point stands for a width in proportion to itself.
    density = _SPREADS / (1 + (_SPREADS / typical) ** 2 / 3) ** 2
    chance = np.append(alike_chance, (1 - alike_chance) * density / density.sum())
    # Arrays run by spread, by whether the effect is an outlier, and by effect.
    variance = np.append(0, _SPREADS)[:, None, None] ** 2 + np.array([[0], [_OUTLIER_SPREAD**2]])
    total = variance + noise
    log_density = np.log([[1 - _OUTLIER_CHANCE], [_OUTLIER_CHANCE]])
    log_density = log_density - (np.log(total) + estimate**2 / total) / 2
    by_spread = softmax(np.log(chance) + np.logaddexp.reduce(log_density, axis=1).sum(axis=1))
    weight = by_spread[:, None, None] * softmax(log_density, axis=1)
    kept = (weight * variance / total).sum(axis=(0, 1))
    return noise * kept / (1 - kept)
