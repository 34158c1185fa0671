"""Results, count tables, rows per player, teams and dates."""

from datetime import date

import pytest

from pvp_pipeline.sources.calendar import read_calendar
from tests.files.conftest import look
from tests.support import shared

THREE = {("A", "B", 1): 1, ("B", "C", 0): 1, ("C", "A", 0.5): 1}
EIGHT = {("A", "B", 1): 6, ("A", "B", 0): 2}


@pytest.mark.parametrize(
    ("values", "options"),
    [
        (("1.0", "0.0", "0.50"), {}),
        (("1E+00", "0E+00", "5E-01"), {}),
        ((" Win", "LOSS", "draw"), {}),
        (("True", "false", "tie"), {}),
        (("a", "C", "Draw"), {}),
        (("2-1", "0 : 3", "1-1"), {}),
        (("1-0", "0-1", "1/2-1/2"), {}),
        (("1", "2.0", "3"), {"a_wins": "1", "b_wins": "2", "draw": "3"}),
        (("0", "1", "-1"), {"a_wins": "0", "b_wins": "1", "draw": "-1"}),
        (("Blue", "red", "draw"), {"a_wins": "blue"}),
    ],
)
def test_results(values, options):
    content = "side_a,side_b,result\nA,B,{}\nB,C,{}\nC,A,{}\n".format(*values)
    assert look(content, **options).games == THREE


@pytest.mark.parametrize(
    ("column", "values"), [("result", "121212"), ("winner", "010101"), ("result", "xyxyxy")]
)
def test_unclear_results_ask_for_their_meanings(reader, column, values):
    content = f"side_a,side_b,{column}\n" + "".join(f"A,B,{value}\n" for value in values)
    assert "--a-wins" in reader.refuses(content)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("side_a,side_b,wins_a,wins_b\nA,B,6,2\nA,C,0,0", {}),
        ("side_a,side_b,wins_a,wins_b,draws\nA,B,6.0,2,", {}),
        ("side_a,side_b,r\nA,B,6 - 2", {"record": "r"}),
        ("side_a,side_b,result\nA,B,6 - 2 - 0", {}),
        ("side_a,side_b,games,win_rate\nA,B,8,75%", {}),
        ("side_a;side_b;games;win_rate\nA;B;8;0,75", {}),
        ("side_a,side_b,n,w\nA,B,8,6", {"games": "n", "wins_a": "w"}),
    ],
)
def test_count_tables(content, options):
    assert look(content, **options).games == EIGHT


@pytest.mark.parametrize("wins", ["1.234", "1,234", "1 234", "1'234"])
def test_thousands_separators_in_counts(reader, wins):
    reader.add(f"side_a;side_b;wins_a;wins_b\nA;B;{wins};2")
    assert reader.games() == {("A", "B", 1): 1234, ("A", "B", 0): 2}


def test_a_doubtful_decimal_mark_must_be_named(reader):
    content, skills = (
        "side_a;side_b;result;x;y\nA;B;1;1.504;1.471",
        {"skill_a": "x", "skill_b": "y"},
    )
    assert "--decimal" in reader.refuses(content, **skills)
    reader.add(content, decimal=",", **skills)
    assert reader.rows("SELECT skill_a FROM matches") == [("all", 1504)]


def test_both_directions_of_the_same_games_count_once(reader):
    assert reader.add("side_a,side_b,wins_a,wins_b\nA,B,6,2\nB,A,2,6").games() == EIGHT
    assert "counted once" in reader.notices()


def test_directions_that_nearly_agree_need_the_option(reader):
    content = "side_a,side_b,wins_a,wins_b\nA,B,60,20\nB,A,21,58"
    assert "--both-directions" in reader.refuses(content)
    assert sum(reader.add(content, both_directions="same").games().values()) == 80
    assert sum(reader.add(content, both_directions="separate").games().values()) == 159


def test_the_civilization_table_counts_each_game_once(reader):
    assert sum(reader.add(shared("aoe2/civ_matchups_17civs.csv")).games().values()) == 3_559_656


