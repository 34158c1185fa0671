"""What is said of single picks survives identical picks, and two halves of a real file."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import logit

from benchmarks.games import Duel
from benchmarks.picks import PickGame, Shown, claims, halves
from pvp_pipeline.models.shrinkage import averaged
from tests.support import shared


@pytest.mark.parametrize(
    ("game", "games"),
    [
        (PickGame(8, 1), 300),
        (PickGame(32, 1, skew=30), 20_000),
        (PickGame(40), 300),
        (PickGame(12, 2, skew=30), 50_000),
        (PickGame(60, roles="named"), 1000),
    ],
)
def test_nothing_is_said_of_identical_picks(game, games):
    shown = game.shown(games, maps=3)
    said = {name for name, count in claims(shown).items() if count}
    assert said <= ({"map", "similar"} if game.roles else set())
    assert all(int(a[4:]) % 5 == int(b[4:]) % 5 for a, b in shown.similar)


def test_kinds_that_counter_each_other_are_shown():
    shown = Shown(Duel.random(0, 12).with_ring(3, 0.1).matches(0, 10_000))
    assert {b for a, b in shown.similar if a == "hero00"} == {"hero03", "hero06", "hero09"}
    assert ("counter", "hero00", "hero01") in shown.board.sure


def test_strength_that_was_shrunk_away_is_no_pair():
    for game in (PickGame(8, 1, spread=0.3), PickGame(20, 3, spread=0.2)):
        shown = game.shown(600)
        assert not shown.board.sure
        sums = shown.fitted.pick_model.sums["counter"]
        by_pick = sums.total.sum(axis=1) / sums.games.sum(axis=1)
        assert np.abs(by_pick).max() < 0.01


def test_a_playtest_names_a_pick_that_is_broken_on_one_map():
    even, frames = Duel(np.zeros(8), np.zeros((8, 8))), []
    for seed, (name, rate) in enumerate({"dunes": 0.95, "reef": 0.3}.items()):
        duel = replace(even, log_rating=logit(rate) * (np.arange(8) == 0))
        frames.append(duel.matches(seed, 150).assign(map=name))
    row = Shown(pd.concat(frames), context="map").slices.loc["context", "dunes", "hero00"]
    assert row.out_of_line and not row.measured and row.low > 0


def test_averaging_keeps_an_outlier_and_flattens_noise():
    estimate = np.append(0.6, np.random.default_rng(0).normal(0, 0.1, 500))
    kept, variance = averaged(estimate, np.full(501, 0.01), 0.02)
    assert kept[0] > 0.9 and variance[0] == pytest.approx(0.01, rel=0.2)
    assert np.median(kept) < 0.05


def test_the_first_choice_among_identical_picks_is_a_tie_with_no_reason():
    found = PickGame(30, roles="named").first_choices(1000, 10)
    assert found.covered.all() and found.tied.all() and not found.reasons.any()


@pytest.mark.slow
def test_the_first_choice_is_not_flattered():
    game = PickGame(24, 3, spread=0.1, planted=6)
    found = pd.concat(replace(game, seed=seed).first_choices(10_000, 50) for seed in range(5))
    assert found.covered.mean() >= 0.92 and abs((found.win_chance - found.truth).mean()) < 0.01
    assert (found.high - found.low).mean() < 6 * (found.win_chance - found.truth).std()


def test_matchups_recur_in_the_other_half_of_yomi():
    found = halves(pd.read_csv(shared("players/yomi.csv.gz")), side_a="pick_a", side_b="pick_b")
    assert len(found["listed"]) >= 5 and np.mean(found["listed"]) >= 0.9


@pytest.mark.slow
def test_likeness_and_pairs_recur_in_the_other_half_of_ranked_league():
    found = halves(pd.read_csv(shared("lol/ranked_98k.csv.gz")))
    for name, least in {"similar": 0.8, "listed": 0.95, "map": 0.95, "slots": 0.95}.items():
        assert len(found[name]) > 200 and np.mean(found[name]) >= least
