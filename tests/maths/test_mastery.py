"""Experience from earlier games alone, and each pick's edge for newcomers and practised players."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pvp_pipeline
from benchmarks.ladders import CASES, LEAGUE, PLAYERS, RANKED, names, rated
from pvp_pipeline.findings.slices import slice_table
from pvp_pipeline.models.players.experience import earlier_games
from pvp_pipeline.models.players.mix import running_mix
from pvp_pipeline.sources.synthetic.ladder import Ladder

PICKS = 4
# Each row is one player's side: the player, when, how many games, and its picks, which may repeat.
ROWS = st.lists(
    st.tuples(
        st.integers(0, 2),
        st.integers(0, 12),
        st.integers(1, 3),
        st.lists(st.integers(0, PICKS - 1), min_size=1, max_size=3).map(sorted),
    ),
    min_size=1,
    max_size=40,
)


def seats_of(rows):
    seats = [(n, *row[:3], pick) for n, row in enumerate(rows) for pick in row[3]]
    return pd.DataFrame(seats, columns=["row", "player", "order", "games", "pick"])


def mixes(seats):
    columns = (seats[name].to_numpy() for name in ("player", "pick", "order", "games"))
    mix = running_mix(*columns, PICKS)
    return mix.scale[:, None] * (mix.counts[mix.now] + mix.counts[mix.before]).toarray()


@given(ROWS)
def test_earlier_games_are_those_counted_one_by_one(rows):
    seats = seats_of(rows)
    found = earlier_games(
        *(seats[c].to_numpy() for c in ("player", "pick", "row", "order", "games"))
    )
    for seat, on_pick, most in zip(seats.itertuples(), *found, strict=True):
        past = [row for row in rows if row[0] == seat.player and row[1] < seat.order]
        counts = [sum(row[2] for row in past if pick in row[3]) for pick in range(PICKS)]
        assert (on_pick, most) == (counts[seat.pick], max(counts))


@given(ROWS)
def test_a_mix_is_the_discounted_share_of_this_game_and_the_first_ones(rows):
    seats = seats_of(rows)
    played = seats.groupby(["player", "pick"]).games.sum()
    once, twice = (played == 1).sum(), (played == 2).sum()
    discount = min(once / max(once + 2 * twice, 1), 0.9)
    for seat, found in zip(seats.itertuples(), mixes(seats), strict=True):
        own = seats[seats.player == seat.player]
        past = np.unique(own.order[own.order < seat.order])
        counted = max(n for n in (0, 1, 2, 3, 4, 6, 8, 12) if n <= len(past))
        own = own[own.order.isin([*past[:counted], seat.order])]
        weight = np.maximum(np.bincount(own.pick, own.games, PICKS) - discount, 0)
        assert found == pytest.approx(weight / weight.sum(), abs=1e-5)


def analysed(games, **columns):
    games = games.drop(columns=["skill_a", "skill_b"])
    return pvp_pipeline.analyze(games, pvp_pipeline.Settings(m=(3,)), **PLAYERS, **columns).tables


@pytest.fixture(scope="module")
def hard_and_new():
    """Eight picks that are equal once learnt, but that the second is new and 5 points stronger."""
    costs = {"off_main": np.array([0.8, 0, *[0.2] * 6]), "learning": 0.7 * (np.arange(8) == 1)}
    ladder = Ladder(0, names(8), replace(LEAGUE, players=1200, **costs))
    ladder.release(1, 0.2)
    return ladder.play(0.2 * (np.arange(8) == 1), 42_000)


def test_ease_is_told_from_strength(hard_and_new):
    tables = analysed(hard_and_new)
    picks = tables["pick_mastery"].set_index("element")
    hard, new = picks.loc["hero00"], picks.loc["hero01"]
    assert hard.practised_low < -0.01 < hard.practised_high
    assert hard.newcomer_low < -0.2 + 0.02 and hard.newcomer_high < -0.12
    assert new.practised_low < 0.039 < new.practised_high and new.newcomer_high < -0.05
    assert list(picks.index[picks.being_learnt]) == ["hero01"] and hard.hard_to_learn
    assert not picks.hard_to_learn[2:].any()
    assert not (tables["candidates"].action == "buff").any()
    assert list(picks.practised_edge) == list(tables["element_effects"].edge)
    curve = tables["mastery_curves"].query("element == 'hero01'")
    assert list(curve.earlier_games) == [0, 1, 3, 8, 20, tables["patches"].practised_games[0]]
    assert curve.edge.is_monotonic_increasing


def test_dates_give_the_order_whatever_the_rows(hard_and_new):
    games = hard_and_new[:8000]
    dated = games.assign(date=pd.date_range("2026-01-01", periods=len(games), freq="min"))
    by_row, by_date = analysed(games), analysed(dated.sample(frac=1, random_state=0), date="date")
    assert [each["patches"].order_from[0] for each in (by_row, by_date)] == ["rows", "dates"]
    pd.testing.assert_frame_equal(by_row["pick_mastery"], by_date["pick_mastery"], atol=0.002)


def test_without_an_order_each_pick_has_one_strength(hard_and_new):
    tables = analysed(hard_and_new[:4000].sort_values("result"))
    patch = tables["patches"].iloc[0]
    assert (
        patch.basis == "adjusted" and pd.isna(patch.order_from) and pd.isna(patch.practised_games)
    )
    assert tables["pick_mastery"].empty and tables["mastery_curves"].empty


@pytest.mark.parametrize("cost", [0.7, 0])
def test_a_pick_that_nobody_has_practised_is_not_judged_by_the_others(cost):
    """All are equal once learnt. The first is only ever tried, and is harder or easier."""
    first = np.arange(8) == 0
    habits = replace(LEAGUE, players=1500, loyalty=0.5, off_main=(0.4 - cost / 2) * ~first)
    ladder = Ladder(0, names(8), replace(habits, learning=cost * first, half_life=4))
    ladder.release(0, 0)
    tables = analysed(ladder.play(np.zeros(8), 60_000))
    tried = tables["pick_mastery"].iloc[0]
    assert tried.practised_low < 0 < tried.practised_high and tables["candidates"].empty
    assert tried.being_learnt == bool(cost)


def test_a_pick_seen_only_in_mirrors_is_not_called_hard(hard_and_new):
    games = hard_and_new[:6000].copy()
    games.loc[::10, ["side_a", "side_b"]] = "mirrored"
    mirrored = analysed(games)["pick_mastery"].set_index("element").loc["mirrored"]
    assert mirrored.newcomer_high - mirrored.newcomer_low > 0.1 and not mirrored.hard_to_learn


def by_day(games, **sorting):
    return games.sort_values("date", kind="stable", **sorting)


@pytest.mark.parametrize(
    ("arrange", "columns", "order_from"),
    [
        (lambda games: games[::-1], {}, "rows"),
        (lambda games: games.sample(frac=1, random_state=0), {}, None),
        (lambda games: by_day(games, ascending=False), {"date": "date"}, "dates"),
        (lambda games: by_day(games.sample(frac=1, random_state=0)), {"date": "date"}, "dates"),
    ],
    ids=["newest first", "shuffled", "days newest first", "shuffled within days"],
)
def test_rows_in_a_misleading_order_do_not_bend_strengths(arrange, columns, order_from):
    case = CASES["win_stay"]
    games = Ladder(1, names(case.picks), case.habits).play(np.zeros(case.picks), case.games)
    games["date"] = pd.Timestamp("2026-01-01") + pd.to_timedelta(games.index // 1000, "D")
    fitted = rated(arrange(games).drop(columns=["skill_a", "skill_b"]), **PLAYERS, **columns)
    found = fitted.rating.elements
    assert fitted.patch.seated.order_from == order_from
    assert np.mean(np.abs(found.value) < 1.96 * found.error) >= 0.9


def test_shuffled_rows_keep_their_order_where_choices_ignore_results():
    habits = replace(LEAGUE, players=300, loyalty=0.6, off_main=0.5)
    games = Ladder(0, names(8), habits).play(np.zeros(8), 9000).sample(frac=1, random_state=0)
    assert rated(games, **PLAYERS).mastery is not None


def test_a_rating_that_falls_after_a_nerf_is_not_taken_for_learning():
    ladder, nerfed = Ladder(0, names(6), replace(RANKED, players=1500)), -0.8 * (np.arange(6) == 0)
    ladder.settle(np.zeros(6), 150)
    picks = analysed(ladder.play(nerfed, 45_000))["pick_mastery"]
    assert not picks.being_learnt.any() and picks.practised_edge[0] < -0.14


def test_a_bracket_of_newcomers_does_not_make_a_hard_pick_weak(hard_and_new):
    early = np.arange(len(hard_and_new)) < 8000
    games = hard_and_new.assign(bracket=np.where(early, "low", "high"))
    table = slice_table(rated(games, bracket="bracket", **PLAYERS))
    assert table.as_played_out_of_line.any() and not table.out_of_line.any()
