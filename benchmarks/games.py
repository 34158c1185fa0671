"""Synthetic games with known truths, shared by the benchmarks and their quick versions in tests."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit


@dataclass(frozen=True)
class Duel:
    """A one-pick game: a log rating each, and an edge in win value between each two."""

    log_rating: NDArray
    edge: NDArray

    @classmethod
    def random(cls, seed: int, size: int = 45, spread: float = 0.1) -> "Duel":
        log_rating = np.random.default_rng([seed, 100]).normal(0, spread, size)
        return cls(log_rating - log_rating.mean(), np.zeros((size, size)))

    @property
    def names(self) -> NDArray:
        return np.array([f"hero{n:02}" for n in range(len(self.log_rating))], object)

    def with_ring(self, categories: int, strength: float) -> "Duel":
        """Each category beats the next, and the last beats the first."""
        kind = np.arange(len(self.log_rating)) % categories
        step = (kind - kind[:, None]) % categories
        return replace(self, edge=strength * ((step == 1) * 1.0 - (step == categories - 1)))

    def with_random_counters(self, seed: int, strength: float) -> "Duel":
        edge = np.triu(np.random.default_rng([seed, 101]).normal(0, strength, self.edge.shape), 1)
        return replace(self, edge=edge - edge.T)

    def win(self, a: NDArray, b: NDArray, shift: NDArray | float = 0.0) -> NDArray:
        return expit(self.log_rating[a] - self.log_rating[b] + shift) + self.edge[a, b]

    def matches(self, seed: int, games: int, side: float = 0.0) -> pd.DataFrame:
        rng = np.random.default_rng([seed, 102])
        a, b = rng.integers(len(self.log_rating), size=(2, games))
        return self.played(rng, a, b, side)

    def played(
        self, rng: np.random.Generator, a: NDArray, b: NDArray, shift: NDArray | float = 0.0
    ) -> pd.DataFrame:
        sides = {
            column: pd.Categorical.from_codes(picks, self.names)
            for column, picks in (("side_a", a), ("side_b", b))
        }
        return pd.DataFrame({**sides, "result": (rng.random(len(a)) < self.win(a, b, shift)) * 1})

    def series(self, seed: int, count: int, length: int) -> pd.DataFrame:
        """Series in which the picks stay and one player, by chance, is the better throughout."""
        rng = np.random.default_rng([seed, 103])
        a, b = np.repeat(rng.integers(len(self.log_rating), size=(2, count)), length, axis=1)
        form = np.repeat(rng.normal(0, 1.2, count), length)
        return self.played(rng, a, b, form).assign(series=np.repeat(np.arange(count), length))


def team_matches(
    seed: int, games: int, elements: int = 136, pairs: int = 0, strength: float = 0.6
) -> pd.DataFrame:
    """5v5 games where nearly every team is new, with the true win value in `truth`.

    For each n below `pairs`, elements 4n and 4n+1 have synergy, and 4n+2 counters 4n+3.
    """
    rng = np.random.default_rng([seed, 104])
    effect = rng.normal(0, 0.1, elements)
    synergy, counter = np.zeros((2, elements, elements))
    first = 4 * np.arange(pairs)
    synergy[first, first + 1] = counter[first + 2, first + 3] = strength
    counter -= counter.T
    names, frames = np.array([f"champion{n:03}" for n in range(elements)], object), []
    for start in range(0, games, 100_000):
        draws = rng.random((min(100_000, games - start), elements))
        picks = rng.permuted(np.argpartition(draws, 10, axis=1)[:, :10], axis=1)
        a, b = picks[:, :5], picks[:, 5:]
        own_a, own_b = (
            effect[t].sum(axis=1) + synergy[t[:, :, None], t[:, None]].sum(axis=(1, 2))
            for t in (a, b)
        )
        truth = expit(own_a - own_b + counter[a[:, :, None], b[:, None]].sum(axis=(1, 2)))
        side_a, side_b = (list(map("+".join, names[team].tolist())) for team in (a, b))
        result = (rng.random(len(truth)) < truth) * 1
        frames.append(
            pd.DataFrame({"side_a": side_a, "side_b": side_b, "result": result, "truth": truth})
        )
    return pd.concat(frames, ignore_index=True)


def patched_matches(patches: int, games: int = 20_000) -> pd.DataFrame:
    """A 12-hero game with a ring of counters, rebalanced in every patch."""
    duels = (Duel.random(seed, 12).with_ring(3, 0.05) for seed in range(patches))
    return pd.concat(duel.matches(n, games).assign(patch=f"1.{n}") for n, duel in enumerate(duels))
