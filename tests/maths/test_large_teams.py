"""Decks of many cards, and games of many teams: each fast path agrees with the plain one."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from pvp_pipeline import limits
from pvp_pipeline.models.counters import clustering
from pvp_pipeline.models.counters.residuals import Residuals
from pvp_pipeline.models.counters.training import CounterTrainer
from pvp_pipeline.models.games import blocks
from pvp_pipeline.models.games.compositions import EMPTY, Compositions, Vocabulary
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.picks.roles import fit_roles
from pvp_pipeline.models.rating.linear_fit import fit_elements
from pvp_pipeline.models.rating.terms import SYNERGY, optional_kinds
from pvp_pipeline.models.rating.training import train_rating
from pvp_pipeline.settings import Settings
from pvp_pipeline.sources.files.frames import count_frame
from pvp_pipeline.store.arrays import _blank_shared_ids

CARDS = 40


def decks(count, size):
    """With repeated cards, cards outside the vocabulary, and a short first deck."""
    members = np.sort(np.random.default_rng(0).integers(CARDS + 1, size=(count, size)))
    members[0, size // 2 :] = EMPTY
    return Compositions(Vocabulary(tuple(map(str, range(CARDS)))), members, np.zeros(count, int))


def even_games(a, b):
    won = np.random.default_rng(1).integers(2, size=len(a))
    return Matchups(a, b, won, 1 - won, 0 * won)


@pytest.mark.parametrize("size", [5, 60, limits.TEAM_SIZE])
def test_pair_totals_add_up_every_two_slots(size):
    teams, table = decks(4, size), np.random.default_rng(0).normal(size=(CARDS + 1, CARDS + 1))
    table += table.T
    table[[3, -1]] = table[:, [3, -1]] = 0
    plain = [sum(table[pair] for pair in combinations(team, 2)) for team in teams.members]
    assert teams.pair_totals(table) == pytest.approx(plain)


@pytest.mark.parametrize("density", [0.05, 0.6])
def test_crossed_products_are_the_same_sparse_or_dense(density, monkeypatch):
    monkeypatch.setattr(blocks, "_VALUES", 500)
    rng = np.random.default_rng(0)
    matrix = rng.integers(1, 5, (50, 30)) * (rng.random((50, 30)) < density)
    (a, b), weight = rng.integers(50, size=(2, 200)), rng.normal(size=(200, 2)) @ [1, 1j]
    found = blocks.crossed(sparse.csr_array(matrix), weight, a, b)
    assert found == pytest.approx(matrix[a].T @ np.diag(weight) @ matrix[b])


def test_synergy_keys_are_capped_by_rows_too():
    assert SYNERGY in optional_kinds(decks(100, 60), rows=1_000)
    assert SYNERGY not in optional_kinds(decks(100, 60), rows=100_000)


def test_a_deck_has_roles_but_no_lanes():
    rng = np.random.default_rng(0)
    picks, roles = rng.integers(CARDS, size=(50, 2, 60)), rng.integers(2, size=(50, 2, 60))
    games = even_games(np.arange(50), np.arange(50) + 50)
    effects = fit_roles(("main", "side"), CARDS, picks, roles, games, np.zeros(50), predicting=True)
    assert (effects.picks.sum(), len(effects.lanes)) == (picks.size, 0)
    assert np.isfinite(effects.logit(picks, roles)).all()


def test_the_largest_decks_are_shrunk_as_far_as_single_picks():
    rng = np.random.default_rng(0)
    cards = np.array([f"card{n}" for n in range(300)])
    lists = np.array(["+".join(rng.choice(cards, limits.TEAM_SIZE)) for _ in range(200)], object)
    a, b = lists[rng.integers(len(lists), size=(2, 2_000))]
    frame = pd.DataFrame({"side_a": a, "side_b": b, "result": rng.integers(2, size=len(a))})
    game = count_frame(frame)
    assert game.compositions.members.shape[1] == limits.TEAM_SIZE
    # The decks are equal, so any log odds between them are error.
    assert fit_elements(game.compositions, game.matchups, []).logit.std() < 0.1


def ring_of_three(units, pairs):
    rng = np.random.default_rng(0)
    a, b = rng.integers(units, size=(2, pairs))
    return Residuals(a, b, np.ones(pairs), 0.2 * ((a - b + 1) % 3 - 1) + rng.normal(0, 0.2, pairs))


def categories(residuals, units, k):
    grouper = clustering.Clustering(residuals, np.arange(units), np.random.default_rng(0))
    return grouper.categories(k, starts=3)


def test_clustering_is_the_same_sparse_or_dense(monkeypatch):
    found = []
    for most in (0, np.inf):
        monkeypatch.setattr(clustering, "_MOST_SPARSE", most)
        found.append(categories(ring_of_three(300, 3_000), 300, 6))
    assert (found[0] == found[1]).all()


def test_clustering_is_the_same_if_only_movers_are_recounted(monkeypatch):
    monkeypatch.setattr(clustering, "_LEAST_SUMS_TO_SHIFT", 0)
    found = []
    for most in (0, np.inf):
        monkeypatch.setattr(clustering, "_MOST_MOVED", most)
        found.append(categories(ring_of_three(300, 3_000), 300, 6))
    assert (found[0] == found[1]).all()


@pytest.mark.slow
@pytest.mark.parametrize("edge", [0.0, 0.2])
def test_many_teams_are_clustered_at_length_only_if_it_shows_promise(monkeypatch, edge):
    """Each team's place in the ring is its own, so its picks say nothing of it."""
    rng = np.random.default_rng(0)
    teams = np.array(["+".join(map(str, team)) for team in combinations(range(20), 3)])
    kind, (a, b) = rng.integers(3, size=len(teams)), rng.integers(len(teams), size=(2, 40_000))
    won = rng.random(len(a)) < 0.5 + edge * ((kind[a] - kind[b] + 1) % 3 - 1)
    game = count_frame(pd.DataFrame({"side_a": teams[a], "side_b": teams[b], "result": won * 1}))
    settings, sizes, plain = Settings(m=(6,)), set(), clustering.Clustering.categories
    monkeypatch.setattr(
        clustering.Clustering,
        "categories",
        lambda self, k, starts: sizes.add(k) or plain(self, k, starts),
    )
    rating = train_rating(game.compositions, game.matchups, settings)
    search = CounterTrainer(game.compositions, game.matchups, rating, settings).search()
    assert (search.grouping, max(sizes)) == (("composition", 6) if edge else ("elements", 5))


def test_an_id_on_both_sides_is_blanked_in_every_seat():
    ids = np.random.default_rng(0).integers(30, size=(200, 2, 8))
    expected = [np.where(np.isin(game, np.intersect1d(*game)), 0, game) for game in ids]
    _blank_shared_ids(ids)
    assert (ids == expected).all()


def test_a_ring_is_found_among_thousands_of_units():
    found = categories(ring_of_three(6_000, 100_000), 6_000, 3)
    assert pd.crosstab(np.arange(6_000) % 3, found).max().sum() >= 0.99 * 6_000
    assert len(set(found)) == 3
