"""Shrinking picks: against exact answers, and on samples of synthetic and real tables."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from benchmarks import small_samples
from benchmarks.games import Duel, team_matches
from benchmarks.ladders import PLAYERS, rated
from pvp_pipeline import Settings, analyze
from pvp_pipeline.findings.elements import stands_out
from pvp_pipeline.findings.history import history_table
from pvp_pipeline.models.games.pools import against_average
from pvp_pipeline.models.spread import Belief, Likelihood, SpreadPrior
from tests.support import shared

EXPECTED = SpreadPrior(0.09)


@given(st.integers(0, 2**32), st.floats(0.02, 0.2))
def test_effects_that_are_alike_are_shrunk_and_an_outlier_is_not(seed, error):
    reading = np.random.default_rng(seed).normal(size=30)
    reading *= error / np.sqrt(np.mean(reading**2))
    reading[0] = 8 * error
    kept = Belief.of(reading, np.full(30, error**2), EXPECTED).mean_kept
    assert kept[0] > 0.8 and np.median(kept) < 0.5


@given(st.lists(st.tuples(st.floats(-8, 8), st.floats(1e-6, 100)), min_size=1, max_size=30))
def test_any_readings_are_shrunk_toward_zero_whatever_their_order_or_sign(pairs):
    reading, noise = np.array(pairs).T
    belief = Belief.of(reading, noise, EXPECTED)
    assert ((belief.mean_kept > 0) & (belief.mean_kept <= 1 + 1e-9)).all()
    assert (belief.prior_variance(noise) > 0).all() and np.isfinite(belief.mixture_variance).all()
    turned = Belief.of(-reading[::-1], noise[::-1], EXPECTED)
    assert turned.mean_kept[::-1] == pytest.approx(belief.mean_kept, abs=1e-5)


def exact_means(likelihood):
    """By summing over every spread and every set of outliers."""
    size, spreads, means, chances = len(likelihood.score), np.geomspace(0.002, 4, 40), [], []
    for spread, outliers in itertools.product(spreads, itertools.product((0, 1), repeat=size)):
        prior = spread**2 + EXPECTED.far**2 * np.array(outliers)
        mean, covariance = likelihood.posterior(prior)
        fit = mean @ likelihood.score + np.linalg.slogdet(covariance)[1] - np.log(prior).sum()
        before = stats.t.logpdf(np.log(spread / 0.09) / 0.7, 3) + sum(outliers) * np.log(1 / 99)
        means.append(mean)
        chances.append(before + fit / 2)
    return np.average(means, axis=0, weights=np.exp(chances - np.max(chances)))


@pytest.mark.parametrize(("games", "lead"), [(150, 0), (600, 0.5), (3000, 0.8), (100_000, 0.1)])
def test_learnt_priors_give_nearly_the_exact_posterior_mean(games, lead, monkeypatch):
    # Without the allowance for a pick that stands out, which is no part of the exact model.
    monkeypatch.setattr("pvp_pipeline.models.spread.FALSE_ALARM_RATE", 1e-300)
    rng, size = np.random.default_rng(games), 5
    information = games / 4 * 2 / size * (np.eye(size) - 1 / size)
    truth = np.r_[lead, rng.normal(0, 0.08, size - 1)]
    likelihood = Likelihood(information, rng.multivariate_normal(information @ truth, information))
    prior = likelihood.learnt_prior(np.ones(size), slice(None), EXPECTED)
    ours, exact = likelihood.posterior(prior)[0], exact_means(likelihood)
    assert ours - ours.mean() == pytest.approx(exact - exact.mean(), abs=0.5 / np.sqrt(games))


def test_own_evidence_is_the_fit_without_that_picks_prior():
    fitted = rated(team_matches(0, 600, elements=20))
    rows, counts, found = fitted.matchups, fitted.compositions.counts, fitted.rating.elements
    design = np.c_[(counts[rows.a] - counts[rows.b]).toarray(), np.ones(len(rows))]
    expected = fitted.rating.expected(rows)
    information = design.T @ (design * (rows.games * expected * (1 - expected))[:, None])
    gradient = design.T @ (rows.score - rows.games * expected)
    weights = np.append(fitted.rating.model.weights, fitted.rating.confounders[0].estimate)
    # At the fit, each weight is its prior variance times its gradient.
    prior = weights / gradient
    likelihood = Likelihood.at(weights, information, prior)
    for pick in (found.value.argmax(), found.value.argmin()):
        mean, covariance = likelihood.posterior(np.where(np.arange(21) == pick, 100, prior))
        value, variance = against_average(mean[:20], covariance[:20, :20], fitted.element_games)
        assert fitted.readings.value[pick] == pytest.approx(value[pick], rel=0.02)
        assert fitted.readings.error[pick] ** 2 == pytest.approx(variance[pick], rel=0.02)


def test_draws_have_the_posteriors_mean_and_error():
    rating = rated(Duel.random(0, 30, 0.2).matches(0, 3000)).rating
    noise = rating.weight_noise - rating.weight_noise.mean(axis=1, keepdims=True)
    assert np.abs(noise.mean(axis=0) / rating.elements.error).max() < 0.35
    assert np.mean(noise.std(axis=0) / rating.elements.error) == pytest.approx(1, abs=0.07)


def test_draws_between_players_are_not_taken_for_a_small_spread():
    duel = Duel.random(1, 20, 0.1)
    matches = duel.matches(1, 6000)
    drawn = matches.assign(result=matches.result.where(np.arange(6000) % 3 == 0, 0.5))
    decisive, with_draws = (rated(each).readings for each in (matches[::3], drawn))
    z = [each.value / each.error for each in (decisive, with_draws)]
    assert z[1] == pytest.approx(z[0], abs=0.5)


def test_series_of_identical_picks_name_nothing_once_grouped():
    duel = replace(Duel.random(0, 20), log_rating=np.zeros(20))
    named = {"group": 0, "plain": 0}
    for seed in range(8):
        matches = duel.series(seed, 300, 7)
        for key, fitted in (("group", rated(matches, group="series")), ("plain", rated(matches))):
            named[key] += stands_out(fitted, fitted.readings)[0].any()
    assert named["group"] <= 2 < named["plain"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["tekken", "aoe2"])
def test_samples_of_real_tables_beat_calling_every_pick_average(name):
    shared("players/tekken8_ranked.csv.gz")
    small, *larger = (small_samples.measured(name, games, 60) for games in (500, 2000, 10_000))
    assert small["error"] <= 1.2 * small["all average"] and small["cover"] >= 0.92
    assert small["log loss"] <= np.log(2) + 0.0005
    for found in larger:
        assert found["error"] < found["all average"] and 0.92 <= found["cover"] <= 0.98


def test_a_wide_spread_is_hardly_shrunk():
    found = small_samples.measured("spread_8", 2000, 30)
    assert found["error"] < found["own error"] and 0.92 <= found["cover"] <= 0.98


def test_one_broken_pick_is_named_and_covered():
    found = small_samples.measured("lone_outlier", 2000, 40)
    assert found["best named"] >= 0.8 and 0.92 <= found["cover"] <= 0.98


@pytest.mark.parametrize("games", [100, 300, 2000])
def test_identical_picks_are_seldom_named(games):
    assert small_samples.measured("identical", games, 60)["any named"] <= 0.1


def test_a_pick_seen_only_in_mirrors_keeps_its_history():
    duel = Duel(np.r_[0.45, np.zeros(7)], np.zeros((8, 8)))
    later = duel.matches(1, 400)
    mirrors_only = (later.side_a == "hero00") == (later.side_b == "hero00")
    tables = [
        analyze(matches, Settings(m=(3,))).tables["element_effects"].sort_values("element")
        for matches in (duel.matches(0, 20_000), later[mirrors_only])
    ]
    assert tables[1].high.iloc[0] - tables[1].low.iloc[0] > 0.4
    borrowed = history_table(tables, [(), ()], too_small=True)
    assert borrowed.value[0] == pytest.approx(0.39, abs=0.08)


def test_a_broken_pick_outside_the_largest_pool_is_a_candidate():
    main, side = Duel.random(0, 8), Duel(np.r_[np.zeros(8), 2.0], np.zeros((9, 9)))
    matches = [main.matches(0, 450).assign(map="big"), side.matches(1, 300).assign(map="small")]
    found = analyze(pd.concat(matches), Settings(m=(3,)), context="map").tables["candidates"]
    assert set(found.query("action == 'nerf'").element) == {"hero08"}


def test_a_pick_that_is_named_keeps_most_of_its_size():
    duel, edges = Duel(np.r_[1.4, np.zeros(7)], np.zeros((8, 8))), []
    for seed in range(15):
        fitted = rated(duel.matches(seed, 150))
        if stands_out(fitted, fitted.readings)[0][0]:
            edges.append(fitted.rating.elements.value[0])
    assert len(edges) >= 10 and np.median(edges) == pytest.approx(1.4 * 7 / 8, rel=0.25)


def test_a_thin_team_patch_with_players_does_not_overstate_its_evidence():
    scores = []
    for seed in range(3):
        rng = np.random.default_rng(seed)
        teams = rng.permuted(np.tile(np.arange(60), (300, 1)), axis=1)
        matches = team_matches(seed, 300, elements=100).assign(
            result=rng.integers(2, size=300), player_a=teams[:, 0], player_b=teams[:, 1]
        )
        readings = rated(matches, **PLAYERS).readings
        scores.append(readings.value / readings.error)
    assert np.std(np.concatenate(scores)) < 1.05
