"""Quick seeded versions of benchmarks/ladders.py, and the player model's solver."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from scipy import sparse
from threadpoolctl import threadpool_limits

import pvp_pipeline
from benchmarks import ladders
from benchmarks.games import Duel
from benchmarks.ladders import OPEN, PLAYERS, RANKED
from pvp_pipeline.findings.slices import slice_table
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.players.mixed import FixedDesign, Mixed, RandomDesign
from pvp_pipeline.models.rating.logistic import fit_logistic
from pvp_pipeline.sources.synthetic.ladder import Ladder
from tests.support import shared

SMALL = replace(RANKED, players=1500, loyalty=0.8)


@pytest.fixture(autouse=True)
def one_thread():
    with threadpool_limits(1):
        yield


@hypothesis_settings(max_examples=25)
@given(st.integers(0, 2**32), st.integers(4, 40), st.floats(0.01, 2))
def test_the_solver_agrees_with_dense_algebra(seed, players, variance):
    rng, n = np.random.default_rng(seed), 600
    x, (a, b) = rng.normal(size=(n, 3)), rng.integers(players, size=(2, n))
    z = np.eye(players)[a] - np.eye(players)[b]
    x[:, 0] += z @ rng.normal(size=players)
    won = (rng.random(n) < 0.5) * 1
    games = Matchups(a, b, won, 1 - won, 0 * won)
    random = RandomDesign.of([sparse.csr_array(z)], games.games)
    fixed = FixedDesign(sparse.csr_array(x), sparse.eye_array(3, format="csr"))
    model = Mixed(fixed, random, games, np.ones(3))
    model.variances[:] = variance
    model.fit()
    whole = np.hstack([x, random.matrix.toarray()])
    exact = fit_logistic(sparse.csr_array(whole), games, 1 / model.precision)
    assert model.weights == pytest.approx(exact, abs=0.02)
    hessian = whole.T @ (model.row_weight()[:, None] * whole) + np.diag(model.precision)
    ours = np.linalg.inv(model.fixed_information() + np.eye(3))
    assert np.diag(ours) == pytest.approx(np.diag(np.linalg.inv(hessian))[:3], rel=0.03)


@pytest.mark.parametrize(
    "habits",
    [SMALL, replace(SMALL, off_main=0.4, loyalty=0.9, after_loss=0.7)],
    ids=["plain", "worse off their main, and switching after a loss"],
)
def test_matchmaking_no_longer_hides_a_strong_pick(habits):
    trials = [ladders.one_too_strong(seed, habits, 40_000, 10) for seed in range(4)]
    adjusted, played, told = zip(*trials, strict=True)
    assert abs(np.mean([score.first for score in adjusted])) < 1.5
    assert max(score.first for score in played) < -4 and min(told) == 1
    assert np.mean([s.cover for s in adjusted]) >= 0.85 > np.mean([s.cover for s in played])


def test_the_same_holds_for_teams():
    adjusted, played, _ = ladders.one_too_strong(0, replace(SMALL, team_size=5), 12_000, 20)
    assert abs(adjusted.first) < adjusted.margin < 2.5 and played.first < -2.5


def test_mains_raise_no_false_candidate_or_change():
    adjusted, played, changed, changed_as_played = zip(
        *map(ladders.identical_picks, range(3)), strict=True
    )
    assert not any(score.any_clear for score in adjusted) and not any(changed)
    assert all(score.any_clear for score in played) and any(changed_as_played)
    assert np.mean([score.cover for score in adjusted]) >= 0.9


@pytest.mark.slow
def test_the_patch_after_a_nerf_is_quiet():
    shown, changed, _ = ladders.after_a_nerf(0)
    assert shown == pytest.approx(-10, abs=3) and not changed


def test_the_spread_of_skill_is_learnt():
    ladder = Ladder(0, ladders.names(), replace(OPEN, players=1200, skill_spread=0.8, knack=0.4))
    fitted = ladders.with_players(ladder, np.zeros(20), 45_000)
    assert np.sqrt(fitted.players.variances[1:3]) == pytest.approx([0.8, 0.4], rel=0.15)


def test_where_nobody_switches_the_intervals_say_so():
    adjusted, _, told = ladders.one_too_strong(0, replace(SMALL, loyalty=1.0), 20_000, 10)
    assert (told, adjusted.any_clear) == (0, False) and adjusted.cover >= 0.9


def test_a_teams_id_takes_its_skill_out_of_its_favourite_pick():
    rng, n = np.random.default_rng(0), 12_000
    skill = np.linspace(-1.5, 1.5, 40)
    teams = rng.integers(40, size=(2, n))
    # Every team has a favourite, and the best teams share theirs.
    favourite = (9 - teams // 4)[:, :, None] == np.arange(10)
    picks = np.argsort(rng.random((2, n, 10)) - 0.5 * favourite, axis=2)[:, :, :2]
    won = rng.random(n) < 1 / (1 + np.exp(skill[teams[1]] - skill[teams[0]]))
    sides = {f"side_{s}": [f"h{x}+h{y}" for x, y in picks[i]] for i, s in enumerate("ab")}
    matches = pd.DataFrame(sides | {"player_a": teams[0], "player_b": teams[1], "result": won * 1})
    fitted = ladders.rated(matches, **PLAYERS)
    assert fitted.as_played.value[0] > 0.2
    assert abs(fitted.rating.elements.value[0]) < 2.5 * fitted.rating.elements.error[0] < 0.2


@pytest.mark.parametrize(
    "ids",
    [
        lambda n: (["ann"] * n, ["bob"] * n),
        lambda n: (np.arange(n), np.arange(n) + n),
        lambda n: (["ann"] + [None] * (n - 1), [None] * n),
        lambda n: (["guest"] * n, ["guest"] * n),
    ],
    ids=["two players", "one game each", "nearly all blank", "one id for everyone"],
)
def test_odd_players_give_finite_figures(ids):
    matches = Duel.random(0, 5).matches(0, 1500)
    matches["x"], matches["y"] = ids(len(matches))
    balance = pvp_pipeline.analyze(
        matches, pvp_pipeline.Settings(m=(3,)), player_a="x", player_b="y"
    )
    effects = balance.tables["element_effects"]
    assert ((effects.low < effects.edge) & (effects.edge < effects.high)).all()
    assert effects.edge.to_numpy() == pytest.approx(effects.as_played_edge.to_numpy(), abs=0.03)


def test_yomi_halves_that_share_no_player_agree():
    matches = pd.read_csv(shared("players/yomi.csv.gz"), dtype=str)
    scores = zip(*(ladders.spread_between_halves(matches, seed) for seed in range(4)), strict=True)
    adjusted, played = (np.concatenate(each).std() for each in scores)
    assert adjusted <= 1.15 < played


def test_a_single_matchup_is_named():
    trials = [ladders.lopsided_pair(seed)[:2] for seed in range(4)]
    assert trials.count((True, False)) >= 3 and not any(false for _, false in trials)
    assert ladders.lopsided_pair(0, edge=0)[:2] == (False, False)


def test_a_pick_that_differs_by_map_is_named():
    named, others, cover = ladders.by_map(0, 0.1)
    assert named and not others and cover >= 0.9
    assert not ladders.by_map(0, 0, maps=10)[1]


def test_brackets_are_bands_of_skill_and_share_strength():
    duel, rng = Duel.random(0, 10), np.random.default_rng(0)
    a, b = rng.integers(10, size=(2, 60_000))
    level = rng.integers(0, 2000, len(a))
    weak = -0.4 * (level < 500) * ((a == 0) * 1 - (b == 0))
    matches = duel.played(rng, a, b, weak).assign(x=level, y=level)
    fitted = ladders.rated(matches, skill_a="x", skill_b="y")
    table = slice_table(fitted)
    assert list(table.slice.unique()) == [
        *("skill under 500", "skill 500 to 1000", "skill 1000 to 1500", "skill 1500 and up")
    ]
    assert table.query("out_of_line")[["slice", "element"]].values.tolist()[0] == [
        *("skill under 500", "hero00")
    ]
    alone = 1.96 * 2 / np.sqrt(table.games)
    assert (table.margin / alone)[table.element != "hero00"].mean() < 0.85


def test_series_with_draws_are_not_allowed_for_twice():
    rng, duel, errors = np.random.default_rng(0), Duel(np.zeros(30), np.zeros((30, 30))), []
    for seed in range(4):
        once = duel.matches(seed, 3000).assign(series=np.arange(3000))
        once["result"] = once.result.where(rng.random(3000) > 0.4, 0.5)
        found = ladders.rated(pd.concat([once] * 5), group="series").rating.elements
        errors.append(found.value / found.error)
    assert np.std(errors) == pytest.approx(1, abs=0.15)
