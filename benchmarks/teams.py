"""Predicting team games beside ridge, a DraftGap-style sum and boosted trees, and drafting.

Every fifth match is held out, and sides are neutral. Each peer is tuned on a fifth of the rest and
then refitted. `cover`, `identical` and `recurrence` ask whether what is said of single picks is
luck. Give names to run only some: `... ranked roles`.
"""

import sys
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import expit, logit
from threadpoolctl import threadpool_limits

from benchmarks.games import TeamGame
from benchmarks.ladders import DATA
from benchmarks.picks import ROLES, SIDES, PickGame, claims, halves, real_files
from pvp_pipeline import Settings, analyze

Peer = Callable[[NDArray, NDArray, NDArray, object], NDArray]


def losses(win: NDArray, won: NDArray) -> NDArray:
    return -(won * np.log(win) + (1 - won) * np.log(1 - win))


def ours(matches: pd.DataFrame, test: NDArray, **columns: object) -> NDArray:
    found = analyze(matches[~test], Settings(m=(3,)), **columns)
    return found.predict(matches[test].drop(columns="result")).to_numpy()


def numbered(matches: pd.DataFrame) -> NDArray:
    """Picks by match, side and seat."""
    names = np.stack([np.array(matches[side].str.split("+").tolist()) for side in SIDES], axis=1)
    return pd.factorize(names.ravel())[0].reshape(names.shape)


def _signed(picks: NDArray) -> sparse.csr_array:
    row, side, _ = np.indices(picks.shape).reshape(3, -1)
    return sparse.csr_array(
        (1.0 - 2 * side, (row.astype(np.int32), picks.ravel().astype(np.int32)))
    )


def ridge(picks: NDArray, won: NDArray, train: NDArray, strength: float) -> NDArray:
    from sklearn.linear_model import LogisticRegression

    design = _signed(picks)
    return expit(design @ LogisticRegression(C=strength).fit(design[train], won[train]).coef_[0])


def draft_gap(picks: NDArray, won: NDArray, train: NDArray, prior: tuple[int, int]) -> NDArray:
    """Each pick's win rate, then each pair's beyond those, shrunk by so many games, summed."""
    size, (first, second) = picks.max() + 1, np.triu_indices(picks.shape[2], 1)
    value = np.stack([won, 1 - won], axis=1)[:, :, None]

    def beyond(keys: NDArray, expected: NDArray, games: int) -> NDArray:
        def total(values: NDArray) -> NDArray:
            spread = np.broadcast_to(values, keys.shape)[train]
            return np.bincount(keys[train].ravel(), spread.ravel(), size * size)

        rate = (total(value)[keys] + games * expit(expected)) / (total(np.ones(1))[keys] + games)
        return logit(rate) - expected

    own = beyond(picks, np.zeros(picks.shape), prior[0])
    ordered, own_ordered = np.sort(picks), np.take_along_axis(own, np.argsort(picks), 2)
    mates = ordered[..., first] * size + ordered[..., second]
    duos = beyond(mates, own_ordered[..., first] + own_ordered[..., second], prior[1])
    rivals = (picks[..., None] * size + picks[:, ::-1, None]).reshape(len(picks), 2, -1)
    lead = (own[..., None] - own[:, ::-1, None]).reshape(rivals.shape)
    sides = own.sum(axis=2) + duos.sum(axis=2)
    return expit(sides[:, 0] - sides[:, 1] + beyond(rivals, lead, prior[1])[:, 0].sum(axis=1))


def trees(picks: NDArray, won: NDArray, train: NDArray, leaves: int) -> NDArray:
    """On both orders of the sides, with as many trees as a validation set allows."""
    from sklearn.ensemble import HistGradientBoostingClassifier

    design = _signed(picks).astype(np.float32).toarray()
    rows = np.flatnonzero(train)
    (x, y), (x_check, y_check) = (
        (np.r_[design[part], -design[part]], np.r_[won[part], 1 - won[part]])
        for part in (np.delete(rows, np.s_[::10]), rows[::10])
    )
    model = HistGradientBoostingClassifier(
        learning_rate=0.2, max_iter=600, max_leaf_nodes=leaves, min_samples_leaf=200,
        early_stopping=True, n_iter_no_change=30, random_state=0,
    ).fit(x, y, X_val=x_check, y_val=y_check)  # fmt: skip
    return expit((model.decision_function(design) - model.decision_function(-design)) / 2)


