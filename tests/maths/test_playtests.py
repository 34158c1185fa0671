"""What small samples are said to rule out and to need, against the games then played."""

from dataclasses import replace

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from benchmarks import playtests
from benchmarks.playtests import World
from pvp_pipeline.findings.certainty import Certainty
from pvp_pipeline.findings.intentions import wait_for
from tests.support import shared

UNEVEN, TEAMS = World.even(20, by_rank=True), World.even(20, 3)


@pytest.fixture(autouse=True)
def one_thread():
    with threadpool_limits(1):
        yield


def readings(effect, picks, clear=False):
    picks = np.array(picks)
    effect, clear = (np.broadcast_to(each, picks.shape) for each in (effect, clear))
    return Certainty(effect, 2 / np.sqrt(picks), picks, clear, picks.sum() // 2)


@pytest.mark.parametrize("truth", [[0.4] + [0] * 19, [0.35, -0.35] * 10], ids=["one", "many"])
def test_the_limit_holds_for_all_picks_at_once(truth):
    rng, truth, held = np.random.default_rng(0), np.array(truth), []
    for effect in truth + rng.normal(0, 0.1, (1000, 20)):
        found = readings(effect, [400] * 20, np.abs(effect) > 0.3)
        if len(rest := truth[~found.clear]):
            held.append(np.tanh(np.abs(rest - rest.mean()).max() / 2) / 2 <= found.limit)
    assert np.mean(held) >= 0.95


def test_a_seldom_played_pick_is_left_aside_unless_it_is_known_as_well():
    found = readings(0.0, [200, 200, 200, 3])
    assert found.unknown.tolist() == [False, False, False, True]
    assert found.limit == readings(0.0, [200, 200, 200]).limit
    assert not readings([0.3, -0.3, 0, 0], [9000, 9000, 9000, 2000]).unknown.any()
    mirrored = replace(readings(0.0, [200] * 4), error=np.array([0.1, 0.1, 0.1, 10]))
    assert mirrored.unknown.sum() == 1 and mirrored.more_games(0.02) < 20_000
    assert readings(0.0, [2, 2]).limit is None


@pytest.mark.parametrize("world", [UNEVEN, TEAMS], ids=["uneven", "teams"])
def test_the_games_asked_for_bring_the_limit_to_ten_points(world):
    limits = np.array([playtests.after_more_games(world, 300, 0.1, n)[1] for n in range(15)])
    assert (limits <= 0.1).sum() >= 9 and np.median(limits) > 0.075


@pytest.mark.parametrize("name", ["uneven", "teams", "tekken"])
def test_games_needed_give_a_typical_pick_that_margin(name):
    if name == "tekken":
        shared("other/tekken8_matches.csv")
    world = playtests.tekken() if name == "tekken" else {"uneven": UNEVEN, "teams": TEAMS}[name]
    _, margin, close = np.mean(
        [playtests.at_games_needed(world, 500, 0.05, n) for n in range(6)], 0
    )
    assert margin == pytest.approx(0.05, rel=0.1) and close > 0.88


def test_playing_as_advised_removes_more_doubt():
    advised, usual = np.mean([playtests.variance_removed(UNEVEN, 300, n) for n in range(4)], axis=0)
    assert advised > 1.3 * usual


def test_an_opponent_is_well_known_little_met_and_of_the_same_group():
    found = readings(0.0, [5, 6, 7, 90, 90, 90, 90, 90], np.arange(8) == 3)
    met = np.tile([0, 0, 0, 0, 2, 1, 3, 0], (3, 1))
    assert found.most_in_doubt().tolist() == [0, 1, 2]
    assert found.opponents(met, np.array([0, 0, 2, 0, 0, 0, 0, 1])) == [5, 4, None]


def test_a_nerf_is_told_after_the_games_asked_for():
    trials = [playtests.nerf_is_told(World.even(12), 50_000, 1000, n) for n in range(15)]
    told = [told for more, told in trials if np.isfinite(more)]
    assert len(told) >= 10 and np.mean(told) >= 0.6


def test_no_number_of_games_makes_up_for_a_thin_earlier_patch():
    row = {"intent": "nerf", "low": -0.12, "change": -0.01, "high": 0.1}
    assert wait_for(row, 0.0, 0.2, 1000, 1) == (0.03, None)
    assert wait_for(row, 0.0, 0.999, 1000, 1)[1] > 1000
    # A pick that was far out is expected to move further, which shows sooner.
    assert wait_for(row, 0.1, 0.999, 1000, 1)[1] < wait_for(row, 0.0, 0.999, 1000, 1)[1] / 5
