"""Players, roles, bans and brackets, and that no player is ever quoted."""

import pandas as pd
import pytest

from tests.files.conftest import look, refusal

DUEL = {"side_a": "a", "side_b": "b", "result": "r", "player_a": "p", "player_b": "q"}
TEAMS = {"side_a": "a1,a2", "side_b": "b1,b2", "result": "r"}


def staged(reader):
    folder = reader.game.staged_folder(reader.game.batches[-1])
    return pd.read_parquet(folder / "all.parquet").query("left_out.isna()")


def seats(row):
    return [*row.players_a, *row.players_b]


def test_player_ids_are_exact_text_and_a_blank_is_unknown(reader):
    reader.add("a,b,p,q,r\nOak,Elm,81, 81.0,1\nOak,Ash,ann,Ann,1\nOak,Fir,081,,1", **DUEL)
    ash, elm, fir = map(seats, staged(reader).sort_values("side_b").itertuples())
    assert elm[0] == elm[1] != fir[0]
    assert ash[0] != ash[1]
    assert fir[1] == 0
    assert reader.left_out() == {}


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (
            "a1,a2,b1,b2,p1,p2,q1,q2,x,y,rank,r\nOak,Elm,Ash,Fir,u,v,v,u,yew+OAK,None,Gold,1",
            TEAMS | {"player_a": "p1,p2", "player_b": "q1,q2", "roles": "top,mid", "bans_a": "x"},
        ),
        (
            "a,b,p,q,x,y,rank,r\nOak+Elm,Ash+Fir,\"['u', 'v']\",v+u,\"['yew', 'oak']\",,Gold,1",
            DUEL | {"roles": "top,mid", "bans_a": "x"},
        ),
        (
            "g,t,hero,who,pos,y,rank,r\n1,A,Oak,u,top,yew,Gold,1\n1,B,Ash,v,top,oak,Gold,0\n"
            "1,A,Elm,v,mid,-1,Gold,1\n1,B,Fir,u,mid,yew,,0",
            {"match_id": "g", "team": "t", "pick": "hero", "result": "r"}
            | {"player": "who", "role": "pos"},
        ),
    ],
)
def test_players_and_roles_stay_with_their_picks(reader, content, options):
    (row,) = staged(reader.add(content, bracket="rank", bans_b="y", **options)).itertuples()
    elm, oak, ash, fir = seats(row)
    assert oak == fir != elm == ash
    assert (row.roles_a, row.roles_b) == ("mid\x1ftop", "top\x1fmid")
    assert (row.bans, row.bracket) == ("Oak\x1fyew", "Gold")


def test_one_column_may_name_a_whole_side(reader):
    content = "a1,a2,b1,b2,p,q,r\nOak,Elm,Ash,Fir,Owls,R+D+I,1"
    (row,) = staged(reader.add(content, player_a="p", player_b="q", **TEAMS)).itertuples()
    first, second, third, fourth = seats(row)
    assert first == second != third == fourth != 0


def test_the_winner_may_be_a_players_name(reader):
    reader.add("a,b,p,q,r\nOak,Elm,u1,u2,u1\nElm,Oak,u2,u3,u3\nElm,Ash,u3,u1,draw", **DUEL)
    assert reader.games() == {("Oak", "Elm", 1): 1, ("Elm", "Oak", 0): 1, ("Elm", "Ash", 0.5): 1}


FAULTS = (
    "Oak,,secret1,secret2,secret1\nOak,Elm,secret1,secret2,secret9\nOak,x,Elm,secret7,secret8,1\n"
)


def test_no_player_is_quoted_with_a_faulty_row(reader):
    good = "Oak,Elm,secret1,secret2,secret2\n"
    said = reader.refuses("a,b,p,q,r\n" + good * 4 + FAULTS, **DUEL)
    said += reader.refuses("a,b,p,q,r\n" + good, a_wins="x", b_wins="y", **DUEL)
    said += reader.add("a,b,p,q,r\n" + good * 99 + FAULTS, group="p", **DUEL).notices()
    folder = reader.game.staged_folder(reader.game.batches[0])
    said += (folder / "left_out.csv").read_text() + staged(reader).to_csv()
    assert "row 101, missing pick" in said
    assert "secret" not in said


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"player_a": "p"}, "--player-a and --player-b must be given together"),
        ({"player": "p"}, "--player goes with --team"),
        ({"roles": "top"}, "--roles needs 2"),
        ({"player_a": "p,q,r", "player_b": "q"}, "--player-a needs 2"),
        ({"player_a": "p", "player_b": "q", "bracket": "p"}, "never published"),
    ],
)
def test_options_that_do_not_fit_together(reader, options, cause):
    assert cause in reader.refuses("a1,a2,b1,b2,p,q,r\nw,x,y,z,u,v,1", **TEAMS, **options)


def test_an_id_made_of_players_names_is_hashed():
    content = "id,set,a,b,p,q,r\nsecret1-1,secret1 v secret2,Oak,Elm,secret1,secret2,1"
    assert "secret" not in look(content, match_id="id", group="set", **DUEL).rows.to_csv()


def test_winners_are_not_quoted_where_their_columns_were_not_given():
    content = "a,b,p,q,r\nOak,Elm,secret1,secret2,secret1\nOak,Elm,secret1,secret2,secret2"
    message = refusal(content, side_a="a", side_b="b", result="r")
    assert "names from p and q" in message
    assert "secret" not in message
