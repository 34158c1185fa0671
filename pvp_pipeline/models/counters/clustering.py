"""Group recurring compositions directly, by how they fare against the others.

    maximise sum over cells of total^2 / (games + prior)

`total` is a cell's summed residual, so this minimises the loss in equation 9 of Lin et al. (2024)
with a ridge penalty on the cells. The search is our own heuristic: a spectral start, alternation
as in k-means, then single moves as in Hartigan and Wong (1979).
"""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from pvp_pipeline.models.counters.kmeans import kmeans
from pvp_pipeline.models.counters.residuals import Residuals
from pvp_pipeline.models.counters.spectrum import leading_directions
from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.neural.network import nearest

# A rule of thumb. Directions come in twos, so this is room for eight cycles of counters.
_DIRECTIONS = 16
# A cap on time, for a refinement that has not stalled sooner.
_ROUNDS = 25
# Pseudo-games in each cell while clustering, so that no category forms around a lucky few games.
_CELL_PRIOR = 10.0
# Caps time and memory: scoring single moves takes arrays of units x k x k.
_MOST_EXACT_MOVES = 200_000
# A cap on time. With more units, each start gets a short trial, and only the best is refined.
_MOST_REFINED_IN_FULL, _TRIAL_ROUNDS = 5_000, 3
# Where units meet few others, as decks do, sparse sums spare each a row of every category.
_MOST_SPARSE = 0.5
# A mover's games cost several times as much to shift as to count afresh.
_MOST_MOVED = 0.15
# Below this many sums, counting afresh costs less than finding the movers' own.
_LEAST_SUMS_TO_SHIFT = 20_000
# A share of the mean games, added to each unit's so that rare units' noise is not magnified.
_WEIGHT_PRIOR = 0.1
# Random moves may never settle, so two rounds in a row that add under 0.2% end the alternation.
_PROGRESS = 1.002
# A share of the score. A move that adds less is not worth another round.
_LEAST_MOVE = 1e-4


