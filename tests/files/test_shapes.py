"""The shapes that people keep matches in, each read with its options and with none."""

import csv
import json

import pytest

from tests.files.conftest import look, refusal, typed
from tests.support import ROOT

REAL = ROOT.parent / "shared" / "file-shapes"
PAIRS = {("Axe+Bow", "Cap+Dart"): 1, ("Bow+Dart", "Axe+Cap"): 1}
DUELS = {("Axe", "Bow"): 2, ("Bow", "Axe"): 1}


def seats(*picks):
    return [{"squad": n // 2, "hero": pick, "won": n < 2} for n, pick in enumerate(picks)]


SHAPES = {
    "lists in cells": (
        """winner,loser\n"['Bow', 'Axe']","['Cap', 'Dart']"\n"""
        '"[""Dart"",""Bow""]","{Axe,Cap}"',
        "",
        PAIRS,
    ),
    "winners first": (
        "w1,w2,l1,l2\nAxe,Bow,Cap,Dart\nDart,Bow,Axe,Cap",
        "--winner w1,w2 --loser l1,l2",
        PAIRS,
    ),
    "winner is a player": (
        "p1,p2,deck1,deck2,victor\nann,bo,Axe,Bow,ann\nbo,cy,Bow,Axe,cy\ncy,ann,Bow,Axe,cy",
        "--side-a deck1 --side-b deck2 --result victor --player-a p1 --player-b p2",
        DUELS,
    ),
    "two scores": (
        "home,away,home_score,away_score\nAxe,Bow,10,9\nBow,Cap,2,2\nBow,Axe,0,3\nBow,Axe,3,2",
        "--side-a home --side-b away --score-a home_score --score-b away_score",
        DUELS,
    ),
    "a row per team": (
        "game,side,pick1,pick2,won\n7,N,Axe,Bow,1\n7,S,Cap,Dart,0\n8,N,Axe,Cap,0\n8,S,Bow,Dart,1",
        "--match-id game --team side --pick pick1,pick2 --result won",
        PAIRS,
    ),
    "a row per team, with scores": (
        "game,side,comp,goals\n7,N,Axe+Bow,3\n7,S,Cap+Dart,1\n8,N,Axe+Cap,0\n8,S,Bow+Dart,1",
        "--match-id game --team side --pick comp --score goals --separator +",
        PAIRS,
    ),
    "games of a series": (
        "match,game,side,deck,won\n"
        "1,1,N,Axe,1\n1,1,S,Bow,0\n1,2,N,Axe,0\n1,2,S,Bow,1\n2,1,N,Bow,0\n2,1,S,Axe,1",
        "--match-id match,game --team side --pick deck --result won",
        DUELS,
    ),
    "summary rows": (
        "m,side,pos,hero,won\n1,N,mid,Axe,1\n1,S,mid,Bow,0\n1,N,Total,,1\n1,S,Total,,0\n"
        "2,N,mid,Axe,0\n2,S,mid,Bow,1\n2,N,Total,,0\n2,S,Total,,1",
        "--match-id m --team side --pick hero --result won --where pos!=Total",
        {("Axe", "Bow"): 1, ("Bow", "Axe"): 1},
    ),
    "signed picks": (
        "won,Axe,Bow,Cap,Dart,Epee\n1,1,1,-1,-1,0\n0,1,-1,1,-1,",
        "--signed-picks Axe:Epee --result won",
        PAIRS,
    ),
    "both directions and a mirror": (
        "deck,opp,record\nAxe,Bow,2 - 1 - 0\nBow,Axe,1 - 2 - 0\nAxe,Axe,3 - 3 - 0",
        "--side-a deck --side-b opp --record record",
        DUELS | {("Axe", "Axe"): 3},
    ),
    "a chart of records": (",Axe,Bow\nAxe,-,2-1\nBow,1-2,-", "--chart records", DUELS),
    "half a chart": (
        "Deck,Axe,Bow,Cap,Total\nAxe,,2-1,0-4,2-5\nBow,,,,1-2\nTotal,,2-1,0-4,",
        "--chart records",
        DUELS | {("Cap", "Axe"): 4},
    ),
    "a chart of wins": ("Wins,Axe,Bow\nAxe,0,2\nBow,1,0", "--chart wins", DUELS),
    "a chart of rates": (
        "vs;Axe;Bow\nAxe;50%;66,7% (3)\nBow;33,3% (n=3);50%",
        "--chart rates",
        DUELS,
    ),
    "nested records": (
        "\n".join(
            json.dumps({"id": n, "info": {"seats": seats(*picks)}})
            for n, picks in enumerate(
                [("Axe", "Bow", "Cap", "Dart"), ("Dart", "Bow", "Axe", "Cap")]
            )
        ),
        "--rows info.seats --match-id id --team squad --pick hero --result won",
        PAIRS,
    ),
    "players within teams": (
        json.dumps(
            [
                {
                    "id": n,
                    "teams": [
                        {"win": k == 0, "players": [{"id": 1, "hero": {"name": p}} for p in team]}
                        for k, team in enumerate(teams)
                    ],
                }
                for n, teams in enumerate([[s.split("+") for s in pair] for pair in PAIRS])
            ]
        ),
        "--rows teams.players --match-id id --team teams.# --pick hero.name --result win",
        PAIRS,
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_shape_reads_the_same_with_its_options_and_with_none(shape):
    content, flags, wins = SHAPES[shape]
    assert look(content, **typed(flags)).wins == wins
    assert look(content).wins == wins


def real_shapes():
    if not REAL.exists():
        return [pytest.param({}, marks=pytest.mark.skip(reason="../shared/file-shapes is absent"))]
    with (REAL / "expected.csv").open() as file:
        return [pytest.param(row, id=row["file"]) for row in csv.DictReader(file)]


@pytest.mark.parametrize("expected", real_shapes())
def test_the_shared_shapes(expected):
    given = look(REAL / expected["file"], **typed(expected["options"]))
    assert given.found.games == int(expected["games"])


def test_sides_listed_by_outcome_have_no_advantage():
    assert look("x,y\nAxe,Bow", winner="x", loser="y").found.side_a_wins is None
    assert "leave out --result" in refusal("x,y,r\nAxe,Bow,1", winner="x", loser="y", result="r")


def test_a_chart_of_rates_needs_its_games():
    chart = ",Axe,Bow,Cap\nAxe,0.5,0.6,0.7\nBow,0.4,0.5,0.5\nCap,0.3,0.5,0.5"
    per_cent = chart.replace("0.5", "50").replace("0.6", "60").replace("0.4", "40")
    for rates in (chart, per_cent.replace("0.7", "70").replace("0.3", "30")):
        assert "Win rates alone are not enough" in refusal(rates)
        assert look(rates, games=20).wins["Axe", "Cap"] == 14
    assert "not enough" in refusal("deck,opponent,win_rate\nAxe,Bow,0.6\nBow,Axe,0.4")


def test_a_chart_of_ratios_is_not_taken_for_games():
    assert "ratios such as 6-4" in refusal(",Axe,Bow,Cap\nAxe,,6-4,7-3\nBow,4-6,,5-5\nCap,3-7,5-5,")


def test_a_bad_cell_of_a_chart_is_pointed_at():
    assert "row 3, column 'Axe': '8-dec'" in refusal(
        ",Axe,Bow\nAxe,,8-12\nBow,8-Dec,", chart="records"
    )


def test_a_charts_row_and_column_must_be_spelt_alike():
    chart = ",Axx,Bow,Cap\nAxe,,2-1,3-1\nBow,1-2,,4-1\nCap,1-3,1-4,"
    assert "the row 'Axe' where it has the column 'Axx'" in refusal(chart)


def test_a_line_break_in_a_cell_is_read():
    assert look('Season 1\nnote,w_deck,l_deck\n"a\nb",Axe,Bow').wins == {("Axe", "Bow"): 1}


def test_summary_rows_are_blamed_and_complete_ones_are_not():
    content, flags, _ = SHAPES["summary rows"]
    message = refusal(content, **typed(flags.partition(" --where")[0]))
    assert "4 of 8 rows" in message
    assert "--where 'pos!=Total'" in message
    assert [line.split(",")[0].strip() for line in message.splitlines()[1:]] == [
        f"row {n}" for n in (4, 5, 8)
    ]


def test_players_are_gathered_the_same_in_parts(monkeypatch):
    monkeypatch.setattr("pvp_pipeline.sources.files.mapping.ROWS_AT_ONCE", 1)
    content, flags, wins = SHAPES["games of a series"]
    assert look(content, **typed(flags)).wins == wins


def test_a_signed_column_holds_only_signs():
    content = "won,Axe,Bow,Cap\n" + "1,1,-1,0\n" * 3 + "1,1,-1,7"
    assert look(content, signed_picks="Axe:Cap", result="won").found.left_out == {
        "a signed pick is not 1, -1 or 0": 1
    }
    assert "both name the column 'won'" in refusal(content, signed_picks="won:Cap", result="won")


FREE_FOR_ALL = "game,team,hero,won\n" + "".join(
    f"{game},t{n},{hero},{int(n == 0)}\n" for game in (1, 2) for n, hero in enumerate("xyz")
)


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        (FREE_FOR_ALL, "--match-id game --team team --pick hero --result won"),
        (FREE_FOR_ALL, ""),
        ("game,hero,place\n1,x,1\n1,y,2\n1,z,3\n2,y,1\n2,x,2\n2,z,3", ""),
        ("deck1,deck2,deck3,deck4,winner\nw,x,y,z,x\nz,y,x,w,z", ""),
        ("side_a,side_b,side_c,result\nx,y,z,1", ""),
    ],
)
def test_more_than_two_sides_are_refused_by_name(content, flags):
    assert "more than two sides" in refusal(content, **typed(flags))


def test_a_log_that_lists_each_game_from_both_sides_is_noticed():
    games = [("Axe", "Bow"), ("Bow", "Cap"), ("Cap", "Axe"), ("Axe", "Axe")]
    content = "side_a,side_b,result\n" + "".join(f"{a},{b},1\n{b},{a},0\n" for a, b in games)
    assert "--both-directions same" in look(content).notices
    assert look(content, both_directions="same").wins == dict.fromkeys(games, 1)


QUEUES = (
    "winner,loser,queue,minutes,patch,day\nAxe,Bow,420,30,9.9,2026-01-01\n"
    "Bow,Cap,420.0,4.5,9.10,2026-02-01 10:00\nCap,,ARAM,,9.1,2026-03-01"
)


@pytest.mark.parametrize(
    ("tests", "winners"),
    [
        (["queue=420"], ["Axe", "Bow"]),
        (["Queue != aram", "minutes>=5"], ["Axe"]),
        (["patch>9.9"], ["Bow"]),
        (["patch=9.10,9.9"], ["Axe", "Bow"]),
        (["day<=2026-02-01", "day>2026-01-01"], ["Bow"]),
    ],
)
def test_filtered_rows_are_counted_apart_from_faulty_ones(tests, winners):
    seen = look(QUEUES, where=tests)
    assert sorted(seen.rows.side_a) == winners
    assert seen.found.left_out == {"filtered out": 3 - len(winners)}


@pytest.mark.parametrize(
    ("test", "cause"),
    [
        ("queue", "--where takes a column"),
        ("queu=1", "Did you mean 'queue'"),
        ("minutes>long", "needs a number"),
        ("queue='); DROP TABLE raw_rows; --", "all 3 rows are filtered out"),
    ],
)
def test_a_bad_filter_names_its_fault(test, cause):
    assert cause in refusal(QUEUES, where=test)
