"""Layouts worked out from names and values: right, or else asked about."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pvp_pipeline.sources.files.settling import UnsureError
from tests.files.conftest import look, refusal, typed
from tests.support import shared

HEROES = np.array(["Axe", "Bow", "Cap", "Dart", "Epee", "Flail", "Gun", "Harp", "Ice", "Jab"])


def drafts(size, seed=0, n=60):
    """Each side's picks and a ban, all different, and whether side A won."""
    rng = np.random.default_rng(seed)
    drawn = HEROES[rng.random((n, len(HEROES))).argsort()]
    return drawn[:, :size], drawn[:, size : 2 * size], drawn[:, -2:], rng.random(n) < 0.5


def wins_of(a, b, won):
    teams = (["+".join(sorted(team)) for team in side] for side in (a, b))
    return Counter((x, y) if w else (y, x) for x, y, w in zip(*teams, won, strict=True))


MARKS = [("blue", "red"), ("team1", "team2"), ("home", "away"), ("a", "b"), ("my", "enemy")]
RESULTS = {
    "A's flag": lambda a, b, won: {f"{a}_win": won.astype(int)},
    "B's flag": lambda a, b, won: {f"{b}_won": ~won},
    "both flags": lambda a, b, won: {f"{b}_win": ~won, f"{a}_win": won},
    "side": lambda a, b, won: {"winner": np.where(won, a, b)},
    "words": lambda a, b, won: {"outcome": np.where(won, "Win", "Loss")},
    "scores": lambda a, b, won: {f"{a}_score": 1 + won, f"{b}_score": 2 - won},
}
STYLES = [str, str.upper, lambda n: n.replace("_", " "), lambda n: n.title().replace("_", "")]


@settings(max_examples=15)
@given(
    marks=st.sampled_from(MARKS),
    pattern=st.sampled_from(["{side}_{what}_{n}", "{what}_{n}_{side}"]),
    size=st.integers(1, 3),
    result=st.sampled_from(list(RESULTS)),
    style=st.sampled_from(STYLES),
    seed=st.integers(0, 99),
)
def test_any_naming_of_two_sides_is_read_rightly(marks, pattern, size, result, style, seed):
    a, b, bans, won = drafts(size, seed)
    columns = RESULTS[result](*marks, won) | {"duration": np.arange(len(won))}
    for side, picks, ban in zip(marks, (a, b), bans.T, strict=True):
        columns[pattern.format(side=side, what="ban", n=1)] = ban
        for n in range(size):
            columns[pattern.format(side=side, what="hero", n=n + 1)] = picks[:, n]
            columns[pattern.format(side=side, what="hero_level", n=n + 1)] = 9 + n + won
    frame = pd.DataFrame(columns).sample(frac=1, axis=1, random_state=seed)
    seen = look(frame.rename(columns=style))
    assert seen.wins == wins_of(a, b, won)
    assert set(seen.rows.bans) == {"+".join(sorted(pair)) for pair in bans}


@settings(max_examples=6)
@given(size=st.integers(1, 3), seed=st.integers(0, 99), has_side=st.booleans())
def test_rows_of_players_in_any_order_are_read_rightly(size, seed, has_side):
    a, b, _, won = drafts(size, seed, n=20)
    frame = pd.DataFrame(
        (game, side, f"secret{side}{n}", picks[game, n], wins[game], game % 7)
        for game in range(len(won))
        for side, picks, wins in (("N", a, won), ("S", b, ~won))
        for n in range(size)
    ).set_axis(["match_id", "side", "player", "hero", "win", "kills"], axis=1)
    seen = look(frame.sample(frac=1, random_state=seed).drop(columns=[] if has_side else "side"))
    assert seen.wins == wins_of(a, b, won)
    assert (seen.found.side_a_wins is not None) == has_side
    assert seen.found.players == 2 * size
    assert "secret" not in repr(seen.found)


A, B, BANS, WON = drafts(1)
A, B = A[:, 0], B[:, 0]
PEOPLE = {"player1": np.char.add("x", A), "player2": np.char.add("x", B)}


