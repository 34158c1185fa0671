"""Known exports, made up here with the fields and quirks of the real ones."""

import json

import pandas as pd
import pytest

from pvp_pipeline.models.games.compositions import Vocabulary
from pvp_pipeline.sources.files.pairings import read_pairings
from pvp_pipeline.store.database import connect
from tests.files.conftest import look, refusal, typed
from tests.files.test_formats import workbook, zipped

BLUE = ["Aatrox", "Ivern", "Ahri", "Jinx", "Bard"]
RED = ["Gnar", "Kayn", "Zoe", "Ashe", "Lulu"]
TEAMS = "+".join(sorted(BLUE)), "+".join(sorted(RED))
BLUE_ROLES = "top+mid+support+jungle+bot"


def elixir(player, patch, positions):
    rows = [
        {
            "gameid": f"G{game}",
            "league": "XL",
            "date": "2024-05-20 18:03:49",
            patch: [14.09, 14.1][game],
            "playerid": seat + 1 + 5 * (side == "Red"),
            "side": side,
            "position": position,
            player: ["unknown player", *(f"{side}{n}" for n in range(4)), ""][seat],
            "champion": [*picks, ""][seat],
            **{f"ban{n}": ban for n, ban in enumerate([bans, "", "", "", ""], 1)},
            "pick1": picks[0] * (seat == 5),
            "result": int((side == "Blue") == (game == 0)),
        }
        for game in (0, 1)
        for side, picks, bans in (("Blue", BLUE, "Zed"), ("Red", RED, "Yuumi"))
        for seat, position in enumerate(positions.split())
    ]
    return pd.DataFrame(rows)


NEW = elixir("playername", "patch", "top jng mid bot sup team")
OLD = elixir("player", "patchno", "Top Jungle Middle ADC Support Team")


@pytest.mark.parametrize(
    "content",
    [
        NEW,
        elixir("player", "patch", "top jng mid bot sup team"),
        OLD,
        workbook([list(OLD), *OLD.to_numpy().tolist()]),
    ],
    ids=["new", "2020", "old", "old workbook"],
)
def test_oracles_elixir(content):
    seen = look(content)
    assert seen.games == {(*TEAMS, 1): 1, (*TEAMS, 0): 1}
    assert (seen.found.patches, seen.found.players) == (["14.09", "14.10"], 8)
    assert (set(seen.rows.roles_a), set(seen.rows.bans)) == ({BLUE_ROLES}, {"Yuumi+Zed"})
    assert (seen.found.left_out, seen.notices) == ({"filtered out": 4}, "")


def test_an_export_keeps_its_own_filter_and_can_be_read_by_its_options():
    seen = look(NEW, where="game_patch=14.10")
    assert seen.games == {(*TEAMS, 0): 1}
    assert look(NEW, **typed(seen.options)).games == seen.games


def riot(number, queue=420, **extra):
    positions = ["TOP", "JUNGLE", "MIDDLE", "BOTTOM", "UTILITY"]
    participants = [
        {
            "puuid": f"secret-{seat}",
            "championName": name,
            "teamId": 100 + 100 * (seat > 4),
            "teamPosition": positions[seat % 5],
            "win": seat > 4,
            "challenges": {"kda": 1.5},
            "gameEndedInEarlySurrender": False,
            **{field: value(seat) for field, value in extra.items()},
        }
        for seat, name in enumerate(BLUE + RED)
    ]
    teams = [{"teamId": 100, "bans": [{"championId": id_} for id_ in (238, -1, 99999)]}]
    info = {"gameCreation": 1716228229000, "gameMode": "CLASSIC", "gameVersion": "14.10.588.4"}
    info |= {"mapId": 11, "queueId": queue, "participants": participants, "teams": teams}
    return {"metadata": {"matchId": f"XX1_{number}", "participants": ["secret"]}, "info": info}


@pytest.mark.parametrize(
    "packed",
    [
        json.dumps,
        lambda matches: "\n".join(map(json.dumps, matches)),
        lambda matches: zipped({f"{n}.json": json.dumps(m) for n, m in enumerate(matches)}),
    ],
    ids=["array", "lines", "archive"],
)
def test_riot_matches(packed):
    remake = riot(3, gameEndedInEarlySurrender=lambda _: True)
    seen = look(packed([riot(1), riot(2, queue=440), remake]), where=["queue=420", "mapId=11"])
    (row,) = seen.rows.itertuples()
    assert seen.games == {(*TEAMS, 0): 1}
    assert (row.roles_a, row.bans, row.context) == (BLUE_ROLES, "99999+Zed", "CLASSIC")
    assert (seen.found.patches, seen.found.players) == (["14.10"], 10)
    assert "secret" not in repr(seen.found)


def test_riots_arena_has_too_many_sides():
    arena = riot(1, playerSubteamId=lambda seat: seat // 2 + 1)
    assert "more than two sides" in refusal(json.dumps(arena, indent=1))


def test_an_opendota_match():
    players = [
        {
            "account_id": [None, 4294967295, 7, 8, 9][seat % 5] if seat < 5 else seat + 10,
            "player_slot": seat if seat < 5 else 123 + seat,
            "hero_id": seat + 11,
            "lane_role": 2 if seat == 0 else None,
            "rank_tier": 54,
            "lane_pos": {str(x): {str(y): 1 for y in range(80)} for x in range(80)},
        }
        for seat in range(10)
    ]
    draft = [{"is_pick": hero < 20, "hero_id": hero} for hero in (99, 11, 60)]
    match = {"match_id": 1, "radiant_win": False, "patch": 25, "game_mode": 22}
    seen = look(json.dumps(match | {"players": players, "picks_bans": draft}))
    (row,) = seen.rows.itertuples()
    assert seen.games == {("11+12+13+14+15", "16+17+18+19+20", 0): 1}
    assert (row.bans, row.bracket, row.roles_a) == ("60+99", "Legend", "mid++++")
    assert (seen.found.patches, seen.found.players) == (["7.06"], 8)


@pytest.mark.parametrize("team", [[1, 2], "1,2"])
def test_opendotas_public_matches(team):
    match = {"match_id": 1, "match_seq_num": 5, "radiant_win": True, "avg_rank_tier": 81}
    seen = look(json.dumps([match | {"radiant_team": team, "dire_team": [3, 4]}]))
    assert (seen.games, seen.rows.bracket[0]) == ({("1+2", "3+4", 1): 1}, "Immortal")


def test_a_battle_log_gives_the_result_of_its_owner():
    teams = [[{"tag": f"#{name}", "brawler": {"name": name}} for name in t] for t in ("AB", "CD")]

    def item(result, **owner):
        battle = {"type": "ranked", "result": result, "teams": teams}
        return {"battleTime": "20220111T110337.000Z", "battle": battle} | owner

    logs = [item("victory", playerTag="#C"), item("defeat", playerTag="#A")]
    assert look(json.dumps(logs)).games == {("A+B", "C+D", 0): 1}
    assert "pvp import brawl_stars" in refusal(json.dumps({"items": [item("victory")]}))


def test_pairings_in_an_exports_columns_need_no_players_or_results(tmp_path):
    columns = look(NEW).found.reading.columns
    NEW[["gameid", "side", "position", "champion"]].to_csv(path := tmp_path / "next.csv")
    with connect(tmp_path) as db:
        read = read_pairings(db, path, tmp_path, [columns], Vocabulary((), ()), {"jinx": "Vi"})
    assert read.rows.side_a.tolist() == ["Aatrox+Ivern+Ahri+Vi+Bard"] * 2
