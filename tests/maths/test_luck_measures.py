"""Whole-game measures must not print luck as fact. Quick versions of benchmarks/measures.py."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import measures
from benchmarks.accuracy import DATA
from benchmarks.games import Duel, TeamGame
from benchmarks.small_samples import GAP, aoe2, other
from pvp_pipeline import Settings, analyze
from pvp_pipeline.balance.top_d import top_d

needs_data = pytest.mark.skipif(not DATA.exists(), reason="the real data sets are absent")


def level(size):
    return Duel(np.zeros(size), np.zeros((size, size)))


@pytest.mark.parametrize("games", [300, 1300, 300_000])
def test_identical_picks_are_not_told_apart(games):
    found = [measures.sampled(measures.even(), games, seed) for seed in range(6)]
    assert min(each.viable for each in found) >= 22
    assert max(each.nash.max() for each in found) <= 1 / 3
    assert sum(each.tiers == 1 for each in found) >= 5
    assert sum((each.top_d["high"] == 24).all() for each in found) >= 5


def test_a_pick_that_is_ahead_stands_alone():
    found = measures.sampled(measures.even(0.08), 40_000, 0)
    assert (found.viable, found.nash[0], found.top_d["value"][GAP]) == (1, 1, 1)
    assert found.tier.tolist() == [0] + [1] * 23
    assert found.dominator.tolist() == [-1] + [0] * 23


def test_a_broken_pick_has_its_own_tier_in_a_playtest():
    duel = Duel(np.r_[1.8, np.zeros(9)], np.zeros((10, 10)))
    balance = analyze(duel.matches(0, 300))
    assert balance.tables["patches"].too_small.item()
    assert balance.ratings.tier.tolist() == ["S"] + ["A"] * 9
    assert (balance.ratings.composition[0], balance.viable) == ("hero00", 1)


def test_tables_of_fixed_size_claim_nothing_of_identical_picks():
    balance = analyze(level(8).matches(0, 600))
    assert (balance.viable, balance.top_b) == (8, 1)
    assert balance.tables["categories"].dominated_by_id.isna().all()
    assert balance.counter_tables.edge.abs().max() > 0
    assert balance.counter_tables.eval("low <= 0 <= high").all()
    assert (balance.measures.query("measure == 'top_b'").low == 1).all()


def test_rock_paper_scissors_keeps_its_thirds():
    balance = analyze(level(3).with_ring(3, 0.2).matches(0, 20_000), Settings(m=(3,)))
    assert balance.ratings.nash_share.tolist() == pytest.approx([1 / 3] * 3, abs=0.02)
    assert (balance.viable, set(balance.ratings.tier)) == (3, {"S"})


def test_the_playable_are_as_many_as_top_d():
    balance = analyze(Duel.random(0, 20).matches(0, 8000), Settings(m=(3,), gaps=(0.013, 0.04)))
    least = balance.ratings.playable_from
    assert least.dropna().is_monotonic_increasing
    assert {gap: (least <= gap).sum() for gap in balance.top_d} == balance.top_d


def test_teams_of_identical_picks_are_not_told_apart():
    game = TeamGame(np.zeros(20), *np.zeros((2, 20, 20)))
    balance = analyze(game.matches(0, 1500).drop(columns="truth"), Settings(m=(3,)))
    assert balance.viable >= 0.99 * len(balance.ratings)
    assert set(balance.ratings.tier) == {"S"}
    assert balance.ratings.nash_share.max() < 0.05
    assert (balance.tables["near_average"].high == 20).all()


@needs_data
def test_two_halves_of_tekken_agree():
    for seed in range(3):
        first, second = measures.halves(other("other/tekken8_matches.csv"), seed)
        assert min(first.tiers, second.tiers) > 1
        assert measures.opposite_tiers(first, second) == 0
        assert measures.opposite_dominance(first, second) == 0
        assert np.minimum(first.nash, second.nash).sum() > 0.2


@needs_data
def test_top_d_of_a_real_table_is_near_the_truth():
    truth = top_d(aoe2().truth(), GAP)
    small = pd.DataFrame(measures.sampled(aoe2(), 2000, n).top_d.loc[GAP] for n in range(8))
    assert (small["value"] - truth).abs().mean() < 4.5
    assert abs(measures.sampled(aoe2(), 1_000_000, 0).top_d["value"][GAP] - truth) <= 1


def test_pvp_counters_says_when_no_answer_is_clear(pvp, tmp_path):
    broken = Duel(np.r_[1.8, np.zeros(7)], np.zeros((8, 8)))
    games = [duel.matches(0, 400).assign(patch=n) for n, duel in enumerate((level(8), broken))]
    pd.concat(games).to_csv(tmp_path / "games.csv", index=False)
    pvp("analyze", tmp_path / "games.csv", "--game", "test")
    for patch, unsure in (("0", True), ("1", False)):
        out = pvp("counters", "--game", "test", "--patch", patch).out
        assert ("None clearly wins" in out) == unsure