@pytest.mark.parametrize(
    ("columns", "doubt"),
    [
        ({"p1_hero": A, "p2_hero": B, "winner": WON * 1}, "could stand for either side"),
        ({"pick1": A, "pick2": B, "won": WON}, "could be team-mates"),
        (PEOPLE | {"result": WON}, "look like players"),
        ({"a_hero": A, "b_hero": B, "result": WON, "assist": BANS[:, 0]}, "assist holds picks"),
        ({"blue": A, "red": B, "my_side": ["blue", "red"] * 30, "won": WON}, "kept the log"),
        ({"a_hero": A, "b_hero": B, "a_deck": BANS[:, 0], "b_deck": A, "won": WON}, "in 2 ways"),
        ({"held": A, "gegner": B, "sieg": WON}, "may not be the result"),
        ({f"hero{n}": np.roll(A, n) for n in range(4)} | {"won": WON}, "are on one side"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_doubtful_reading_is_offered_and_not_taken(columns, doubt):
    with pytest.raises(UnsureError) as raised:
        look(pd.DataFrame(columns))
    assert doubt in str(raised.value)


LAYOUTS = {
    "initials for sides": {"R_fighter": B, "B_fighter": A, "Winner": np.where(WON, "Blue", "Red")}
    | {"B_wins": range(60), "R_wins": range(60)},
    "a result by initial": {"blueChamp": A, "redChamp": B, "rResult": 1 - WON},
    "a series' winner and length": {"league_id": 1, "team1": A, "team2": B, "games": 3}
    | {"winner": np.where(WON, A, B)},
    "players under the bare mark": {"Player": PEOPLE["player1"], "Opponent": PEOPLE["player2"]}
    | {"Faction": A, "Opponent Faction": B, "W/L": np.where(WON, "W", "L")},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_seen_in_public_files(layout):
    assert look(pd.DataFrame(LAYOUTS[layout])).wins == wins_of(A[:, None], B[:, None], WON)


def test_picks_and_bans_parted_by_commas():
    a, b, bans, won = drafts(2)
    cells = {"team1Picks": a, "team2Picks": b, "bans": bans}
    frame = pd.DataFrame({name: list(map(", ".join, each)) for name, each in cells.items()})
    seen = look(frame.assign(winner=2 - won))
    assert seen.wins == wins_of(a, b, won)
    assert set(seen.rows.bans) == {"+".join(sorted(pair)) for pair in bans}


def test_teams_told_apart_only_by_who_is_winner():
    rows = [(n, *seat) for n in range(60) for seat in ((A[n], WON[n]), (B[n], ~WON[n]))]
    seen = look(pd.DataFrame(rows, columns=["ReplayID", "Hero", "Is Winner"]))
    assert seen.wins == wins_of(A[:, None], B[:, None], WON)


def test_bans_are_never_offered_as_sides():
    assert "not recognised" in refusal(pd.DataFrame({"ban1": A, "ban2": B, "result": WON}))


def test_scores_settle_what_a_code_means():
    frame = pd.DataFrame({"p1_hero": A, "p2_hero": B, "winner": 1 - WON})
    seen = look(frame.assign(p1_score=1 + WON, p2_score=2 - WON))
    assert seen.wins == wins_of(A[:, None], B[:, None], WON)


def test_a_rare_code_late_in_the_file_is_seen():
    rows = "Axe,Bow,1\nBow,Axe,2\n" * 3000 + "Axe,Axe,3"
    assert "--a-wins 1 --b-wins 2 --draw 3" in look("1pChar,2pChar,winResult\n" + rows).options


def test_row_numbers_are_not_taken_for_ids_nor_ratings_for_skill():
    frame = pd.DataFrame({"match": range(60), "a_hero": A, "b_hero": B, "won": WON})
    seen = look(frame.assign(a_elo=1500 + WON, b_elo=1500 - WON), patch="1.0")
    assert seen.options == "--side-a a_hero --side-b b_hero --result won --patch 1.0"
    assert seen.found.reading.extras == {"skill_a": "a_elo", "skill_b": "b_elo"}


def test_a_game_logged_by_both_players_counts_once():
    rows = [(n, *game) for n in range(60) for game in ((A[n], B[n], WON[n]), (B[n], A[n], ~WON[n]))]
    seen = look(pd.DataFrame(rows, columns=["game", "deck", "opponent_deck", "won"]))
    assert seen.wins == wins_of(A[:, None], B[:, None], WON)


def test_an_inferred_reading_is_saved_and_serves_the_next_file(reader):
    reader.add("blue,red,winner,version\nAxe,Bow,Red,1.0\nBow,Axe,Blue,1.0")
    assert 'a_wins = "blue"' in reader.game.config_path.read_text()
    reader.add("blue,red,winner,version\nAxe,Bow,Red,1.0", name="all red.csv")
    reader.add("w_deck,l_deck\nAxe,Cap", name="another layout.csv")
    assert reader.game.config.columns.side_a == ("blue",)
    assert reader.games() == {("Axe", "Bow", 0): 2, ("Bow", "Axe", 1): 1, ("Axe", "Cap", 1): 1}


def test_a_guess_never_overrules_what_the_user_said_of_files_like_it(reader):
    options = {"side_a": "a_hero", "side_b": "b_hero", "result": "won", "date": "day"}
    reader.add("a_hero,b_hero,won,day\nAxe,Bow,0,2026-01-01", a_wins="0", b_wins="1", **options)
    assert "no column 'day'" in reader.refuses("a_hero,b_hero,won\nAxe,Bow,0", name="next.csv")


@pytest.mark.parametrize(
    ("name", "games", "flags"),
    [
        ("other/tekken8_matches.csv", 88_911, "--patch-column gameVersion"),
        ("other/yomi_games.csv", 25_313, "--result p_won"),
        ("other/llmfao_crowd_comparisons.csv", 8_931, "--side-a left"),
        ("players/yomi.csv.gz", 25_314, "--player-a player_a"),
        ("lol/pro_2026.csv.gz", 6_465, "--roles top,jungle,mid,bot,support --bans-a bans_a"),
        ("lol/solo_queue_2025.csv.gz", 23_711, "--bracket rank"),
        ("brawl_stars/trio_battles_2021-08.csv", 19_431, "pl1_tm1_brawler,pl2_tm1_brawler,"),
        ("brawl_stars/battlelog_gem_grab.json", 846, "--export battle-log"),
    ],
)
def test_real_files_need_no_options(name, games, flags):
    seen = look(shared(name))
    assert (seen.found.games, flags in seen.options) == (games, True)
    assert typed(seen.options)
