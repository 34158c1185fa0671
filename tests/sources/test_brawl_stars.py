import json

import pandas as pd
import pytest

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.base import Flags
from pvp_pipeline.sources.importing import import_files
from pvp_pipeline.sources.ingest import ingest
from tests.sources.fixtures import battle, battle_table, zipped
from tests.sources.staged import accepted, edited, games, left_out, seated
from tests.support import shared

EARLY = "before-2023-04-25"


@pytest.fixture
def add(home, tmp_path):
    def imported(content, source="brawl_stars", **flags):
        path = tmp_path / "log"
        path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        return import_files(home, source, [path], Flags(**flags))

    return imported


def outcomes(game):
    rows = accepted(game).sort_values("played_at")
    return list(zip(rows.wins_a, rows.wins_b, rows.draws, strict=True))


def as_dataset(items):
    players = pd.DataFrame({"player_id": ["#TAGA"], "trophies": 1})
    return zipped({"player_metadata": players, "any_name": battle_table(items)})


def as_lines(items):
    return "\n".join(map(json.dumps, items)).encode()


@pytest.mark.parametrize("form", [list, as_dataset, as_lines, lambda items: {"items": items}])
def test_a_battle_counts_once_with_the_result_of_its_loggers_side(add, form):
    items = [
        battle(0, "victory", "A"),
        battle(0, "victory", "B"),
        battle(0, "defeat", "E"),
        battle(1, "victory", "F"),
        battle(2, "draw", "D"),
    ]
    game = add(form(items))
    assert outcomes(game) == [(1, 0, 0), (0, 1, 0), (0, 0, 1)]
    assert left_out(game) == {"repeat of a match id": 2}
    row = accepted(game).iloc[0]
    assert (row.context, row.side_a, row.side_b) == ("heist+Safe Zone", "A+B+C", "D+E+F")
    stored = pd.concat(map(pd.read_parquet, game.folder.glob("staged/*/*.parquet"))).to_csv()
    assert "TAG" not in stored and "secret" not in stored


def test_battles_are_ordered_by_time_though_logs_are_newest_first(add):
    found = seated(add([battle(2, "defeat"), battle(1, "victory"), battle(0, "victory")]))
    assert found.order_from == "dates"
    assert found.matchups.wins[found.order.argsort()].tolist() == [1, 1, 0]


def test_a_battle_in_two_files_counts_once(add):
    add([battle(0, "victory", "A")])
    assert games(add([battle(0, "defeat", "D"), battle(1)])) == {EARLY: 2}


def test_a_responses_owner_is_the_player_in_every_battle(add):
    first = [battle(0, player=None), battle(1, player=None, teams=("GHI", "AJK"))]
    second = [battle(2, player=None), battle(3, player=None, teams=("DHI", "LJK"))]
    game = add([{"items": first}, {"items": second}])
    assert outcomes(game) == [(1, 0, 0), (0, 1, 0), (0, 1, 0), (1, 0, 0)]


def test_an_owner_who_cannot_be_told_is_not_guessed(add, caplog):
    response = {"items": [battle(player=None)]}
    with pytest.raises(PvpError, match="No games count"):
        add(response)
    assert "side of the logging player is unknown" in caplog.text
    assert outcomes(add(response, player="tage")) == [(0, 1, 0)]


@pytest.mark.parametrize("form", [list, as_dataset])
def test_other_battles_are_counted_by_reason(add, form):
    no_battle = {key: value for key, value in battle(7).items() if key != "battle"}
    items = [
        battle(0),
        battle(1, teams=("ABCGH", "DEFIJ")),
        battle(2, teams=("AB", "CD", "EF"), result=None),
        battle(3, type="friendly"),
        battle(4, result=None),
        battle(5, player="Z"),
        battle(6, mode="bounty") | {"event": {"id": 0, "map": None}},
        no_battle,
    ]
    game = add(form(items))
    assert left_out(game) == {
        "not 3v3": 3,
        "friendly battle": 1,
        "missing or unknown result": 1,
        "side of the logging player is unknown": 1,
    }
    assert set(accepted(game).context) == {"heist+Safe Zone", "bounty+unknown map"}
    game = edited(game, '[brawl_stars]\nmodes = ["heist"]\nfriendly = true')
    assert (games(game)[EARLY], left_out(game)["in another mode"]) == (2, 1)


@pytest.mark.parametrize("form", [list, as_dataset])
def test_a_brawler_is_its_id(add, form):
    items = [battle(0), battle(1)]
    for item, name in zip(items, ("LARRY &\nLAWRIE", None), strict=True):
        item["battle"]["teams"][0][0]["brawler"]["name"] = name
        item["battle"]["teams"][1][0]["brawler"]["name"] = None
    rows = accepted(add(form(items)))
    assert {*rows.side_a, *rows.side_b} == {"B+C+LARRY & LAWRIE", "Brawler 68+E+F"}


def test_editing_the_calendar_moves_battles(add):
    game = add([battle(day="20230424"), battle(day="20230425"), battle(day="20230601")])
    assert games(game) == {EARLY: 1, "2023-04-25": 2}
    text = game.config_path.read_text()
    game.config_path.write_text(text.replace("[calendar]", "[calendar]\nsummer = 2023-06-01"))
    assert games(ingest(game)) == {EARLY: 1, "2023-04-25": 1, "summer": 1}


def test_the_two_brawler_variant_has_nine_rows_a_battle_in_one_group(add):
    swapped = battle(0, "defeat", "D", teams=("FED", "CBA"))
    game = add([battle(0), swapped, battle(1), battle(2, type="friendly")], "brawl_stars_pairs")
    rows = accepted(game)
    assert (game.key, set(rows.context)) == ("brawl_stars_pairs", {""})
    assert list(rows.groupby("group_id").size()) == [9, 9]
    winners = rows.side_a.where(rows.wins_a == 1, rows.side_b)
    assert winners.value_counts().to_dict() == {"A+B": 6, "A+C": 6, "B+C": 6}
    assert left_out(game) == {"repeat of a match id": 9, "friendly battle": 1}


def test_a_ranked_series_is_one_group(add):
    rows = accepted(add([battle(minute, type="soloRanked") for minute in range(3)]))
    assert (len(rows), rows.group_id.nunique()) == (3, 1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"reason": "notFound"}, "holds no Brawl Stars battles"),
        (b"a,b\n1,2\n", "holds no Brawl Stars battles"),
        (b"", "holds no Brawl Stars battles"),
        (json.dumps([battle(), battle()]).encode()[:-40], "cannot be read"),
        (battle_table([battle(), battle()]).to_csv(index=False).encode()[:-40], "cannot be read"),
    ],
    ids=["not found", "other table", "empty", "cut JSON", "cut CSV"],
)
def test_other_files_are_refused_without_quoting_players(add, content, message):
    with pytest.raises(PvpError, match=message) as error:
        add(content)
    assert "secret" not in str(error.value)


@pytest.mark.parametrize(
    ("name", "battles", "reasons"),
    [
        ("gem_grab", 846, {"repeat of a match id": 1022 - 846}),
        ("solo_ranked", 140, {"repeat of a match id": 298 - 140}),
        ("other_modes", 8, {"not 3v3": 20}),
    ],
)
def test_real_battle_logs(home, name, battles, reasons):
    path = shared(f"brawl_stars/battlelog_{name}.json")
    game = import_files(home, "brawl_stars", [path], Flags(patch="any"))
    assert (games(game), left_out(game)) == ({"any": battles}, reasons)
