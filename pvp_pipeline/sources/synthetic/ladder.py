"""Synthetic play: players who differ in skill, with habits that combine freely."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit

# Elo's usual scale, and a step that ladders commonly use.
_ELO_PER_LOGIT, _ELO_STEP, _ELO_START = 400 / np.log(10), 21, 1000
# A queue cannot always find the very nearest opponent.
_QUEUE_NOISE = 10
# How many picks, the last in the list, players take for answers.
ANSWERS = 4

# The picks, player ids, ratings before the game and results of games played side by side.
Played = tuple[NDArray, NDArray, NDArray, NDArray]


@dataclass(frozen=True)
class Habits:
    """How a population plays. Skills and costs are in log odds; a cost may be given per pick."""

    # Who plays
    players: int = 4000
    skill_spread: float = 1.0
    skill_by_main: float = 0.0  # the spread between picks in how good their mains are
    knack: float = 0.0  # the spread of each player's own gift for each pick
    drift: float = 0.0  # the spread of the change in a player's skill from game to game
    rage_quit: float = 0.0  # the chance that a loser leaves for good, and someone new joins

    # Who meets whom
    matchmaking: bool = True
    playing: float = 0.1  # without matchmaking, the share of players in a round
    activity_spread: float = 1.0  # how much more often some are among them
    team_size: int = 1
    premade: bool = False  # teams stay together, under one id
    wins_needed: int = 1  # 2 is a best of three
    lives: int | None = None  # a round is a tournament, with picks fixed; 2 is double elimination

    # What they pick
    loyalty: float = 0.9  # the share of picks that are the player's main
    after_loss: float | None = None  # that share after a loss
    second_main: float = 0.0  # the share of those picks that go to a second main
    popularity: float = 0.0  # picks are taken in proportion to 1 / rank^popularity
    win_stay: float = 0.0  # the last pick is kept this often after a win,
    lose_stay: float = 0.0  # and this often after a loss
    counter_picking: float = 0.0  # the chance that a loser turns to an answer
    patience: int | None = None  # losses running after which a player takes a new main
    drafted: bool = False  # no pick appears twice in a team
    bans: int = 0  # in each match, of the popular picks more often

    # What practice is worth
    off_main: float | NDArray = 0.0  # the cost of playing a pick that is not one's main
    learning: float | NDArray = 0.0  # the cost of a first game on a pick,
    half_life: float = 7.0  # which halves in this many games

    # What is recorded
    crawled: float = 1.0  # the games of this share of players, who end with the best ratings


class Ladder:
    """It remembers its players and their ratings from one call of `play` to the next."""

    def __init__(self, seed: int, names: NDArray, habits: Habits) -> None:
        self._rng, self._names, self._habits = np.random.default_rng([seed, 105]), names, habits
        size, picks = habits.players, len(names)
        self._skill_by_main = self._rng.normal(0, habits.skill_by_main, picks)
        # Picks differ in how many main them, so that being off one's main does not cancel out.
        self._mains = self._rng.dirichlet(np.full(picks, 8.0))
        self._popularity = None
        if habits.popularity:
            weight = np.arange(1, picks + 1) ** -float(habits.popularity)
            self._mains = self._popularity = weight / weight.sum()
        self._id, self._main = np.arange(size), np.zeros(size, int)
        self._last_pick, self._losses_running = np.zeros(size, int), np.zeros(size, int)
        self._skill, self._games_on = np.zeros((size, picks)), np.zeros((size, picks), np.float32)
        self._elo, self._activity = np.zeros(size), np.zeros(size)
        self.replace_players(1.0)

    def replace_players(self, share: float) -> None:
        """Replace this share of the players by new ones."""
        self._replace(np.flatnonzero(self._rng.random(self._habits.players) < share))

    def release(self, pick: int, share: float) -> None:
        """Make a pick new: nobody has played it, and this share of the players take it as main."""
        self._games_on[:, pick] = 0
        others = np.delete(np.arange(len(self._names)), pick)
        self._main[self._main == pick] = self._rng.choice(others, (self._main == pick).sum())
        self._main[self._rng.random(len(self._main)) < share] = pick

    def settle(self, log_strength: NDArray, rounds: int) -> None:
        """Play some rounds unrecorded, so that ratings and practice build up."""
        for _ in range(rounds):
            self._round(log_strength)

    def play(self, log_strength: NDArray, games: int) -> pd.DataFrame:
        """Games in the order played. Teams and their players are lists, and the skills are ratings
        before the game. A crawl keeps only some of the `games`."""
        played: list[Played] = []
        while sum(len(each[0]) for each in played) <= games:
            played += self._round(log_strength)
        picks, ids, elo, won = (np.concatenate(each)[:games] for each in zip(*played, strict=True))
        if self._habits.crawled < 1:
            picks, ids, elo, won = self._crawl((picks, ids, elo, won))
        if self._habits.premade:
            ids = ids[:, :, :1]
        columns = {}
        for side, letter in enumerate("ab"):
            seats = {"side": self._names[picks[:, side]], "player": ids[:, side].astype(str)}
            for name, values in seats.items():
                alone = values.shape[1] == 1
                columns[f"{name}_{letter}"] = values[:, 0] if alone else values.tolist()
            columns[f"skill_{letter}"] = elo[:, side].round()
        return pd.DataFrame(columns | {"result": won * 1})

    def _replace(self, new: NDArray) -> None:
        rng, habits = self._rng, self._habits
        self._id[new] = self._id.max() + 1 + np.arange(len(new))
        main = rng.choice(len(self._names), len(new), p=self._mains)
        self._main[new], self._last_pick[new], self._losses_running[new] = main, main, 0
        skill = rng.normal(self._skill_by_main[main], habits.skill_spread)[:, None]
        self._skill[new] = skill + rng.normal(0, habits.knack, (len(new), len(self._names)))
        self._games_on[new] = 0
        self._games_on[new, main] = np.inf
        self._elo[new] = _ELO_START
        self._activity[new] = rng.normal(0, habits.activity_spread, len(new))

    def _round(self, log_strength: NDArray) -> list[Played]:
        habits, players = self._habits, self._seated()
        picks = self._choose(players)
        matches = self._tournament if habits.lives else self._series
        played = list(matches(players, picks, log_strength))
        if habits.rage_quit:
            losers = players[self._losses_running[players] > 0]
            self._replace(losers[self._rng.random(len(losers)) < habits.rage_quit])
        return played

    def _seated(self) -> NDArray:
        """Players by game, side and seat."""
        rng, habits = self._rng, self._habits
        party = habits.team_size if habits.premade else 1
        parties = np.arange(habits.players // party * party).reshape(-1, party)
        per_game = 2 * habits.team_size // party
        if habits.matchmaking:
            rating = self._elo[parties].mean(axis=1)
            queue = np.argsort(rating + rng.normal(0, _QUEUE_NOISE, len(parties)))
        else:
            eager = np.argsort(-self._activity[parties[:, 0]] - rng.gumbel(size=len(parties)))
            queue = rng.permutation(eager[: max(int(habits.playing * len(parties)), per_game)])
        lobbies = queue[: len(queue) // per_game * per_game].reshape(-1, per_game)
        return parties[rng.permuted(lobbies, axis=1)].reshape(-1, 2, habits.team_size)

    def _choose(self, players: NDArray) -> NDArray:
        rng, habits, lost = self._rng, self._habits, self._losses_running[players] > 0
        after_loss = habits.loyalty if habits.after_loss is None else habits.after_loss
        loyal = rng.random(players.shape) < np.where(lost, after_loss, habits.loyalty)
        picks = np.where(loyal, self._main[players], self._any_picks(players.shape))
        if habits.second_main:
            second = loyal & (rng.random(players.shape) < habits.second_main)
            picks = np.where(second, (picks + self._id[players]) % len(self._names), picks)
        if habits.win_stay or habits.lose_stay:
            stays = rng.random(players.shape) < np.where(lost, habits.lose_stay, habits.win_stay)
            picks = np.where(stays, self._last_pick[players], picks)
        return self._legal(picks if habits.wins_needed > 1 else self._answered(players, picks))

    def _any_picks(self, shape: tuple[int, ...]) -> NDArray:
        return self._rng.choice(len(self._names), shape, p=self._popularity)

    def _answered(self, players: NDArray, picks: NDArray) -> NDArray:
        """The picks, once some of those who have just lost have turned to an answer."""
        if not self._habits.counter_picking:
            return picks
        turns = self._rng.random(players.shape) < self._habits.counter_picking
        answers = len(self._names) - 1 - self._rng.integers(ANSWERS, size=players.shape)
        return np.where(turns & (self._losses_running[players] > 0), answers, picks)

    def _legal(self, picks: NDArray) -> NDArray:
        """The picks, with any that are banned or already in the team drawn again."""
        habits = self._habits
        if not habits.bans and not habits.drafted:
            return picks
        banned = self._any_picks((len(picks), 1, 1, habits.bans))
        earlier_seat = np.tri(habits.team_size, k=-1, dtype=bool) & habits.drafted
        while True:
            taken = (picks[..., None] == picks[..., None, :]) & earlier_seat
            illegal = taken.any(axis=-1) | (picks[..., None] == banned).any(axis=-1)
            if not illegal.any():
                return picks
            picks = np.where(illegal, self._any_picks(picks.shape), picks)

    def _tournament(self, players: NDArray, picks: NDArray, strength: NDArray) -> Iterator[Played]:
        """Sides with equal losses meet, until one is left."""
        sides, picks = (each.reshape(-1, players.shape[2]) for each in (players, picks))
        losses = np.zeros(len(sides), int)
        while len(alive := np.flatnonzero(losses < (self._habits.lives or 1))) > 1:
            alive = alive[np.argsort(losses[alive], kind="stable")]
            pairs = self._rng.permuted(alive[len(alive) % 2 :].reshape(-1, 2), axis=1)
            yield from self._series(sides[pairs], picks[pairs], strength)
            losses[pairs] += self._losses_running[sides[pairs, 0]] > 0

    def _series(self, players: NDArray, picks: NDArray, strength: NDArray) -> Iterator[Played]:
        """Games until each match has a winner. Only a loser's pick may change."""
        wins = np.zeros((len(players), 2), int)
        while True:
            yield (played := self._game(players, picks, strength))
            wins += np.stack([played[3], ~played[3]], axis=1)
            if not (going := wins.max(axis=1) < self._habits.wins_needed).any():
                return
            players, wins = players[going], wins[going]
            picks = self._legal(self._answered(players, picks[going]))

    def _game(self, players: NDArray, picks: NDArray, strength: NDArray) -> Played:
        rng, habits = self._rng, self._habits
        off_main, learning = (
            np.broadcast_to(cost, len(self._names))[picks]
            for cost in (habits.off_main, habits.learning)
        )
        skill = self._skill[players, picks] - off_main * (picks != self._main[players])
        skill -= learning * 0.5 ** (self._games_on[players, picks] / habits.half_life)
        # A team is as good as the mean of its players, and each pick adds its own strength.
        power = skill.mean(axis=2) + strength[picks].sum(axis=2)
        won = rng.random(len(power)) < expit(power[:, 0] - power[:, 1])
        elo = self._elo[players].mean(axis=2)
        step = _ELO_STEP * (won - expit((elo[:, 0] - elo[:, 1]) / _ELO_PER_LOGIT))
        self._elo[players] += np.stack([step, -step], axis=1)[:, :, None]
        self._remember(players, picks, lost=np.stack([~won, won], axis=1)[:, :, None])
        return picks, self._id[players], elo, won

    def _remember(self, players: NDArray, picks: NDArray, lost: NDArray) -> None:
        habits = self._habits
        self._last_pick[players] = picks
        self._games_on[players, picks] += 1
        self._losses_running[players] = running = (self._losses_running[players] + 1) * lost
        if habits.patience:
            fed_up = players[(running > 0) & (running % habits.patience == 0)]
            self._main[fed_up] = self._any_picks(fed_up.shape)
        if habits.drift:
            self._skill[players] += self._rng.normal(0, habits.drift, (*players.shape, 1))

    def _crawl(self, played: Played) -> Played:
        """The games of the best players, who are put on side A, as in their own logs."""
        best = self._id[self._elo >= np.quantile(self._elo, 1 - self._habits.crawled)]
        on_a, on_b = (np.isin(played[1][:, side], best).any(axis=1) for side in (0, 1))
        picks, ids, elo, won = (each[on_a | on_b] for each in played)
        turned = ~np.extract(on_a | on_b, on_a)
        for each in (picks, ids, elo):
            each[turned] = each[turned, ::-1]
        return picks, ids, elo, won ^ turned
