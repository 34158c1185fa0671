"""The counted recipe: the paper's gradients from far fewer rows, and the state it keeps."""

import numpy as np
import pandas as pd
import pytest
import torch
from scipy.special import expit

from benchmarks.games import Duel, team_matches
from pvp_pipeline import Settings, analyze
from pvp_pipeline.evaluation.cross_validation import cross_validate
from pvp_pipeline.evaluation.reproduction import reproduced
from pvp_pipeline.evaluation.scores import score
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.neural import counted, paper
from pvp_pipeline.models.neural.counted_pairs import Pairs
from pvp_pipeline.models.neural.counted_schedule import run_counted_schedule, step_count
from pvp_pipeline.models.neural.counter_network import CounterNetwork
from pvp_pipeline.models.neural.layers import HIDDEN, Inputs, to_tensor, training
from pvp_pipeline.sources.files.frames import count_frame
from pvp_pipeline.sources.synthetic.games import advanced_combination, arena, rock_paper_scissors

COUNTED = Settings(recipe="counted", m=(9,))


@pytest.mark.parametrize(
    "matches",
    [rock_paper_scissors(matches=200), arena(matches=900), advanced_combination(matches=300)],
    ids=["draws", "repeats", "teams"],
)
def test_counted_pairs_give_the_gradients_of_the_single_games(matches):
    game = count_frame(matches[["side_a", "side_b", "result"]])
    size, games = len(game.compositions), game.matchups
    log_rating = np.random.default_rng(0).normal(0, 0.5, size)
    rows, values = games.single_games()
    with training(COUNTED) as device:
        inputs = Inputs(game.compositions.vectors, device)
        network = CounterNetwork(inputs, size, 9, COUNTED, device)
        single = games.a[rows], games.b[rows], to_tensor(values, device)
        by_game, by_pair = (
            torch.autograd.grad(loss, list(network.parameters()))
            for loss in (
                paper.table_loss(network, inputs, log_rating, *single),
                counted.table_loss(network, inputs, log_rating, Pairs.of(games)),
            )
        )
    for expected, found in zip(by_game, by_pair, strict=True):
        assert (found - expected).norm() <= 1e-3 * expected.norm() + 1e-8


def test_a_batch_weighs_pairs_by_their_games():
    # Pair (0, 1) has nine tenths of the games, and 1,000 other pairs share the rest.
    wins = np.array([9000, *[1] * 1000])
    pairs = Pairs.of(Matchups(0 * wins, np.arange(1, 1002), wins, 0 * wins, 0 * wins))
    batch = pairs.batch(500, np.random.default_rng(0))
    assert batch.weight[batch.members[batch.b] == 1] == pytest.approx([0.9], abs=0.04)
    assert len(batch.members) < 100
    assert pairs.batch(1001, np.random.default_rng(0)) is pairs


def test_the_state_of_least_error_is_kept():
    game, module = count_frame(rock_paper_scissors(matches=50)), torch.nn.Linear(1, 1)
    torch.nn.init.zeros_(module.bias)
    # The loss drives the bias up past 0.05, where the error is least, to 0.15.
    loss, error = (lambda _: -module.bias.sum()), (lambda _: abs(module.bias.item() - 0.05))
    run_counted_schedule(module, loss, error, game.compositions, game.matchups, COUNTED)
    assert module.bias.item() == pytest.approx(0.05, abs=0.005)


def test_steps_grow_with_pairs_and_only_slowly_with_games():
    assert step_count(1000, 10_000) < step_count(1000, 10**6) < step_count(10**6, 10**6)
    assert step_count(1000, 10**9) <= 2 * step_count(1000, 10**6)


def test_it_solves_rock_paper_scissors_through_the_api():
    matches = rock_paper_scissors(matches=3000)
    asked = matches.head(50)
    predicted = analyze(matches, COUNTED).predict(asked, 9)
    assert predicted.to_numpy() == pytest.approx(asked.result, abs=0.01)


@pytest.mark.parametrize("hidden", [(), HIDDEN], ids=["BT", "NRT"])
def test_it_recovers_widely_spread_ratings(hidden):
    duel = Duel.random(0, size=10, spread=1.0)
    game = count_frame(duel.matches(0, 50_000))
    network = counted.train_counted_rating(game.compositions, game.matchups, COUNTED, hidden)
    found = network(game.compositions.vectors)[:, 0]
    assert np.sort(found - found.mean()) == pytest.approx(np.sort(duel.log_rating), abs=0.1)


def test_it_is_seeded():
    game = count_frame(rock_paper_scissors(matches=600))
    first, again, other = (
        counted.train_counted_table(
            game.compositions, game.matchups, np.zeros(3), 3, Settings(seed=seed)
        )[1]
        for seed in (0, 0, 1)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_mirrors_alone_leave_an_even_table():
    game = count_frame(pd.DataFrame({"side_a": "x", "side_b": "x", "result": [1, 0, 1]}))
    encoder, codebook, table = counted.train_counted_table(
        game.compositions, game.matchups, np.zeros(1), 3, COUNTED
    )
    (code,) = encoder.nearest(game.compositions.vectors, codebook)
    assert np.isfinite(table).all()
    assert table[code, code] == 0


def test_reproduce_adds_a_counted_row_beside_the_published_figure():
    game = count_frame(rock_paper_scissors(matches=3000))
    given = "rock_paper_scissors", game.compositions, game.matchups, Settings(m=(9,)), 1, ["NCT"]
    scores = reproduced(*given, with_counted=True)
    assert list(scores.method) == ["NCT M=9", "NCT M=9, counted"]
    assert list(scores.test_accuracy) == list(scores.paper_test) == [100, 100]
    assert list(reproduced(*given, with_counted=False).method) == ["NCT M=9"]


@pytest.mark.slow
def test_the_rating_does_not_learn_new_teams_by_heart():
    game = count_frame(team_matches(0, 4000, elements=40).drop(columns="truth"))
    test = game.matchups.folds(1)[0]
    network = counted.train_counted_rating(game.compositions, game.matchups.without(test), COUNTED)
    log_rating, test = network(game.compositions.vectors)[:, 0], test.played()
    assert score(test, expit(log_rating[test.a] - log_rating[test.b])).log_loss < 0.70


@pytest.mark.slow
def test_it_finds_the_hands_of_advanced_combination():
    game = count_frame(advanced_combination())
    scores = cross_validate(game.compositions, game.matchups, COUNTED, 1, ["NCT"])
    assert scores.test_accuracy[0] >= 79
