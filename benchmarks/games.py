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


@dataclass(frozen=True)
class TeamGame:
    """A 5v5 game where nearly every team is new."""

    effect: NDArray
    synergy: NDArray
    counter: NDArray

    @classmethod
    def random(cls, seed: int, elements: int, pairs: int, strength: float = 0.6) -> "TeamGame":
        """For each n below `pairs`, elements 4n and 4n+1 have synergy, and 4n+2 counters 4n+3."""
        synergy, counter = np.zeros((2, elements, elements))
        first = 4 * np.arange(pairs)
        synergy[first, first + 1] = counter[first + 2, first + 3] = strength
        effect = np.random.default_rng([seed, 104]).normal(0, 0.1, elements)
        return cls(effect, synergy, counter - counter.T)

    @property
    def names(self) -> NDArray:
        return np.array([f"champion{n:03}" for n in range(len(self.effect))], object)

    def win(self, a: NDArray, b: NDArray) -> NDArray:
        own_a, own_b = (
            self.effect[t].sum(axis=1) + self.synergy[t[:, :, None], t[:, None]].sum(axis=(1, 2))
            for t in (a, b)
        )
        return expit(own_a - own_b + self.counter[a[:, :, None], b[:, None]].sum(axis=(1, 2)))

    def matches(self, seed: int, games: int) -> pd.DataFrame:
        """With the true win value in `truth`."""
        rng, size, frames = np.random.default_rng([seed, 104]), len(self.effect), []
        rng.normal(size=size)  # the draws that made the effects
        for start in range(0, games, 100_000):
            draws = rng.random((min(100_000, games - start), size))
            picks = rng.permuted(np.argpartition(draws, 10, axis=1)[:, :10], axis=1)
            teams = picks[:, :5], picks[:, 5:]
            truth = self.win(*teams)
            side_a, side_b = (list(map("+".join, self.names[team].tolist())) for team in teams)
            result = (rng.random(len(truth)) < truth) * 1
            frames.append(
                pd.DataFrame({"side_a": side_a, "side_b": side_b, "result": result, "truth": truth})
            )
        return pd.concat(frames, ignore_index=True)


def role_matches(seed: int, games: int, roles: int = 3, each: int = 8) -> pd.DataFrame:
    """A team game with a column per role, and a banned pick in `ban`.

    Pick n belongs in role n // `each`, and costs 15 points in the twentieth of games that it spends
    elsewhere. Pick 0 beats pick 1 in their lane, and the last pick is nearly always banned.
    """
    rng, size = np.random.default_rng([seed, 112]), roles * each
    ban = np.where(rng.random(games) < 0.9, size - 1, rng.integers(size, size=games))
    home = np.arange(size) // each
    taken, seats = np.arange(size) == ban[:, None], np.zeros((games, 2, roles), int)
    for side, role in np.ndindex(2, roles):
        liking = np.log(np.where(home == role, 1, 0.025)) + rng.gumbel(size=(games, size))
        seats[:, side, role] = np.where(taken, -np.inf, liking).argmax(axis=1)
        taken[np.arange(games), seats[:, side, role]] = True
    effect = rng.normal(0, 0.1, size)
    power = (effect[seats] - 0.6 * (home[seats] != np.arange(roles))).sum(axis=2)
    lane = ((seats == 0) & (seats[:, ::-1] == 1)).sum(axis=2)
    won = rng.random(games) < expit((power + 0.8 * lane) @ [1, -1])
    names = np.array([f"champion{n:02}" for n in range(size)], object)
    columns = {f"{'ab'[s]}{r}": names[seats[:, s, r]] for s, r in np.ndindex(2, roles)}
    return pd.DataFrame(columns | {"ban": names[ban], "result": won * 1})


def team_matches(
    seed: int, games: int, elements: int = 136, pairs: int = 0, strength: float = 0.6
) -> pd.DataFrame:
    return TeamGame.random(seed, elements, pairs, strength).matches(seed, games)


def patched_matches(patches: int, games: int = 20_000) -> pd.DataFrame:
    """A 12-hero game with a ring of counters, rebalanced in every patch."""
    duels = (Duel.random(seed, 12).with_ring(3, 0.05) for seed in range(patches))
    return pd.concat(duel.matches(n, games).assign(patch=f"1.{n}") for n, duel in enumerate(duels))
