"""Top-D and Top-B against the paper's algorithms, written as plain loops."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pvp_pipeline.balance.dominance import UNDOMINATED, dominated_by
from pvp_pipeline.balance.meta import against_field, entropy_bits, nash_mix
from pvp_pipeline.balance.strengths import Strengths
from pvp_pipeline.balance.top_b import top_b, win_matrix
from pvp_pipeline.balance.top_d import top_d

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
    strengths = Strengths(log_rating, np.full(len(log_rating), error))
    return dominated_by(strengths, category, table, cell_error * (1 - np.eye(len(table))))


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
    found = dominated_by(Strengths(value, error), np.zeros(size, int), *np.zeros((2, 1, 1)))
    assert found.tolist() == [UNDOMINATED] * 2 + [1] * (size - 2)


def test_errors_that_move_together_cancel_in_a_difference():
    noise = np.array([[1.0, -1], [1, -1], [-1, 1]])
    error = Strengths(np.zeros(3), np.ones(3), noise).difference_error(np.arange(3), np.array([0]))
    assert error[:, 0].tolist() == [0, 0, 2]


@given(games())
def test_nothing_beats_the_nash_mix(game):
    win = win_matrix(*game)
    mix = nash_mix(win)
    assert mix.sum() == pytest.approx(1)
    assert mix.min() >= 0
    assert (win @ mix).max() <= 0.5 + 1e-5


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
