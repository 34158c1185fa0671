"""Small synthetic games of awkward shapes: who is blamed, and whether the intervals can be true."""

import numpy as np
import pytest
from scipy.special import logit
from threadpoolctl import threadpool_limits

from benchmarks.games import Duel
from benchmarks.ladders import rated
from pvp_pipeline.balance.bystanders import bystanders
from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, holm
from pvp_pipeline.findings.pairs import pair_table
from tests.alarms.test_rules import breaches, figures


def blamed(points, games, trials=1000):
    """Trials by picks: which are clear of the average as played, and which of those are blamed."""
    rng, games = np.random.default_rng(0), np.array(games)
    truth, own = logit(0.5 + np.array(points) / 100), 2 / np.sqrt(games)
    error, alike = own * np.sqrt(1 - games / games.sum()), np.ones(len(games), bool)
    found = []
    for value in rng.normal(truth, own, (trials, len(games))):
        value -= np.average(value, weights=games)
        clear = holm(value, error) < FALSE_ALARM_RATE
        found.append([clear, clear & ~bystanders(value, error, clear, alike, alike)])
    return np.array(found).swapaxes(0, 1)


def test_picks_level_with_the_median_are_not_blamed_for_one_that_drags_the_average():
    clear, named = blamed([25] + [0] * 7, [220] + [26] * 7)
    assert clear[:, 1:].any(axis=1).mean() > 0.5 > 0.05 > named[:, 1:].any(axis=1).mean()
    assert (named[:, 0] == clear[:, 0]).all()


@pytest.mark.parametrize(
    ("points", "games", "kept"),
    [([15] + [0] * 19, [200] * 20, 0.995), ([20, -20] * 4, [75] * 8, 0.95), ([15, 0], [90, 30], 1)],
    ids=["lone", "half", "two"],
)
def test_picks_that_are_truly_apart_are_still_blamed(points, games, kept):
    clear, named = (each[:, np.array(points) != 0] for each in blamed(points, games))
    assert named.sum() >= kept * clear.sum() > 0


def test_repeated_looks_find_a_huge_change_in_few_games():
    change, error = np.array([-1.8] + [0] * 7), np.full(8, 0.36)
    assert holm(change, error, repeated=True)[0] < FALSE_ALARM_RATE


@pytest.mark.parametrize(("edge", "games"), [(0.35, 150), (0.45, 300)])
def test_a_lopsided_matchup_has_a_possible_interval_that_covers_its_truth(edge, games):
    ring = np.array([0, edge, -edge])[np.subtract.outer(range(3), range(3)) % 3]
    with threadpool_limits(1):
        tables = [pair_table(rated(Duel(np.zeros(3), ring).matches(n, games))) for n in range(30)]
    low, shown, high = np.concatenate([t[["low", "edge", "high"]] for t, _ in tables]).T
    assert len(low) > 80 and ((low > 0) & (low <= shown) & (shown <= high) & (high <= 0.5)).all()
    assert ((low <= edge) & (edge <= high)).mean() >= 0.92


def test_a_bystander_is_a_breach_only_where_nothing_else_is():
    on_maps = [("context", "m", "a", 13, True), ("context", "m", "b", -12, True)]
    rules = {"max_pick_rate": False, "min_top_d": False}
    assert breaches(figures([13, -12, -12, -12], slices=on_maps), **rules) == [
        ("max_points", "strong a")
    ]
    assert len(breaches(figures([3, -12, -12, -12]), **rules)) == 3
