"""The paper's recipe and its way of scoring."""

import numpy as np
import pytest
import torch

from pvp_pipeline import PvpError, Settings, analyze
from pvp_pipeline.evaluation.cross_validation import cross_validate
from pvp_pipeline.evaluation.scores import score
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.neural.paper import train_paper_table
from pvp_pipeline.models.neural.quantiser import Quantiser
from pvp_pipeline.sources.files.frames import count_frame
from pvp_pipeline.sources.synthetic.games import rock_paper_scissors


def gradients(**betas):
    torch.manual_seed(0)
    quantiser = Quantiser(3, 9, Settings(**betas))
    quantiser(torch.eye(3))[1].backward()
    return quantiser.codebook.grad, quantiser.encoder.weights[0].grad


def test_the_mean_loss_moves_every_code_and_not_the_encoder():
    (codes_without, encoder_without), (codes, encoder) = gradients(beta_m=0), gradients()
    assert codes_without.any(dim=1).sum() <= 3
    assert codes.any(dim=1).all()
    assert torch.equal(encoder, encoder_without)


def test_commitment_moves_the_encoder_and_no_code():
    (codes_without, encoder_without), (codes, encoder) = gradients(beta_n=0), gradients()
    assert not encoder_without.any()
    assert encoder.any()
    assert torch.equal(codes, codes_without)


@pytest.mark.slow
def test_the_paper_recipe_solves_rock_paper_scissors():
    matches = rock_paper_scissors(matches=40_000)
    balance = analyze(matches, Settings(recipe="paper", m=(9,), epochs=3))
    asked = matches.head(50)
    assert balance.predict(asked, 9).to_numpy() == pytest.approx(asked.result, abs=0.05)


def test_the_paper_recipe_is_seeded():
    game = count_frame(rock_paper_scissors(matches=600))
    first, again, other = (
        train_paper_table(
            game.compositions, game.matchups, np.zeros(3), 3, Settings(epochs=1, seed=seed)
        )[2]
        for seed in (0, 0, 1)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_accuracy_counts_games_by_their_pair_s_relation():
    # Pair (0, 1): 0 wins 6 of 10 over both orders. Pair (0, 2): even. Then a mirror.
    a, b = np.array([0, 1, 0, 1]), np.array([1, 0, 2, 1])
    games = Matchups(a, b, np.array([2, 0, 3, 4]), np.array([4, 4, 3, 0]), np.zeros(4))
    assert score(games, np.array([0.6, 0.4, 0.5005, 0.5])).accuracy == 100
    assert score(games, np.array([0.6, 0.6, 0.502, np.nan])).accuracy == 100 * 6 / 20
    assert score(games, np.full(4, 0.5)).log_loss == pytest.approx(np.log(2))
    assert score(games, np.full(4, 0.5)).brier == 0.25


def test_only_methods_that_see_pairs_solve_rock_paper_scissors():
    game = count_frame(rock_paper_scissors(matches=3000))
    scores = cross_validate(game.compositions, game.matchups, Settings(m=(3,), epochs=5), 1)
    solved = set(scores.method[scores.test_accuracy == 100])
    assert solved == {"PairWin", "NCT M=3", "Supported", "Tabular PairWin", "mElo2"}
    assert len(scores) == 10


def test_a_device_torch_cannot_use_is_named():
    with pytest.raises(PvpError, match="'abacus'"):
        analyze(rock_paper_scissors(matches=300), Settings(recipe="paper", device="abacus"))
