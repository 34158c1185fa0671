import choix
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.special import expit

from benchmarks.games import Duel
from benchmarks.simulations import rate
from pvp_pipeline import Settings, analyze
from pvp_pipeline.models.counters.training import CounterTrainer, SupportedModel
from pvp_pipeline.models.games.compositions import Compositions, Vocabulary
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.predictor import Predictor
from pvp_pipeline.models.rating.logistic import fit_logistic
from pvp_pipeline.models.rating.training import train_rating
from pvp_pipeline.models.storage import dump_model, load_model


@st.composite
def small_games(draw, team_sizes=(1, 2, 3)):
    """Any mix of teams, contexts, draws, groups and skill, with few games or many."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    elements, size = draw(st.integers(1, 7)), draw(st.sampled_from(team_sizes))
    contexts, rows = draw(st.integers(1, 2)), draw(st.integers(1, 30))
    context = rng.integers(contexts, size=(rows, 1))
    teams = np.sort(rng.integers(elements, size=(2 * rows, size)), axis=1)
    keys, place = np.unique(
        np.hstack([np.vstack([context] * 2), teams]), axis=0, return_inverse=True
    )
    vocabulary = Vocabulary(tuple("abcdefg"[:elements]), ("x", "y")[:contexts])
    counts = rng.poisson(draw(st.sampled_from([0.3, 3, 20])), (3, rows)) + np.array([[1], [0], [0]])
    skill = rng.normal(0, 100, rows) if draw(st.booleans()) else None
    group = rng.integers(8, size=rows) if draw(st.booleans()) else None
    matchups = Matchups(*place.reshape(2, -1), *counts, skill, group, sided=True)
    return Compositions(vocabulary, keys[:, 1:], keys[:, 0]), matchups


@settings(max_examples=40)
@given(small_games(team_sizes=[1]))
def test_the_solver_agrees_with_choix(game):
    compositions, matchups = game[0], game[1].without_mirrors()
    matchups = matchups.recounted(matchups.counts() * np.array([[1], [1], [0]]))
    identity = sparse.eye_array(len(compositions), format="csr")
    ours = fit_logistic(
        identity[matchups.a] - identity[matchups.b], matchups, np.ones(len(compositions))
    )
    rows, won = matchups.single_games()
    pairs = np.where(
        won, (matchups.a[rows], matchups.b[rows]), (matchups.b[rows], matchups.a[rows])
    )
    assert ours == pytest.approx(
        choix.opt_pairwise(len(compositions), pairs.T, alpha=0.5), abs=2e-3
    )


@settings(max_examples=40)
@given(small_games())
def test_any_small_game_gives_consistent_win_values(game):
    compositions, matchups = game
    rating = train_rating(compositions, matchups, Settings(m=(3,)))
    assert np.isfinite([rating.compositions.value, rating.compositions.error]).all()
    trainer = CounterTrainer(compositions, matchups, rating, Settings(m=(3,)))
    predict = Predictor(rating.model, trainer.table(3, trainer.search()))
    a, b = matchups.a, matchups.b
    assert predict(compositions, a, b) + predict(compositions, b, a) == pytest.approx(1)
    assert predict(compositions, a, a) == pytest.approx(0.5)


@given(small_games(), st.integers(0, 99))
def test_folds_hold_every_game_once_and_keep_groups_whole(game, seed):
    matchups = game[1]
    folds = matchups.folds(seed)
    assert (sum(fold.counts() for fold in folds) == matchups.counts()).all()
    if matchups.group is not None:
        groups = [group for fold in folds for group in set(fold.played().group)]
        assert len(groups) == len(set(groups))


@given(small_games())
def test_another_vocabulary_keeps_a_composition_itself(game):
    compositions = game[0]
    there = compositions.in_vocabulary(Vocabulary(tuple("zgfedcba"), ("y", "w", "x")))
    assert (there.in_vocabulary(compositions.vocabulary).keys() == compositions.keys()).all()


def test_a_stored_model_predicts_the_same(tmp_path):
    from pvp_pipeline.sources.files.frames import count_frame
    from pvp_pipeline.sources.synthetic.games import advanced_combination

    game = count_frame(advanced_combination(matches=8000))
    compositions, matchups, options = game.compositions, game.matchups, Settings(m=(3,))
    rating = train_rating(compositions, matchups, options)
    trainer = CounterTrainer(compositions, matchups, rating, options)
    model = trainer.supported(trainer.search())
    (tmp_path / "model").write_bytes(dump_model(model))
    loaded = load_model(SupportedModel, tmp_path / "model")
    assert (loaded.table.placer(compositions) == model.table.categories).all()
    assert (loaded.table.table == model.table.table).all()


def test_first_side_advantage_is_measured_and_kept_out_of_ratings():
    rng, duel = np.random.default_rng(0), Duel(np.zeros(8), np.zeros((8, 8)))
    a, b = rng.integers(8, size=(2, 80_000))
    a[rng.random(len(a)) < 0.4] = 0  # one hero usually takes the first side
    rating = rate(duel.played(rng, a, b, shift=0.3))
    (side,) = rating.confounders
    assert side.estimate == pytest.approx(0.3, abs=3 * side.error)
    assert np.abs(rating.compositions.value).max() < 0.04


def test_strong_players_do_not_make_their_pick_strong():
    rng, duel = np.random.default_rng(0), Duel(np.zeros(10), np.zeros((10, 10)))
    skill = rng.normal(1500, 150, (2, 100_000))
    favours = rng.random(skill.shape) < expit((skill - 1700) / 60)
    a, b = np.where(favours, 0, rng.integers(10, size=skill.shape))
    matches = duel.played(rng, a, b, (skill[0] - skill[1]) / 174).assign(x=skill[0], y=skill[1])
    assert rate(matches).compositions.value[0] > 0.4
    adjusted = rate(matches, skill_a="x", skill_b="y")
    assert abs(adjusted.compositions.value[0]) < 0.03
    assert adjusted.confounders[1].estimate == pytest.approx(1 / 174, rel=0.05)


def test_each_context_has_its_own_ratings_and_counters():
    strong, ring = np.r_[0.8, np.zeros(5)], Duel(np.zeros(6), np.zeros((6, 6))).with_ring(3, 0.15)
    maps = {"dust": Duel(strong, ring.edge), "ice": Duel(-strong, -ring.edge)}
    played = [
        duel.matches(n, 20_000).assign(map=name) for n, (name, duel) in enumerate(maps.items())
    ]
    balance = analyze(pd.concat(played), Settings(m=(9,)), context="map")
    assert len(balance.tables["pools"]) == 2
    for name, duel in maps.items():
        a, b = np.triu_indices(6, 1)
        ask = pd.DataFrame({"side_a": duel.names[a], "side_b": duel.names[b], "map": name})
        assert balance.predict(ask).to_numpy() == pytest.approx(duel.win(a, b), abs=0.05)
