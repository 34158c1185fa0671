"""Small inputs that have broken other rating tools. `A>B*3` is three wins; `A=B` is a draw."""

import re

import numpy as np
import pandas as pd
import pytest

from pvp_pipeline import analyze


def games(text):
    rows = []
    for item in text.split():
        a, sign, b, times = re.fullmatch(r"(.+)([>=])([^*]+)\*?(\d*)", item).groups()
        rows += [(a, b, 1.0 if sign == ">" else 0.5)] * int(times or 1)
    return pd.DataFrame(rows, columns=["side_a", "side_b", "result"])


def ratings(matches):
    return analyze(matches).ratings.set_index("composition").rating


def win(balance, a, b, m=None):
    return balance.predict(pd.DataFrame({"side_a": [a], "side_b": [b]}), m).iloc[0]


@pytest.mark.parametrize(
    ("text", "order"), [("A>B*2 B>A A>C B>C", "ABC"), ("B>A*2 A>B C>A C>B", "CBA")]
)
def test_never_winning_or_losing_gives_finite_ordered_ratings(text, order):
    found = ratings(games(text))
    assert "".join(found.index) == order
    assert np.isfinite(np.log(found)).all()
    assert (np.diff(found) < 0).all()


def test_groups_that_never_meet(pvp, tmp_path):
    assert win(analyze(games("A>B*30 B>A*10")), "A", "B") == pytest.approx(0.75, abs=0.025)
    both = games("A>B*30 B>A*10 C>D*50 D>C*10")
    assert win(analyze(both), "A", "B") == pytest.approx(0.75, abs=0.025)
    both.to_csv(tmp_path / "both.csv", index=False)
    pvp("analyze", tmp_path / "both.csv", "--game", "g")
    assert any("never meet" in warning for warning in pvp.report("g")["warnings"])


@pytest.mark.parametrize("times", [1, 200])
def test_a_winner_loser_ring_is_level_with_no_side_advantage(times):
    balance = analyze(pd.DataFrame({"winner": list("ABC") * times, "loser": list("BCA") * times}))
    assert balance.ratings.rating.tolist() == pytest.approx([1, 1, 1])
    assert balance.tables["confounders"].empty


@pytest.mark.parametrize("names", ["1 2 10", "01 02 10", "z y x", "NA None null", "01 1 001"])
def test_names_do_not_matter(names):
    text = "{0}>{1}*5 {1}>{0}*2 {1}>{2}*4 {2}>{0}"
    expected, found = (
        ratings(games(text.format(*"ABC"))),
        ratings(games(text.format(*names.split()))),
    )
    assert found[names.split()].tolist() == pytest.approx(expected[list("ABC")].tolist(), rel=1e-4)


def test_an_abandoned_game_is_reported_and_is_no_draw():
    matches = games("A>B*3 B>A").astype({"result": object})
    matches.loc[4] = ["A", "B", "abandoned"]
    balance = analyze(matches)
    assert balance.games == 4
    assert "row 5" in balance.notices[0]
    assert "'abandoned'" in balance.notices[0]


def test_only_draws():
    balance = analyze(games("A=B*300 B=C*200"))
    assert balance.games == 500
    assert balance.ratings.rating.tolist() == pytest.approx([1, 1, 1])
    assert balance.top_d[0.04] == balance.viable == 3


def test_only_mirrors():
    balance = analyze(games("A>A*5"))
    assert (balance.games, balance.ratings.rating.tolist(), balance.top_b) == (5, [1], 1)


def test_one_count_row_is_eight_single_rows():
    counted = analyze(pd.DataFrame([{"side_a": "A", "side_b": "B", "wins_a": 6, "wins_b": 2}]))
    single = analyze(pd.DataFrame({"side_a": "A", "side_b": "B", "result": [1] * 6 + [0] * 2}))
    pd.testing.assert_frame_equal(counted.ratings, single.ratings)
    assert counted.measures.query("m == 9").used_m.item() <= 2


def test_both_sides_share_one_list():
    assert sorted(ratings(games("A>B B>C")).index) == ["A", "B", "C"]


def test_few_games_give_a_wide_finite_interval():
    found = analyze(games("A>B*30 B>A*30 C>A B>C")).ratings.set_index("composition")
    assert 0 < found.low["C"] < found.rating["C"] < found.high["C"] < 100
    assert found.high["C"] / found.low["C"] > 4


def test_a_chain_falls_strictly():
    found = ratings(games("A>B*20 B>C*20 C>D*20 D>E*20"))
    assert "".join(found.index) == "ABCDE"
    assert (np.diff(found) < 0).all()


def test_a_copy_of_rock_adds_nothing():
    text = "R>S*200 Q>S*200 P>R*200 P>Q*200 S>P*200 R=Q*200"
    balance = analyze(games(text))
    assert balance.top_b == 3
    share = balance.ratings.set_index("composition").nash_share
    assert share[["R", "Q", "P", "S"]].tolist() == pytest.approx(
        [1 / 6, 1 / 6, 1 / 3, 1 / 3], abs=0.01
    )


def test_mirrors_move_nothing():
    balance = analyze(games("A>B*3 B>A A>A*5"))
    for m in (None, 3, 81):
        assert win(balance, "A", "B", m) + win(balance, "B", "A", m) == pytest.approx(1)
        assert win(balance, "A", "A", m) == 0.5
    assert balance.ratings.rating.tolist() == pytest.approx(ratings(games("A>B*3 B>A")).tolist())


def test_team_order_does_not_matter_but_repeats_do():
    found = ratings(games("a+b+c>a+b c+a+b>a+a+b"))
    assert sorted(found.index) == ["a+a+b", "a+b", "a+b+c"]
