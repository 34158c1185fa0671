"""The default recipe's targets, one seed each. benchmarks/accuracy.py has them in full."""

import pytest

from benchmarks import accuracy
from benchmarks.games import team_matches
from pvp_pipeline import Settings, analyze
from pvp_pipeline.evaluation.cross_validation import cross_validate
from pvp_pipeline.sources.synthetic import games as synthetic
from tests.support import shared


@pytest.mark.parametrize(
    ("game", "least"),
    [
        ("advanced_combination", 79),
        ("rock_paper_scissors", 100),
        pytest.param("simple_combination", 64, marks=pytest.mark.slow),
    ],
)
def test_synthetic_games(game, least):
    assert min(accuracy.accuracies(synthetic.GAMES[game](0), Settings(m=(3, 81)))) >= least


@pytest.mark.parametrize(
    ("name", "most"),
    [("brawl_stars/trio_battles_2021-08.csv", 0.6710), ("other/yomi_games.csv", 0.6870)],
)
@pytest.mark.slow
def test_real_games(name, most):
    shared(name)
    assert accuracy.supported_log_loss(accuracy.real_matches(name)) <= most


def test_hearthstone_tables_gain_with_size_up_to_the_full_grid():
    shared("hearthstone/hsreplay1129.json")
    scores = cross_validate(*accuracy.hearthstone(), Settings(), 3, ["NCT", "Tabular PairWin"])
    *small, largest, full_grid = scores.test_accuracy
    assert all(found >= least for found, least in zip(small, (69, 82, 88), strict=True))
    assert largest >= full_grid - 0.5


def test_synergy_and_counters_are_found_where_teams_never_recur():
    matches = team_matches(0, 60_000, elements=40, pairs=4)
    train, test = accuracy.split(matches)
    balance = analyze(train, Settings(m=(9,)))
    ours, truth = (accuracy.log_loss(test, win) for win in (balance.predict(test), test.truth))
    assert ours - truth < (accuracy.ridge_log_loss(matches) - truth) / 4
    pairs = balance.tables["element_pairs"]
    for kind, first in (("synergy", 0), ("counter", 2)):
        strongest = pairs[pairs.kind == kind].nlargest(4, "edge")
        assert set(zip(strongest.element_a, strongest.element_b, strict=True)) == {
            (f"champion{n:03}", f"champion{n + 1:03}") for n in range(first, 16, 4)
        }


def test_the_network_term_learns_what_pairs_cannot():
    matches = team_matches(1, 60_000, elements=24)
    healers = "champion00[0-5]"
    lead = matches.side_a.str.contains(healers) * 1 - matches.side_b.str.contains(healers)
    decided = (lead != 0) & (matches.index % 4 > 0)
    matches.loc[decided, "result"] = (lead[decided] > 0) * 1
    balance = analyze(accuracy.split(matches)[0], Settings(m=(3,)))
    assert "network" in balance.tables["patches"].rating_terms.item()
    test = accuracy.split(matches)[1]
    assert accuracy.log_loss(test, balance.predict(test)) < accuracy.ridge_log_loss(matches) - 0.01


def test_the_encoder_places_teams_that_were_never_played():
    matches = synthetic.advanced_combination(matches=60_000)
    unseen = matches.side_a.str.startswith("07+") | matches.side_b.str.startswith("07+")
    balance = analyze(matches[~unseen], Settings(m=(3,)))
    assert accuracy.relation_accuracy(matches[unseen], balance.predict(matches[unseen], 3)) > 76