def tuned(
    peer: Peer, grid: Iterable[object], picks: NDArray, won: NDArray, test: NDArray
) -> NDArray:
    check = ~test & (np.arange(len(won)) // 5 % 5 == 0)
    best = min(grid, key=lambda o: losses(peer(picks, won, ~test & ~check, o), won)[check].mean())
    return peer(picks, won, ~test, best)[test]


PEERS = {
    "ridge": (ridge, (0.003, 0.01, 0.03, 0.1, 1.0)),
    "DraftGap-style": (
        draft_gap,
        [(a, b) for a in (100, 1000) for b in (1000, 3000, 10_000, 30_000)],
    ),
    "boosted trees": (trees, (2, 4, 8)),
}


def _compared(title: str, matches: pd.DataFrame, peers: Iterable[str], **columns: object) -> None:
    test, won = np.arange(len(matches)) % 5 == 4, matches.result.to_numpy(float)
    win = ours(matches, test, **columns)
    own = losses(win, won[test])
    lead, outcome = logit(win), won[test] - won[test].mean()
    slope = lead @ outcome / (lead**2 @ (win * (1 - win)))
    print(
        f"{title}: ours {own.mean():.4f}, calibration {slope:.2f} ± {2 / np.sqrt(lead @ lead):.2f}"
    )
    for name in peers:
        theirs = losses(tuned(*PEERS[name], numbered(matches), won, test), won[test])
        behind = pd.Series(theirs - own)
        print(f"  {name}: {theirs.mean():.4f}, behind by {behind.mean():.4f} ± {behind.sem():.4f}")


def ranked() -> None:
    _compared("Ranked League", pd.read_csv(DATA.parent / "lol" / "ranked_98k.csv.gz"), PEERS)


def with_and_without_roles(matches: pd.DataFrame, folds: int = 5) -> pd.DataFrame:
    matches, found = matches[[*SIDES["side_a"], *SIDES["side_b"], "result"]], []
    for fold in range(folds):
        test = np.arange(len(matches)) % 5 == fold
        options = {"with": SIDES | {"roles": ROLES}, "without": SIDES}
        won = matches.result[test].to_numpy()
        found.append(
            pd.DataFrame({k: losses(ours(matches, test, **o), won) for k, o in options.items()})
        )
    return pd.concat(found)


def roles() -> None:
    for name in ("solo_queue_2025", "pro_2023_2025"):
        found = with_and_without_roles(pd.read_csv(DATA.parent / "lol" / f"{name}.csv.gz"))
        gain = found["without"] - found["with"]
        print(name, found.mean().round(4).to_dict(), f"gain {gain.mean():.5f} ± {gain.sem():.5f}")


def drafting(seed: int = 0, games: int = 60_000, drafts: int = 300, elements: int = 60) -> NDArray:
    """The true mean win chance of a last pick: ours, the strongest free one, and the best possible.

    The game has planted synergies and counters, and the other nine picks are drawn at random.
    """
    game = TeamGame.random(seed, elements, pairs=elements // 4)
    found = analyze(game.matches(seed, games).drop(columns="truth"), Settings(m=(3,)))
    ranked = found.tables["element_effects"].sort_values("edge", ascending=False).element
    rng, chances = np.random.default_rng([seed, 111]), []
    for _ in range(drafts):
        taken, free = np.split(rng.permutation(elements), [9])
        teams = np.c_[np.tile(taken[:4], (len(free), 1)), free], np.tile(taken[4:], (len(free), 1))
        truth = pd.Series(game.win(*teams), game.names[free])
        advised = found.draft(game.names[taken[:4]], game.names[taken[4:]]).iloc[0]
        covered = advised.low <= truth[advised.pick] <= advised.high
        strongest = truth[ranked[ranked.isin(truth.index)].iloc[0]]
        chances.append((truth[advised.pick], strongest, truth.max(), covered))
    return np.mean(chances, axis=0)


def draft() -> None:
    advised, strongest, best, cover = drafting()
    print(f"Last pick: ours {advised:.1%}, strongest free {strongest:.1%}, best {best:.1%}")
    print(f"  its interval covers the truth {cover:.0%} of the time")


DRAFTED = {
    "identical picks": PickGame(),
    "no pairs": PickGame(spread=0.1),
    "no pairs, roles": PickGame(spread=0.1, roles="named"),
    "30 planted pairs": PickGame(spread=0.1, planted=30),
    "30 planted pairs, roles": PickGame(spread=0.1, planted=30, roles="named"),
    "every pair differs by a point": PickGame(spread=0.1, diffuse=0.04),
}


def cover(seeds: int = 6, drafts: int = 25) -> None:
    for name, game in DRAFTED.items():
        for games in (500, 4000, 30_000):
            found = pd.concat(
                replace(game, seed=s).first_choices(games, drafts) for s in range(seeds)
            )
            print(
                f"{name}, {games:,} games: cover {found.covered.mean():.0%}, flattered by "
                f"{100 * (found.win_chance - found.truth).mean():+.1f}, "
                f"tied {found.tied.mean():.0%}, with a reason {(found.reasons != '').mean():.0%}"
            )


def identical() -> None:
    games = [PickGame(8, 1), PickGame(32, 1), PickGame(20, 3), PickGame(60)]
    games += [PickGame(60, roles=roles) for roles in ("named", "hidden")]
    trials = [(skew, size) for skew in (1, 30) for size in (300, 1000, 3000, 10_000, 50_000)]
    for game in games:
        found = pd.DataFrame(
            claims(replace(game, skew=skew, seed=seed).shown(size, maps=3))
            for seed, (skew, size) in enumerate(trials)
        )
        print(
            f"{game.size} picks, {game.team} a side, roles {game.roles}: reports of {len(trials)} "
            f"that show any: {(found > 0).sum().to_dict()}"
        )


def recurrence() -> None:
    for name, matches, columns in real_files():
        found = halves(matches, **columns)
        print(name, {what: f"{sum(each)} of {len(each)}" for what, each in found.items() if each})


if __name__ == "__main__":
    trials = {f.__name__: f for f in (ranked, roles, draft, cover, identical, recurrence)}
    with threadpool_limits(1):
        for name in sys.argv[1:] or trials:
            trials[name]()
