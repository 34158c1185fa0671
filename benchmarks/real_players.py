"""Whether allowing for players helps on real games: Yomi, Tekken 8 and professional League.

Give names to run only some: `... halves popular later`.
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit
from threadpoolctl import threadpool_limits

from benchmarks.ladders import DATA, PLAYERS, rated
from pvp_pipeline.game_config import Columns
from pvp_pipeline.models.games.seats import Seats
from pvp_pipeline.models.players.design import player_design
from pvp_pipeline.models.players.experience import earlier_experience
from pvp_pipeline.models.players.mixed import Mixed
from pvp_pipeline.sources.files.frames import count_frame

DATED = PLAYERS | {"date": "date"}
_ROLES = ("top", "jungle", "mid", "bot", "support")
# Prior variances tried for how good a pick's players are, and one that holds a weight at zero.
_MIX_PRIORS, _HELD = (1e-4, 1e-3, 1e-2, 1e-1), 1e-8


def duels(name: str, patch: str | None = None) -> pd.DataFrame:
    games = pd.read_csv(DATA / f"{name}.csv.gz", dtype=str)
    games = games[games.patch == patch] if patch else games
    games = games.rename(columns={"pick_a": "side_a", "pick_b": "side_b"})
    return games[["side_a", "side_b", "result", *DATED]]


def league_year(year: int) -> pd.DataFrame:
    """One year of professional games as one patch, with teams as players."""
    name = "pro_2026" if year == 2026 else "pro_2023_2025"
    games = pd.read_csv(DATA.parent / "lol" / f"{name}.csv.gz", dtype=str)
    games = games[games.date.str.startswith(str(year))]
    columns = {"date": games.date, "result": games.result}
    for side in "ab":
        columns[f"side_{side}"] = games[[f"{side}_{role}" for role in _ROLES]].agg("+".join, axis=1)
        columns[f"player_{side}"] = games[f"team_{side}"]
    return pd.DataFrame(columns)


def spread_between_halves(matches: pd.DataFrame, seed: int) -> tuple[NDArray, NDArray]:
    """z-scores of the differences between halves that share no player: adjusted, and as played."""
    players = pd.unique(matches[["player_a", "player_b"]].to_numpy().ravel())
    half = pd.Series(np.random.default_rng(seed).permutation(len(players)) % 2, players)
    a, b = (matches[column].map(half) for column in PLAYERS)
    fits = [rated(matches[(a == n) & (b == n)], **DATED) for n in (0, 1)]
    scores = []
    for pair in ([f.readings for f in fits], [f.as_played_readings for f in fits]):
        one, two = (
            pd.DataFrame(
                {"value": e.value, "variance": e.error**2}, f.compositions.vocabulary.elements
            )
            for e, f in zip(pair, fits, strict=True)
        )
        difference, variance = (
            (one.value - two.value).dropna(),
            (one.variance + two.variance).dropna(),
        )
        difference -= np.average(difference, weights=1 / variance)
        scores.append((difference / np.sqrt(variance)).to_numpy())
    return scores[0], scores[1]


def popular_picks_moved(matches: pd.DataFrame) -> NDArray:
    """The points that allowing for players adds to each of the ten most picked."""
    fitted = rated(matches, **DATED)
    moved = expit(fitted.rating.elements.value) - expit(fitted.as_played.value)
    return 100 * moved[np.argsort(-fitted.element_games)[:10]]


def later_losses(matches: pd.DataFrame, share: float = 0.5) -> pd.DataFrame:
    """Each later game's log loss, with strengths from the earlier `share` of the games.

    The strengths are adjusted, as played, or all average. Each set is held fixed while the same
    terms for players are fitted around it on the earlier games. Each is given its best use: the
    prior on those terms under which it scores best on the later ones.
    """
    matches = matches.sort_values("date", kind="stable")
    earlier = rated(matches[: int(share * len(matches))], **DATED)
    patch = count_frame(matches, Columns(**DATED))
    games, rows = patch.seated, patch.seated.matchups
    later = games.order > np.quantile(games.order, share)
    seats = Seats.of(patch.compositions, games)
    design = player_design(
        games, seats, earlier_experience(games, seats), list(earlier.players.confounders)
    )
    prior = np.ones(design.fixed.shape[1])
    prior[design.strength], prior[design.slopes] = _HELD, _HELD

    def losses(strength: NDArray) -> NDArray:
        strength = pd.Series(strength, earlier.compositions.vocabulary.elements)
        strength = strength.reindex(patch.compositions.vocabulary.elements, fill_value=0)
        of_side = patch.compositions.counts @ strength.to_numpy()
        seen = replace(
            rows.recounted(rows.counts() * ~later), offset=of_side[rows.a] - of_side[rows.b]
        )
        model, tried = Mixed(design.fixed, design.random, seen, prior), []
        model.variances = earlier.players.variances
        for mix_prior in _MIX_PRIORS:
            prior[design.mix_effect] = mix_prior
            model.fit()
            tried.append((rows.log_loss(model.expected()) / rows.games)[later])
        return min(tried, key=np.mean)

    adjusted = earlier.rating.elements.value
    strengths = {
        "adjusted": adjusted,
        "as played": earlier.as_played.value,
        "average": 0 * adjusted,
    }
    return pd.DataFrame({name: losses(each) for name, each in strengths.items()})


def halves() -> None:
    for name, splits, patch in (("yomi", 20, None), ("tekken8_ranked", 3, "10201")):
        matches = duels(name, patch)
        scores = zip(*(spread_between_halves(matches, s) for s in range(splits)), strict=True)
        adjusted, played = (np.sqrt(np.mean([z.var(ddof=1) for z in each])) for each in scores)
        print(f"{name}, {splits} splits: spread of z {adjusted:.2f}, as played {played:.2f}")


def popular() -> None:
    for year in (2023, 2025, 2026):
        moved = popular_picks_moved(league_year(year))
        print(f"League {year}: moved {moved.mean():+.1f}, or {np.abs(moved).mean():.1f} either way")


def later() -> None:
    sets = {"Yomi": duels("yomi"), "Tekken": duels("tekken8_ranked", "10201")}
    for name, matches in (
        sets | {f"League {y}": league_year(y) for y in (2023, 2025, 2026)}
    ).items():
        losses = later_losses(matches)
        gain = losses["as played"] - losses["adjusted"]
        means = ", ".join(f"{kind} {loss:.5f}" for kind, loss in losses.mean().items())
        print(f"{name}: {means}; gain {gain.mean():+.5f}, error {gain.sem():.5f}", flush=True)


if __name__ == "__main__":
    trials = {f.__name__: f for f in (halves, popular, later)}
    with threadpool_limits(1):
        for name in sys.argv[1:] or trials:
            trials[name]()
