"""How much players differ, learnt from the games.

    slope[k] = (|u_k|^2 - E |u_k|^2) / (2 v_k^2)
    curvature[k, l] = f_k' P f_l / 2,  f_k = Z_k u_k / v_k

Restricted maximum likelihood by average information (Gilmour, Thompson and Cullis 1995) on the
linearised model. u_k are the fitted effects of one kind, v_k their variance, and P takes values to
their weighted residuals. The expectation is simulated, as in BOLT-REML (Loh et al. 2015).
"""

from dataclasses import replace

import numpy as np

from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.players.mixed import Mixed

# Caps time. This many games give each variance to within a tenth or so.
_MOST_ROWS = 50_000
# The simulation adds a quarter to the variances' own sampling variance.
_SIMULATIONS = 4
_MOST_ROUNDS = 8
# A step this small, in squared standard errors, is lost in the noise.
_SETTLED = 1.0
# In squared log odds: from a spread of a quarter of a point to far beyond any ladder's.
_LEAST, _START, _MOST = 1e-4, 0.1, 9.0
# Each round may move a variance by at most this factor, since the curvature is only local.
_STRIDE = 6.0


def learn_variances(whole: Mixed, rng: np.random.Generator) -> Array:
    model = _sample(whole, rng)
    kind, kinds, z = model.random.kind, model.random.kinds, model.random.matrix
    # A team's id fills every seat, so its column is larger and its effect smaller.
    sizes = np.bincount(kind, z.multiply(z).sum(axis=0), kinds)
    model.variances = _START * np.minimum(z.shape[0] / np.maximum(sizes, 1), 1)
    noise = rng.standard_normal((z.shape[0], _SIMULATIONS))
    drawn = rng.standard_normal((len(kind), _SIMULATIONS))
    for _ in range(_MOST_ROUNDS if len(kind) else 0):
        model.fit(most_steps=2)
        weight, variances = model.row_weight() + 1e-12, model.variances
        simulated = z @ (drawn * np.sqrt(variances[kind, None])) + noise / np.sqrt(weight[:, None])
        working = z @ (np.eye(kinds)[kind] * (model.effects / variances[kind])[:, None])
        values = np.hstack([simulated, working])
        fitted = model.solve(weight, model.scores(weight[:, None] * values))
        expected = (fitted[len(model.prior) :, :_SIMULATIONS] ** 2).mean(axis=1)
        slope = np.bincount(kind, model.effects**2 - expected, kinds) / (2 * variances**2)
        fitted = fitted[:, _SIMULATIONS:]
        left = working - model.logit(fitted)
        curvature = left.T @ (weight[:, None] * left) + fitted.T @ (
            model.precision[:, None] * fitted
        )
        step = _bounded_step(variances, slope, curvature / 2)
        model.variances = variances + step
        if step @ curvature @ step / 2 < _SETTLED:
            break
    return model.variances


def _bounded_step(variances: Array, slope: Array, curvature: Array) -> Array:
    """Newton's step, by coordinate ascent so that each variance keeps within its bounds."""
    low, high = (np.clip(variances * f, _LEAST, _MOST) - variances for f in (1 / _STRIDE, _STRIDE))
    step = np.zeros(len(variances))
    for k in np.tile(np.flatnonzero(np.diag(curvature) > 0), 50):
        wanted = step[k] + (slope[k] - curvature[k] @ step) / curvature[k, k]
        step[k] = np.clip(wanted, low[k], high[k])
    return step


def _sample(whole: Mixed, rng: np.random.Generator) -> Mixed:
    """Whole players, not single games: thinning each one's games would hide how they differ."""
    z, size = whole.random.matrix, len(whole.matchups)
    if size <= _MOST_ROWS or not z.nnz:
        return whole
    ticket = np.full(size, np.inf)
    held = np.flatnonzero(np.diff(z.indptr))
    ticket[held] = np.minimum.reduceat(rng.random(z.shape[1])[z.indices], z.indptr[held])
    rows = np.sort(np.argpartition(ticket, _MOST_ROWS)[:_MOST_ROWS])
    matchups, used = whole.matchups.take(rows), whole.fixed.rows[rows]
    columns = np.unique(used.indices)
    fixed = replace(whole.fixed, rows=used[:, columns], expansion=whole.fixed.expansion[columns])
    random = replace(whole.random, matrix=z[rows]).pruned(matchups.games)
    return Mixed(fixed, random, matchups, whole.prior)
