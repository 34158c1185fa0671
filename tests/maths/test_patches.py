"""Quick seeded versions of benchmarks/patches.py, and the filter against its closed form."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from scipy import stats
from threadpoolctl import threadpool_limits

from benchmarks import patches
from pvp_pipeline.balance.significance import holm
from pvp_pipeline.findings.intentions import intention_table
from pvp_pipeline.findings.pick_rates import pick_rate_error, pick_rate_table
from pvp_pipeline.models.games.seats import UNKNOWN
from pvp_pipeline.models.history import borrow
from pvp_pipeline.models.spread import unshrunk
from tests.support import shared


@pytest.fixture(autouse=True)
def one_thread():
    with threadpool_limits(1):
        yield


@pytest.mark.parametrize(
    ("size", "games", "counter_picking"), [(12, 100_000, 0), (12, 100_000, 2), (150, 150_000, 0)]
)
def test_a_shift_in_pick_rates_is_no_change_in_strength(size, games, counter_picking):
    trials = [patches.moved_meta(seed, size, games, 0, counter_picking) for seed in range(3)]
    assert not any(fixed for fixed, _ in trials) and any(plain for _, plain in trials)


def test_a_nerf_is_still_found_while_the_meta_moves():
    assert patches.moved_meta(0, 12, 100_000, nerf=0.03)[0] == {0}


def test_repeated_looks_keep_their_level():
    steps = np.random.default_rng(0).normal(0, 0.2, (4000, 200))
    looks = np.arange(1, 201)
    mean, error = steps.cumsum(axis=1) / looks, 0.2 / np.sqrt(looks)
    best = np.abs(mean / error).argmax(axis=1)
    for repeated, low, high in ((True, 0.005, 0.05), (False, 0.3, 1)):
        p = [holm(m[[n]], error[[n]], repeated=repeated) for m, n in zip(mean, best, strict=True)]
        assert low < np.mean(np.array(p) < 0.05) <= high


def test_a_break_is_flagged_within_days():
    assert patches.first_flag(0, 0.1)[0] <= 3


def test_history_lessens_the_error_and_lets_a_nerf_through():
    ours, alone, cover, _ = np.mean([patches.eighth_patch(seed) for seed in range(5)], axis=0)
    assert (ours / alone) ** 0.5 <= 0.75 and 0.92 <= cover <= 0.98
    assert np.mean([patches.eighth_patch(seed, nerf=0.1)[3] for seed in range(4)]) > 0.7


@hypothesis_settings(max_examples=20)
@given(st.integers(0, 2**32), st.integers(1, 8), st.floats(1e-3, 2))
def test_the_filter_is_symmetric_and_within_its_interval(seed, count, error):
    rng = np.random.default_rng(seed)
    reading = rng.normal(0, 0.3, (count, 6))
    noise = np.where(rng.random(reading.shape) < 0.2, np.inf, error**2)
    listed = rng.random(reading.shape) < 0.2
    found, mirrored = borrow(reading, noise, listed), borrow(-reading, noise, listed)
    assert ((found.low < found.value) & (found.value < found.high)).all()
    assert mirrored.high == pytest.approx(-found.low, abs=1e-3)
    if error < 2e-3:
        seen = np.isfinite(noise[-1])
        assert found.value[seen] == pytest.approx(reading[-1, seen], abs=0.005)


def test_a_listed_pick_is_freer_to_move():
    reading, noise = np.zeros((5, 30)), np.full((5, 30), 0.07**2)
    reading[-1, :2] = -0.15
    listed = np.zeros((5, 30), bool)
    listed[-1, 0] = True
    value = borrow(reading, noise, listed).value
    assert -0.15 < value[0] < 2 * value[1] < 0


@given(st.floats(-1, 1), st.floats(0.001, 1), st.floats(0.01, 1))
def test_unshrinking_undoes_a_normal_prior(reading, noise, prior):
    kept = prior / (prior + noise)
    assert unshrunk(kept * reading, kept * noise, prior) == pytest.approx((reading, noise))


@pytest.mark.parametrize(
    ("change", "margin", "now", "outcome"),
    [
        (-0.2, 0.05, 0.0, "worked"),
        (-0.2, 0.05, 0.2, "not_enough"),
        (-0.2, 0.05, -0.2, "overshot"),
        (0.2, 0.05, 0.0, "other_way"),
        (0.0, 0.03, 0.2, "no_effect"),
        (-0.05, 0.1, 0.2, "too_early"),
        (np.nan, np.nan, 0.0, "not_seen"),
    ],
)
@pytest.mark.parametrize(("intent", "sign"), [("nerf", 1), ("buff", -1)])
def test_whether_a_change_worked(change, margin, now, outcome, intent, sign):
    changes = pd.DataFrame(
        [{"kind": "element", "name": "x", "log_change": sign * change, "margin": margin}]
    )
    effects = pd.DataFrame([{"element": "x", "own_log_effect": sign * now, "own_log_error": 0.02}])
    assert intention_table({"x": intent}, changes, effects, repeated=False).outcome[0] == outcome


@pytest.mark.parametrize(
    "options",
    [
        {"new": 1},
        {"players": 16, "size": 8, "new": 1, "games": 400},
        {"size": 170, "team_size": 5, "games": 1000},
    ],
)
def test_players_who_come_and_go_do_not_move_the_meta(options):
    trials = [patches.mains_meta(seed, **{"games": 3000} | options) for seed in range(10)]
    assert sum(bool(ours) for ours, _ in trials) <= 1 and all(plain for _, plain in trials)


def test_a_pick_that_its_players_leave_is_still_found():
    assert patches.mains_meta(0, players=20_000, half_leave=True)[0] == {"0"}


@pytest.mark.parametrize("whole_teams", [False, True])
def test_a_pick_rates_error_is_that_of_leaving_out_each_player(whole_teams):
    rng = np.random.default_rng(0)
    who = rng.integers(UNKNOWN, 12, (300, 2, 3))
    who = who[:, :, :1].repeat(3, axis=2) if whole_teams else who
    picks = np.where(rng.random(who.shape) < 0.7, who % 6, rng.integers(6, size=who.shape))

    def rate(seats):
        return 3 * np.bincount(picks[seats], minlength=6) / seats.sum()

    overall, unknown = rate(who >= UNKNOWN), who == UNKNOWN
    jackknife = sum((rate(who != player) - overall) ** 2 for player in range(12))
    effective = who.size**2 / ((np.bincount(who[~unknown]) ** 2).sum() + unknown.sum())
    widening = (stats.t.ppf(0.975, effective - 1) / stats.norm.ppf(0.975)) ** 2
    alone = np.bincount(picks[unknown], minlength=6) * (1 - overall) / 600**2
    error = pick_rate_error(patches.seated(picks, who))
    assert error**2 == pytest.approx(widening * jackknife + alone, rel=1e-5)


def test_a_pick_rates_error_is_never_under_the_plain_one():
    """Each player takes each pick equally often, so leaving one out changes nothing."""
    picks = (np.arange(800) // 2 % 4).reshape(-1, 2, 1)
    who = np.arange(800).reshape(-1, 2, 1) % 2
    assert pick_rate_error(patches.seated(picks, who)) == pytest.approx((0.25 * 0.75 / 800) ** 0.5)
    assert np.isnan(pick_rate_error(patches.seated(picks, 0 * who + UNKNOWN))).all()


def rates(first, size, team_size=1):
    rate = np.r_[first, np.full(size - 1, (team_size - first) / (size - 1))]
    return pd.DataFrame({"element": range(size), "picks": 1e6 * rate, "pick_rate": rate})


def test_a_patch_with_no_error_by_player_is_given_the_others_allowance():
    before, after = rates(0.1, 10), rates(0.13, 10)
    assert pick_rate_table(before, after, repeated=False).moved[0]
    for bare in (before, before.assign(pick_rate_error=np.nan)):
        row = pick_rate_table(bare, after.assign(pick_rate_error=0.01), repeated=False).iloc[0]
        assert row.log_ratio / row.margin == pytest.approx(0.03 / 0.01 / 2**0.5 / 1.96, rel=0.01)
        assert not row.moved


@pytest.mark.parametrize(
    ("size", "team_size", "before", "after", "large"),
    [
        (8, 1, 0.125, 0.16, True),
        (8, 1, 0.02, 0.03, False),
        (8, 5, 0.6, 0.4, True),
        (170, 1, 0.004, 0.005, False),
        (170, 1, 0.012, 0.006, True),
        (170, 5, 0.004, 0.005, False),
        (170, 5, 0.03, 0.02, True),
        (1000, 1, 0.004, 0.005, False),
    ],
)
def test_which_moves_are_large(size, team_size, before, after, large):
    tables = (rates(first, size, team_size) for first in (before, after))
    row = pick_rate_table(*tables, repeated=False).iloc[0]
    assert row.moved and row.large == large


@pytest.mark.slow
def test_odd_and_even_weeks_of_real_yomi_have_one_meta():
    ours, plain = zip(*patches.yomi_weeks(pd.read_csv(shared("players/yomi.csv.gz"))), strict=True)
    assert sum(map(bool, ours)) <= 1 and sum(map(bool, plain)) >= 6


@pytest.mark.slow
def test_history_predicts_professional_league_better():
    matches = pd.read_csv(shared("lol/pro_2026.csv.gz"), dtype={"patch": str})
    losses = patches.held_out_losses(matches).mean()
    assert losses["with history"] < losses["alone"]
