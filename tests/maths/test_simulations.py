"""Quick, seeded versions of benchmarks/simulations.py."""

import numpy as np
import pytest

from benchmarks import simulations
from benchmarks.games import Duel
from pvp_pipeline import Settings, analyze


@pytest.mark.parametrize("games", [20_000, 100_000, 1_000_000])
def test_a_game_without_counters_has_top_b_1(games):
    assert [simulations.no_counters(seed, games) for seed in range(2)] == [1] * 2


@pytest.mark.parametrize("categories", [3, 5, 9])
def test_planted_rings_are_found(categories):
    m, top_b, _ = simulations.ring(0, categories, 500_000)
    assert abs(m - categories) <= 1
    assert abs(top_b - categories) <= 1


def test_rating_intervals_cover_the_truth():
    duels = [Duel.random(seed) for seed in range(15)]
    shares = [simulations.covered(d, d.matches(n, 20_000, side=0.1)) for n, d in enumerate(duels)]
    assert 0.92 <= np.mean(shares) <= 0.98


def test_series_widen_the_intervals():
    assert np.mean([simulations.covered_in_series(seed) for seed in range(6)]) < 0.9
    assert np.mean([simulations.covered_in_series(n, group="series") for n in range(6)]) >= 0.92


def test_series_are_not_taken_for_counters():
    matches = Duel.random(0, 20).series(0, 2000, 9)
    assert simulations.supported(matches)[0] > 1
    assert simulations.supported(matches, group="series")[0] == 1


def test_a_nerf_is_found_and_bystanders_are_not_blamed():
    trials = [simulations.flagged(seed, 200_000, 0.03) for seed in range(6)]
    assert sum(found == {"hero00": "weaker"} for found in trials) >= 4


def test_two_samples_of_one_game_rarely_raise_a_flag():
    assert sum(bool(simulations.flagged(seed, 50_000, 0)) for seed in range(10)) <= 1


def test_the_verdict_says_when_there_are_too_few_games_to_tell():
    for games, verdict in ((5_000, "too_few_games"), (100_000, "no_counters")):
        balance = analyze(Duel.random(0).matches(0, games), Settings(m=(3,)))
        assert balance.tables["patches"].verdict.item() == verdict


def test_clear_categories_are_stable_and_a_borderline_one_is_not():
    duel = Duel.random(0, 13).with_ring(3, 0.1)
    duel.edge[12], duel.edge[:, 12] = (
        (duel.edge[0] + duel.edge[1]) / 2,
        (duel.edge[:, 0] + duel.edge[:, 1]) / 2,
    )
    duel.edge[12, 12] = 0
    matches = duel.matches(0, 30_000)
    rare = ((matches.side_a == "hero12") | (matches.side_b == "hero12")) & (matches.index > 600)
    balance = analyze(matches[~rare], Settings(m=(3,)))
    stability = (
        balance.tables["categories"].query("supported").set_index("composition_id").stability
    )
    assert stability.drop(12).min() > 0.95
    assert stability[12] < 0.95


def test_a_candidate_comes_with_the_effect_of_changing_it():
    duel = Duel(np.r_[0.5, np.zeros(8), -0.5], np.zeros((10, 10)))
    balance = analyze(duel.matches(0, 100_000), Settings(m=(3,), gaps=(0.04,)))
    found = balance.tables["candidates"].set_index("element")
    assert found.action.to_dict() == {"hero00": "nerf", "hero09": "buff"}
    assert found["shift"]["hero00"] == pytest.approx(-0.122, abs=0.01)
    assert (balance.top_d[0.04], found.top_d_after["hero00"]) == (1, 9)