class Clustering:
    """Finds the categories whose table explains the most of the residuals.

    `unit` maps each composition to what gets a category: itself, or its team in any context.
    """

    def __init__(self, residuals: Residuals, unit: Array, rng: np.random.Generator) -> None:
        self._unit, self._rng, self._size = unit, rng, int(unit.max(initial=0)) + 1
        ends, shape = (unit[residuals.a], unit[residuals.b]), (self._size, self._size)
        games, total = (
            sparse.csr_array((values, ends), shape) for values in (residuals.games, residuals.total)
        )
        games, total = games + games.T, total - total.T
        self._sums = sparse.hstack([total, games], format="csr")
        self._weight = games.sum(axis=1)
        self._profile = self._profiles(total)

    def categories(self, k: int, starts: int) -> Array:
        """The best of several spectral starts, each refined. One label per composition."""
        if k >= self._size:
            return self._unit
        begun: Iterable[Array] = (self._start(k) for _ in range(starts))
        if self._size > _MOST_REFINED_IN_FULL:
            tried = (self._alternate(labels, k, _TRIAL_ROUNDS) for labels in begun)
            begun = [max(tried, key=lambda trial: trial[1])[0]]
        best, best_score = np.zeros(self._size, np.int64), -np.inf
        for start in begun:
            labels, score = self._alternate(start, k, _ROUNDS)
            if self._size * k * k <= _MOST_EXACT_MOVES:
                labels, score = self._move_singly(labels, k)
            if score > best_score:
                best, best_score = labels, score
        return best[self._unit]

    def _start(self, k: int) -> Array:
        return nearest(self._profile, kmeans(self._profile, self._weight, k, self._rng))

    def _profiles(self, total: sparse.csr_array) -> Array:
        """Each unit's residuals against the field, in the few directions that matter most."""
        scale = 1 / np.sqrt(self._weight + _WEIGHT_PRIOR * self._weight.mean() + 1)
        matrix = sparse.csr_array(total * scale[:, None] * scale)
        vectors, strength = leading_directions(matrix, _DIRECTIONS, self._rng)
        # Squaring the strengths plays down the directions that are only noise.
        return vectors * scale[:, None] * (strength / max(strength.max(), 1e-12)) ** 2

    def _against(self, labels: Array, k: int) -> Array | sparse.csr_array:
        """Each unit's residuals against each of the k categories, then its games against each."""
        sums = self._sums
        # Columns are relabelled by category. Those that now coincide add up wherever they are used.
        columns = np.concatenate([labels, labels + k]).astype(sums.indices.dtype).take(sums.indices)
        against = sparse.csr_array((sums.data, columns, sums.indptr), (self._size, 2 * k))
        return against.toarray() if sums.nnz > _MOST_SPARSE * self._size * 2 * k else against

    def _after_moves(
        self, against: Array | sparse.csr_array, before: Array, after: Array, k: int
    ) -> Array | sparse.csr_array:
        """`against` for new labels. Where few units moved, only their games are counted again."""
        moved = np.flatnonzero(before != after)
        quicker = len(moved) < _MOST_MOVED * self._size and self._sums.nnz > _LEAST_SUMS_TO_SHIFT
        if not (quicker and isinstance(against, np.ndarray)):
            return self._against(after, k)
        rows = self._sums[moved]
        is_games = rows.indices >= self._size
        # A mover's row, seen from its opponents' side, where residuals have the other sign.
        values = np.where(is_games, rows.data, -rows.data)
        first = rows.indices.astype(np.int64) * (2 * k) - is_games * (against.size - k)
        entries = np.diff(rows.indptr)
        np.subtract.at(against.reshape(-1), first + before[moved].repeat(entries), values)
        np.add.at(against.reshape(-1), first + after[moved].repeat(entries), values)
        return against

    def _alternate(self, labels: Array, k: int, rounds: int) -> tuple[Array, float]:
        """Refit the table, then move a random half of the units that want to; and repeat."""
        best, best_score, stalled = labels, -np.inf, 0
        against = self._against(labels, k)
        for left in reversed(range(rounds)):
            cell_total, cell_games = np.hsplit(_summed_by(labels, against, k), 2)
            table = cell_total / (cell_games + _CELL_PRIOR)
            score = float((table * cell_total).sum())
            stalled = 0 if score > best_score * _PROGRESS else stalled + 1
            if score > best_score:
                best, best_score = labels, score
            if stalled > 1 or not left:
                break
            wanted = (against @ np.vstack([2 * table.T, -(table.T**2)])).argmax(axis=1)
            if (wanted == labels).all():
                break
            after = np.where(self._rng.random(self._size) < 0.5, wanted, labels)
            against, labels = self._after_moves(against, labels, after, k), after
        return best, best_score

    def _move_singly(self, labels: Array, k: int) -> tuple[Array, float]:
        """Make the moves that help most, allowing for each unit's own pull on the table.

        Alternation cannot see these: in a small category a unit always agrees with itself.
        """
        labels, units = labels.copy(), np.arange(self._size)
        against = self._against(labels, k)
        for _ in range(_ROUNDS):
            dense = against if isinstance(against, np.ndarray) else against.toarray()
            total, games = np.hsplit(dense, 2)
            cells, counts = np.hsplit(_summed_by(labels, against, k), 2)
            counts = counts + _CELL_PRIOR
            explained = cells**2 / counts
            left = (cells[labels] - total) ** 2 / (counts[labels] - games) - explained[labels]
            left[units, labels] = 0
            joined = cells + total[:, None]  # units x k x k, so the rest is done in place
            joined *= joined
            joined /= counts + games[:, None]
            joined -= explained
            joined[:, np.arange(k), np.arange(k)] = 0
            # The cell between the old category and the new changes from both ends at once.
            shared = (cells[labels] - total - total[units, labels, None]) ** 2 / (
                counts[labels] - games + games[units, labels, None]
            ) - explained[labels]
            gain = left.sum(axis=1, keepdims=True) - left + shared
            gain += joined.sum(axis=2) - joined[units, :, labels]
            gain[units, labels] = 0
            score = float(explained.sum())
            before = labels.copy()
            if not _move_apart(labels, gain, least=_LEAST_MOVE * score + 1e-12):
                break
            against = self._after_moves(against, before, labels, k)
        return labels, score


def _summed_by(labels: Array, rows: Array | sparse.csr_array, k: int) -> Array:
    """The sum of the rows that have each label."""
    if isinstance(rows, np.ndarray):
        member = np.ones(len(labels)), labels, np.arange(len(labels) + 1)
        return sparse.csc_array(member, (k, len(labels))) @ rows
    width = rows.shape[1]
    cells = np.repeat(labels * width, np.diff(rows.indptr)) + rows.indices
    return np.bincount(cells, rows.data, k * width).reshape(k, width)


def _move_apart(labels: Array, gain: Array, least: float) -> bool:
    """Apply the best moves that share no category, since those barely affect each other."""
    target, best = gain.argmax(axis=1), gain.max(axis=1)
    touched: set[int] = set()
    for unit in np.argsort(-best)[: int((best > least).sum())]:
        ends = {int(labels[unit]), int(target[unit])}
        if not ends & touched:
            touched |= ends
            labels[unit] = target[unit]
    return bool(touched)