@pytest.mark.parametrize("results", [("W", "L"), ("blue", "blue")])
def test_one_row_per_player(reader, results):
    blue, red = results
    rows = [
        f"{match},{team},{pick},{result},{mmr}"
        for match in range(30)
        for team, pick, result, mmr in (
            ("red", "d", red, 10),
            ("blue", "b", blue, 20),
            ("red", "c", red, 10),
            ("blue", "a", blue, 40),
        )
    ]
    content = "id,team,hero,result,mmr\n" + "\n".join(rows[1:])
    reader.add(content, match_id="id", team="team", pick="hero", skill="mmr")
    assert reader.games() == {("a+b", "c+d", 1): 29}
    assert reader.left_out() == {"teams of different sizes": 1}
    assert reader.rows("SELECT DISTINCT skill_a, skill_b FROM matches") == [("all", 30, 10)]


def test_teams_in_columns_and_contexts(reader):
    content = "a1,a2,b1,b2,map,won\ny,x,C++,x,Dust,1\nx,y,x,C++,dust ,0"
    reader.add(content, side_a="a1,a2", side_b="b1,b2", context="map", result="won")
    assert reader.games() == {("x+y", '"C++"+x', 1): 1, ("x+y", '"C++"+x', 0): 1}
    assert reader.rows("SELECT DISTINCT context FROM matches") == [("all", "Dust")]


@pytest.mark.parametrize("name", ["C++", "Salt+Pepper"])
def test_a_name_with_the_separator_is_never_split_silently(reader, name):
    content = f"winner,loser\n{name},Java\nJava,Rust\nRust,Go"
    assert (name, "Java", 1) in reader.add(content).games()
    assert "is read as one name" in reader.notices()
    assert (name, name, 1) in reader.add(f"winner,loser\n{name},{name}", name="later.csv").games()


def test_splitting_can_be_turned_off(reader):
    assert reader.add("winner,loser\nb+a,a+b", separator="none").games() == {("b+a", "a+b", 1): 1}


def test_another_separator(reader):
    assert reader.add("winner,loser\nb | a,c|d", separator="|").games() == {("a+b", "c+d", 1): 1}


def test_case_can_be_kept(reader):
    assert reader.add("winner,loser\naB,Ab", case_sensitive=True).games() == {("aB", "Ab", 1): 1}


@pytest.mark.parametrize(
    "days",
    [
        ("2024-02-01", "2024-02-29T23:30:00-02:00"),
        ("1706745600", "1709251200000"),
        ("01/02/2024", "13.03.2024 10:30"),
        ("45323", "45364.5"),
        ("2/1/24", "3/13/24"),
        ("1 Feb 2024", "March 13, 2024"),
    ],
)
def test_calendar_periods(reader, days):
    reader.add('winner,loser,day\nA,B,"{}"\nA,B,"{}"'.format(*days), date="day", period="month")
    assert reader.game.patches == ["2024-02", "2024-03"]


def test_doubtful_dates_need_a_format(reader):
    content, options = "winner,loser,day\nA,B,01/02/2024", {"date": "day", "period": "quarter"}
    assert "--date-format" in reader.refuses(content, **options)
    assert reader.add(content, date_format="%d/%m/%Y", **options).game.patches == ["2024-Q1"]


def test_a_patch_calendar_orders_patches_by_date(reader):
    calendar = read_calendar(
        reader.write("patch;day\nWinter;2024-01-10\nSpring;2024-04-01", "c.csv")
    )
    assert calendar == {"Winter": date(2024, 1, 10), "Spring": date(2024, 4, 1)}
    content = "winner,loser,day\nA,B,2024-01-09\nA,B,2024-03-31\nA,B,2024-04-01"
    assert reader.add(content, date="day", calendar=calendar).game.patches == ["Winter", "Spring"]
    assert "before the first patch in the calendar (1)" in reader.notices()


def test_unrecognised_columns_are_listed(reader):
    assert "Its columns are: when, what, size." in reader.refuses("when,what,size\n1,a,7")
    assert "Did you mean 'result'" in reader.refuses("side_a,side_b,result\na,b,1", result="reslt")
