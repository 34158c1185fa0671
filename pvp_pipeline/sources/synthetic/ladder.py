"""A synthetic ladder: players who differ in skill, have mains, and may be matched by rating."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit

# Elo's usual scale, and a step that ladders commonly use.
_ELO_PER_LOGIT, _ELO_STEP, _ELO_START = 400 / np.log(10), 21, 1000
# A queue cannot always find the very nearest opponent.
_QUEUE_NOISE = 10
# In open play this share of the players meets at a time, the more active ones more often.
_PLAYING = 0.1


@dataclass(frozen=True)
class Habits:
    """`loyalty` is the share of games on a main; after a loss it is `after_loss`, if given.

    `off_main` is what a player loses on any other pick, and `knack` the spread of each player's own
    gift for each pick, both in log odds. `skill_by_main` is the spread between picks in how good
    their mains are.
    """

    players: int = 4000
    skill_spread: float = 1.0
    matchmaking: bool = True
    loyalty: float = 0.9
    after_loss: float | None = None
    off_main: float = 0.0
    knack: float = 0.0
    skill_by_main: float = 0.0
    team_size: int = 1


class Ladder:
    """It remembers its players and their ratings from one call of `play` to the next."""

    def __init__(self, seed: int, names: NDArray, habits: Habits) -> None:
        self._rng, self._names, self._habits = np.random.default_rng([seed, 105]), names, habits
        size = habits.players
        self._lure = self._rng.normal(0, habits.skill_by_main, len(names))
        # Picks differ in how many main them, so that being off one's main does not cancel out.
        self._popularity = self._rng.dirichlet(np.full(len(names), 8.0))
        self._id, self._main = np.arange(size), np.zeros(size, int)
        self._skill, self._elo = np.zeros((size, len(names))), np.zeros(size)
        self._activity, self._lost = np.zeros(size), np.zeros(size, bool)
        self.replace_players(1.0)

    def replace_players(self, share: float) -> None:
        rng, habits = self._rng, self._habits
        new = np.flatnonzero(rng.random(habits.players) < share)
        self._id[new] = self._id.max() + 1 + np.arange(len(new))
        self._main[new] = main = rng.choice(len(self._names), len(new), p=self._popularity)
        skill = rng.normal(self._lure[main], habits.skill_spread)[:, None]
        skill = skill + rng.normal(0, habits.knack, (len(new), len(self._names)))
        self._skill[new] = skill - habits.off_main * (np.arange(len(self._names)) != main[:, None])
        self._elo[new], self._activity[new] = _ELO_START, rng.normal(0, 1, len(new))

    def settle(self, log_strength: NDArray, games_each: int) -> None:
        for _ in range(games_each):
            self._round(log_strength)

    def play(self, log_strength: NDArray, games: int) -> pd.DataFrame:
        """Teams and their players are lists. The skills are ratings before the game."""
        rounds = [self._round(log_strength)]
        rounds += [self._round(log_strength) for _ in range(games // len(rounds[0][0]))]
        picks, ids, elo, won = (np.concatenate(each)[:games] for each in zip(*rounds, strict=True))
        columns = {}
        for side, letter in enumerate("ab"):
            seats = {"side": self._names[picks[:, side]], "player": ids[:, side].astype(str)}
            for name, values in seats.items():
                alone = self._habits.team_size == 1
                columns[f"{name}_{letter}"] = values[:, 0] if alone else values.tolist()
            columns[f"skill_{letter}"] = elo[:, side].round()
        return pd.DataFrame(columns | {"result": won * 1})

    def _round(self, log_strength: NDArray) -> tuple[NDArray, NDArray, NDArray, NDArray]:
        rng, habits, players = self._rng, self._habits, self._seated()
        after_loss = habits.loyalty if habits.after_loss is None else habits.after_loss
        loyal = rng.random(players.shape) < np.where(
            self._lost[players], after_loss, habits.loyalty
        )
        picks = np.where(
            loyal, self._main[players], rng.integers(len(self._names), size=loyal.shape)
        )
        # A team is as good as the mean of its players, and each pick adds its own strength.
        power = self._skill[players, picks].mean(axis=2) + log_strength[picks].sum(axis=2)
        won = rng.random(len(power)) < expit(power[:, 0] - power[:, 1])
        elo = self._elo[players].mean(axis=2)
        step = _ELO_STEP * (won - expit((elo[:, 0] - elo[:, 1]) / _ELO_PER_LOGIT))
        self._elo[players] += np.stack([step, -step], axis=1)[:, :, None]
        self._lost[players] = np.stack([~won, won], axis=1)[:, :, None]
        return picks, self._id[players], elo, won

    def _seated(self) -> NDArray:
        """Players by game, side and seat."""
        rng, habits, seats = self._rng, self._habits, 2 * self._habits.team_size
        if habits.matchmaking:
            queue = np.argsort(self._elo + rng.normal(0, _QUEUE_NOISE, habits.players))
        else:
            eager = np.argsort(-self._activity - rng.gumbel(size=habits.players))
            queue = rng.permutation(eager[: max(int(_PLAYING * habits.players), seats)])
        lobbies = queue[: len(queue) // seats * seats].reshape(-1, seats)
        return rng.permuted(lobbies, axis=1).reshape(-1, 2, habits.team_size)
