"""Quick seeded versions of the benchmarks with players, and the player model's solver."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.special import expit
from threadpoolctl import threadpool_limits

import pvp_pipeline
from benchmarks import ladders, real_players, slices
from benchmarks.games import Duel
from benchmarks.ladders import CASES, OPEN, PLAYERS, RANKED, Case
from pvp_pipeline.findings.elements import separated, stands_out
from pvp_pipeline.findings.slices import slice_table
from pvp_pipeline.game_config import Columns
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.players import mixed
from pvp_pipeline.models.players.adjustment import adjust
from pvp_pipeline.models.players.fit import fit_players
from pvp_pipeline.models.players.mixed import FixedDesign, Mixed, RandomDesign
from pvp_pipeline.models.rating.logistic import fit_logistic
from pvp_pipeline.sources.files.frames import count_frame
from pvp_pipeline.sources.synthetic.ladder import Ladder
from tests.support import shared

SMALL = replace(RANKED, players=1500, loyalty=0.8)


@pytest.fixture(autouse=True)
def one_thread():
    with threadpool_limits(1):
        yield


def small_patch(habits, games):
    played = Ladder(0, ladders.names(6), habits).play(np.linspace(-0.3, 0.3, 6), games)
    return count_frame(played.drop(columns=["skill_a", "skill_b"]), Columns(**PLAYERS))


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


def test_a_sketch_of_many_games_gives_nearly_the_same_errors(monkeypatch):
    patch = small_patch(replace(OPEN, off_main=0.3), 6000)
    exact = fit_players(patch.compositions, patch.seated, [], 0)
    monkeypatch.setattr(mixed, "_SKETCH_ROWS", 2000)
    sketched = fit_players(patch.compositions, patch.seated, [], 0)
    assert sketched.switch_error == pytest.approx(exact.switch_error, rel=0.08)
    assert not np.allclose(sketched.switch_error, exact.switch_error, rtol=1e-3)


def test_the_offset_gives_each_row_the_player_models_expectation():
    patch = small_patch(replace(OPEN, skill_spread=1.0), 6000)
    players = adjust(patch.compositions, patch.seated, 0)
    fit = fit_players(patch.compositions, patch.seated, list(players.confounders), 0)
    rows, (side, *strength) = players.matchups, fit.weights
    expected = expit(side + np.take(strength, rows.a) - np.take(strength, rows.b) + rows.offset)
    assert rows.games @ expected == pytest.approx(patch.seated.matchups.games @ fit.expected)
    assert rows.log_loss(expected).sum() < rows.log_loss(np.full(len(rows), 0.5)).sum() - 50


@pytest.mark.parametrize(
    "habits",
    [SMALL, replace(SMALL, off_main=0.4, loyalty=0.9, after_loss=0.7)],
    ids=["plain", "worse off their main, and switching after a loss"],
)
def test_matchmaking_no_longer_hides_a_strong_pick(habits):
    trials = pd.DataFrame(map(Case(habits, 40_000, 10).scores, range(6)))
    assert abs(trials.error.mean()) < 1.5
    assert trials.as_played_error.max() < -4 and trials.told.min() == 1
    assert trials.cover.mean() >= 0.85 > trials.as_played_cover.mean()


def test_the_same_holds_for_teams():
    scores = Case(replace(SMALL, team_size=5), 12_000).scores(0)
    assert abs(scores["error"]) < scores["margin"] < 2.5 and scores["as_played_error"] < -2.5


def test_mains_raise_no_false_candidate_or_change():
    scores = CASES["mains"].mean_scores(3)
    assert (scores.false, scores.as_played_false) == (0, 1) and scores.cover >= 0.9
    changed, changed_as_played = zip(*map(ladders.after_turnover, range(2)), strict=True)
    assert not any(changed) and any(changed_as_played)


def test_keeping_what_wins_flags_no_identical_pick():
    scores = CASES["win_stay"].mean_scores(3)
    assert scores.false == scores.hard == 0 and scores.cover >= 0.9


@pytest.mark.parametrize("name", ["elimination", "giving_up", "best_of_three", "two_series_each"])
def test_choices_that_follow_results_do_not_bend_strengths(name):
    scores = CASES[name].mean_scores(2)
    assert abs(scores.error) < 2 and scores.cover >= 0.9


@pytest.mark.slow
@pytest.mark.parametrize("name", ["four_games", "ease", "new_pick", "new_pick_ranked"])
def test_the_larger_cases_hold(name):
    scores = CASES[name].mean_scores(3)
    assert abs(scores.error) < 2 and scores.cover >= 0.9 and scores.false == 0


@pytest.mark.slow
def test_random_mixtures_of_habits_are_covered_better_than_as_played():
    scores = pd.DataFrame([ladders.mixture(n, 15_000)[0].scores(n) for n in range(12)]).mean()
    assert scores.cover >= 0.85 > scores.as_played_cover


@pytest.mark.slow
def test_the_patch_after_a_nerf_is_quiet():
    shown, changed, _ = ladders.after_a_nerf(0)
    assert shown == pytest.approx(-10, abs=3) and not changed


def test_the_spread_of_skill_is_learnt():
    ladder = Ladder(0, ladders.names(), replace(OPEN, players=1200, skill_spread=0.8, knack=0.4))
    fitted = ladders.with_players(ladder, np.zeros(20), 45_000)
    assert np.sqrt(fitted.players.variances[1:3]) == pytest.approx([0.8, 0.4], rel=0.15)


def test_where_nobody_switches_the_intervals_say_so():
    fitted, strength = Case(replace(SMALL, loyalty=1.0), 20_000, 10).play(0)
    found = fitted.rating.elements
    assert not separated(fitted).any() and not stands_out(fitted, fitted.readings)[0].any()
    truth = strength - np.average(strength, weights=fitted.element_games)
    assert np.mean((found.low <= truth) & (truth <= found.high)) >= 0.9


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
    shared("players/yomi.csv.gz")
    matches = real_players.duels("yomi")
    scores = zip(
        *(real_players.spread_between_halves(matches, seed) for seed in range(4)), strict=True
    )
    adjusted, played = (np.concatenate(each).std() for each in scores)
    assert adjusted <= 1.15 < played


@pytest.mark.slow
@pytest.mark.parametrize("year", [2023, 2025, 2026])
def test_professional_teams_take_nothing_from_popular_picks(year):
    shared("lol/pro_2026.csv.gz")
    assert np.abs(real_players.popular_picks_moved(real_players.league_year(year))).mean() < 1.5


@pytest.mark.parametrize("step", [1, -1])
def test_the_direction_of_undated_professional_games_is_found(step):
    shared("lol/pro_2026.csv.gz")
    games = real_players.league_year(2026)
    dated = count_frame(games, Columns(**real_players.DATED)).seated
    undated = count_frame(games[::step], Columns(**PLAYERS)).seated
    assert np.corrcoef(dated.order, undated.order)[0, 1] > 0.99


def test_adjusted_strengths_predict_later_yomi_games():
    shared("players/yomi.csv.gz")
    losses = real_players.later_losses(real_players.duels("yomi"))
    gain = losses["as played"] - losses["adjusted"]
    assert gain.mean() > -gain.sem() and losses["adjusted"].mean() < losses["average"].mean()


def test_a_single_matchup_is_named():
    trials = [slices.lopsided_pair(seed)[:2] for seed in range(4)]
    assert trials.count((True, False)) >= 3 and not any(false for _, false in trials)
    assert slices.lopsided_pair(0, edge=0)[:2] == (False, False)


def test_a_pick_that_differs_by_map_is_named():
    named, others, cover = slices.by_map(0, 0.1)
    assert named and not others and cover >= 0.9
    assert not slices.by_map(0, 0, maps=10)[1]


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
