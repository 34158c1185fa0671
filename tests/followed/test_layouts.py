"""Followed rows get the same reading as a file given to `pvp analyze`."""

import json
import sqlite3
from contextlib import closing

import pandas as pd
import pytest

from pvp_pipeline.sources.files.holdings import add_files
from pvp_pipeline.sources.synthetic.games import rock_paper_scissors
from pvp_pipeline.store.game import Game
from tests.followed.conftest import HEADER, games, lines
from tests.sources.fixtures import battle


def nested(number):
    players = [{"team": n // 2, "hero": f"h{(number + n) % 7}", "won": n < 2} for n in range(4)]
    return json.dumps({"info": {"id": number, "players": players}}) + "\n"


CASES = {
    "ladder": (
        "d;m;a;b;r;pa;pb;elo_a;elo_b;tier\n"
        + "".join(
            f"{n // 9};{n % 9};A;B;{n % 2};p{n % 5};q{n % 3};1,5;2,25;Gold\n" for n in range(40)
        )
        + "9;9;A;B;1;p;q;1;2;Gold;stray\n",
        {"side_a": "a", "side_b": "b", "result": "r", "match_id": "d,m", "bracket": "tier"}
        | {"player_a": "pa", "player_b": "pb", "skill_a": "elo_a", "skill_b": "elo_b"},
    ),
    "nested": (
        "".join(map(nested, range(30))),
        {"rows": "info.players", "team": "team", "pick": "info.players.hero", "result": "won"}
        | {"match_id": "info.id"},
    ),
    "chart": (",A,B,C\nA,,3-1,2-5\nB,1-3,,4-4\nC,5-2,4-4,\n", {"chart": "records"}),
    "export": (json.dumps([battle(n) for n in range(9)]), {}),
    "inferred": (
        "p1_character,p2_character,p1_won\n"
        + lines(rock_paper_scissors(matches=300).query("result != 0.5").itertuples(index=False)),
        {},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_staged_rows_are_those_of_analyze(studio, case):
    content, options = CASES[case]
    path = studio.write("a.txt", content)
    assert studio.follow(**options) == []
    (analysed,) = add_files(Game.named(studio.game.home, "h"), "h", [path], options).batches
    assert studio.game.batches[0].staged.patches == analysed.staged.patches != {}


def test_a_table_of_a_database_is_inferred_too(studio):
    frame = pd.DataFrame(games(300, 0), columns=["p1_character", "p2_character", "p1_won"])
    with closing(sqlite3.connect(studio.root / "live.db")) as db:
        frame.to_sql("my games", db, index=False)
    studio.follow(studio.root / "live.db", table="my games")
    studio.holds(games(300, 0))


def test_rows_may_be_filtered_out_for_a_whole_day_or_later_on(studio):
    studio.write("a.csv", "id,state," + HEADER + "1,open,A,B,\n")
    studio.follow(match_id="id", where="state=done")
    studio.append("a.csv", "1,done,A,B,1\n2,done,A,C,1\n")
    studio.refresh().holds([("A", "B", 1), ("A", "C", 1)])
    studio.append("a.csv", "2,void,A,C,1\n")
    studio.refresh().holds([("A", "B", 1)])
