"""Top-D and Top-B against the paper's algorithms, written as plain loops."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pvp_pipeline.balance.dominance import UNDOMINATED, dominated_by
from pvp_pipeline.balance.meta import against_field, entropy_bits, nash_mix
from pvp_pipeline.balance.pool_ratings import PoolRatings
from pvp_pipeline.balance.tiers import tiers
from pvp_pipeline.balance.top_b import top_b, win_matrix
from pvp_pipeline.balance.top_d import playable_from, slider_gaps, top_d, top_d_curve

RING = np.array([[0, -1, 1], [1, 0, -1], [-1, 1, 0]]) / 2


@st.composite
def games(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    size, m = draw(st.integers(1, 25)), draw(st.integers(1, 7))
    table = np.triu(rng.normal(0, draw(st.sampled_from([0, 0.02, 0.2])), (m, m)), 1)
    return rng.normal(0, 0.3, size), rng.integers(m, size=size), table - table.T


def brute_win(game, a, b):
    log_rating, category, table = game
    rating = np.exp(log_rating)
    return rating[a] / (rating[a] + rating[b]) + table[category[a], category[b]]


def brute_leaders(game):
    log_rating, category, _ = game
    return [max(np.flatnonzero(category == c), key=log_rating.__getitem__) for c in set(category)]


def brute_dominates(game, a, b):
    return all(brute_win(game, a, c) > brute_win(game, b, c) for c in brute_leaders(game))


def dominators(game, error=0.0, cell_error=0.0):
    log_rating, category, table = game
    ratings = PoolRatings(log_rating, np.full(len(log_rating), error))
    return dominated_by(ratings, category, table, cell_error * (1 - np.eye(len(table))))


@given(games(), st.floats(0, 0.5))
def test_top_d_is_algorithm_1(game, gap):
    rating = np.exp(game[0])
    assert top_d(game[0], gap) == sum(r / (r + rating.max()) + gap >= 0.5 for r in rating)


@given(games())
def test_top_b_is_algorithm_2(game):
    leaders = brute_leaders(game)
    free = [c for c in leaders if not any(brute_dominates(game, other, c) for other in leaders)]
    assert top_b(*game) == len(free)
    assert sorted(np.flatnonzero(dominators(game) == UNDOMINATED)) == sorted(free)


@given(games(), st.sampled_from([0, 0.05]), st.sampled_from([0, 0.02]))
def test_the_named_dominator_really_dominates(game, error, cell_error):
    for loser, winner in enumerate(dominators(game, error, cell_error)):
        assert winner == UNDOMINATED or brute_dominates(game, winner, loser)


def test_doubt_in_a_rating_or_a_cell_leaves_a_composition_viable():
    game = np.array([0.3, 0.0]), np.arange(2), np.zeros((2, 2))
    assert dominators(game, 0.05, 0.01).tolist() == [UNDOMINATED, 0]
    assert dominators(game, 0.15, 0.01).tolist() == [UNDOMINATED] * 2
    assert dominators(game, 0.05, 0.05).tolist() == [UNDOMINATED] * 2


@pytest.mark.parametrize("size", [3, 3000])
def test_a_sure_second_dominates_where_an_unsure_best_cannot(size):
    value, error = np.zeros(size), np.full(size, 0.02)
    value[:2], error[0] = (0.3, 0.2), 0.5
    found = dominated_by(PoolRatings(value, error), np.zeros(size, int), *np.zeros((2, 1, 1)))
    assert found.tolist() == [UNDOMINATED] * 2 + [1] * (size - 2)


def test_errors_that_move_together_cancel_in_a_difference():
    noise = np.array([[1.0, -1], [1, -1], [-1, 1]])
    error = PoolRatings(np.zeros(3), np.ones(3), noise).difference_error(
        np.arange(3), np.array([0])
    )
    assert error[:, 0].tolist() == [0, 0, 2]


@given(games())
def test_nothing_beats_the_nash_mix(game):
    win = win_matrix(*game)
    mix = nash_mix(win)
    assert mix.sum() == pytest.approx(1)
    assert mix.min() >= 0
    assert (win @ mix).max() <= 0.5 + 1e-5


def test_the_one_equilibrium_of_an_uneven_ring():
    edge = np.array([[0, -1, 2, 3], [1, 0, -3, 3], [-2, 3, 0, 3], [-3, -3, -3, 0]]) / 10
    assert nash_mix(0.5 + edge) == pytest.approx([3 / 6, 2 / 6, 1 / 6, 0])


@given(games())
def test_the_playable_are_those_that_top_d_counts(game):
    gaps = slider_gaps([0.013, 0.3])
    least = playable_from(game[0], gaps, top_d_curve(game[0], gaps))
    rating = np.exp(game[0])
    for gap in (0, 0.013, 0.045, 0.3):
        assert list(least <= gap) == [r / (r + rating.max()) + gap >= 0.5 for r in rating]


def tiers_of(value, error, stands_out=0):
    value = np.array(value, float)
    ratings = PoolRatings(value, np.full(len(value), error))
    return tiers(ratings, np.broadcast_to(stands_out, len(value))).tolist()


def test_tiers_part_only_what_is_sure_and_worth_parting():
    value = [0, 0.4, 0.01, -0.3, 0.39]
    assert tiers_of(value, 0.001) == tiers_of(value, 0.04) == [1, 0, 1, 2, 0]
    assert tiers_of(value, 0.3) == [0] * 5
    assert tiers_of(value, 0.3, [0, 0, 0, -1, 0]) == [0, 0, 0, 1, 0]


@pytest.mark.parametrize("size", [40, 5000])
def test_a_well_known_list_has_a_handful_of_tiers(size):
    found = tiers_of(np.linspace(0.5, -0.5, size), 0.005)
    assert found == sorted(found)
    assert 4 <= len(set(found)) <= 6


def test_copies_share_their_nash_weight_equally():
    mix = nash_mix(win_matrix(np.zeros(4), np.array([0, 0, 1, 2]), RING))
    assert mix == pytest.approx([1 / 6, 1 / 6, 1 / 3, 1 / 3], abs=1e-5)
    assert entropy_bits(mix) == pytest.approx(np.log2(3) + 1 / 3, abs=1e-4)


@pytest.mark.parametrize("size", [30, 1500])
def test_field_win_value_is_the_pick_weighted_mean(size):
    rng = np.random.default_rng(0)
    game, picks = (rng.normal(0, 0.3, size), rng.integers(3, size=size), RING / 5), rng.random(size)
    expected = win_matrix(*game) @ picks / picks.sum()
    assert against_field(*game, picks) == pytest.approx(expected, abs=1e-4)
