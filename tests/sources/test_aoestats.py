import json

import pandas as pd
import pytest

from pvp_pipeline.errors import PvpError
from pvp_pipeline.resources.aoestats import AoestatsResource
from pvp_pipeline.sources.base import Flags, Wanted
from pvp_pipeline.sources.built_in import turn_off, turn_on
from pvp_pipeline.sources.fetching import fetch
from pvp_pipeline.sources.importing import import_files
from pvp_pipeline.store.partition import Partition
from tests.sources.fixtures import LISTING, PATCHES, Aoestats, aoe_week, save_week
from tests.sources.server import Reply
from tests.sources.staged import accepted, edited, games, left_out, seated
from tests.support import shared


@pytest.fixture
def game(home, server):
    return turn_on(home, "aoe2", server.url, None, permitted=False)


@pytest.fixture
def client(server, waits):
    return AoestatsResource(base_url=server.url, retries=1)


def imported(home, *paths):
    return import_files(home, "aoestats", paths, Flags())


def fingerprints(game):
    return {partition.patch: partition.fingerprint for partition in Partition.of_game(game)}


def test_a_match_keeps_its_civs_winner_and_earlier_ratings(home, tmp_path):
    matches, players = aoe_week(0, [10], each=1)
    players[["civ", "winner"]] = [["wu", False], ["khmer", True]]
    (row,) = accepted(imported(home, *save_week(tmp_path, matches, players))).itertuples()
    assert (row.side_a, row.side_b, row.wins_a, row.wins_b) == ("wu", "khmer", 0, 1)
    assert (row.skill_a, row.skill_b, str(row.played_at)) == (1000, 1010, "2025-01-05 00:00:00")


def test_matches_are_ordered_by_when_they_started(home, tmp_path):
    matches, players = aoe_week(0, [10], each=5)
    players["winner"] = [True, True, False, True, False, False, False, True, False, True]
    found = seated(imported(home, *save_week(tmp_path, matches[::-1], players)))
    assert found.order_from == "dates"
    assert found.matchups.wins[found.order.argsort()].tolist() == [1, 1, 0, 1, 0]


def test_dirt_is_counted_by_reason(home, tmp_path):
    matches, players = aoe_week(0, [10], each=20)
    matches.loc[0, "leaderboard"] = "team_random_map"
    matches.loc[1, "num_players"] = 3
    players.loc[[2, 22], "winner"] = True
    players.loc[[3, 23], "winner"] = False
    players.loc[4, "old_rating"] = 0
    players.loc[5, "profile_id"] = None
    third = players.loc[[6]].assign(profile_id=1)
    players = pd.concat([players.drop([7, 8, 28]), players.loc[[5, 9]], third])
    game = imported(home, *save_week(tmp_path, matches, players))
    assert left_out(game) == {
        "not ranked 1v1 random map": 2,
        "not exactly one winner": 2,
        "not one player on each side": 3,
    }
    assert games(game) == {"10": 13}
    assert accepted(game).skill_a.isna().sum() == 1


@pytest.mark.parametrize("unit", ["us", "ns"])
def test_drifting_types_give_the_same_rows(home, tmp_path, unit):
    matches, players = aoe_week(0, [10])
    before = fingerprints(imported(home, *save_week(tmp_path / "a", matches, players)))
    matches = matches.astype({"patch": float, "started_timestamp": f"datetime64[{unit}, UTC]"})
    players = players.astype({"profile_id": float, "old_rating": float}).assign(opening="scouts")
    game = imported(home, *save_week(tmp_path / "b", matches, players))
    assert (fingerprints(game), len(game.batches)) == (before, 1)


def test_elo_and_map_filters(home, tmp_path):
    game = imported(home, *save_week(tmp_path, *aoe_week(0, [10])))
    game = edited(game, '[aoestats]\nmin_elo = 1025\nmax_elo = 1064\nmaps = ["Black Forest"]')
    assert left_out(game) == {"on another map": 50, "outside the Elo range": 30}
    assert games(game) == {"10": 20}
    assert "mean Elo at least 1025" in game.batches[0].staged.notices[0]


def test_import_pairs_files_in_any_order_and_passes_over_empty_weeks(home, tmp_path):
    first = save_week(tmp_path / "x" / "a", *aoe_week(0, [9, 10]))
    second = save_week(tmp_path / "x" / "b", *aoe_week(1, [10]))
    empty = save_week(tmp_path / "x" / "c", *(frame[:0] for frame in aoe_week(2, [10])))
    game = imported(home, second[1], *empty, first[0], first[1], second[0])
    assert games(game) == {"9": 100, "10": 200}
    assert imported(home, tmp_path / "x").batches == game.batches


def test_other_games_of_the_same_week_are_added(home, tmp_path):
    matches, players = aoe_week(0, [10])
    imported(home, *save_week(tmp_path / "a", matches[:50], players))
    assert games(imported(home, *save_week(tmp_path / "b", matches[50:], players))) == {"10": 100}


def test_bad_files_are_refused_and_change_nothing(home, tmp_path):
    matches, players = save_week(tmp_path, *aoe_week(0, [10]))
    (cut := tmp_path / "cut.parquet").write_bytes(players.read_bytes()[:500])
    pd.read_parquet(players).drop(columns="civ").to_parquet(other := tmp_path / "other.parquet")
    for paths, message in [
        ([matches], "no file of players"),
        ([players], "matches.parquet as well"),
        ([matches, cut], "cut.parquet cannot be read"),
        ([matches, other], "lacks civ"),
        ([tmp_path / "absent"], "is not there"),
    ]:
        with pytest.raises(PvpError, match=message):
            imported(home, *paths)
    assert not home.games.exists()


def test_only_the_latest_patches_are_fetched_and_each_is_whole(game, server, client):
    service = Aoestats(server, [7], [8], [8, 9], [], [9], [9, 10], [10], [], [])
    game = fetch(game, client)
    assert games(game) == {"9": 300, "10": 200}
    assert service.downloaded("players") == [2, 4, 5, 6]
    server.seen.clear()
    assert fetch(game, client).batches == game.batches
    assert [seen.path for seen in server.seen] == [LISTING]


def test_an_old_patch_is_found_without_fetching_the_archive(game, server, client):
    service = Aoestats(server, *([n // 2 + 1] for n in range(24)))
    assert games(fetch(game, client, Wanted(["4"]))) == {"4": 200}
    assert service.downloaded("players") == [6, 7]
    assert len(service.downloaded("matches")) < 9


def test_a_backfill_reuses_the_week_it_shares_with_a_newer_patch(game, server, client):
    service = Aoestats(server, [7], [8], [8, 9], [10])
    game = fetch(game, client)
    before = fingerprints(game)
    server.seen.clear()
    game = fetch(game, client, Wanted(["8"]))
    assert games(game) == {"8": 200, "9": 100, "10": 100}
    assert service.downloaded("players") == [1]
    assert before.items() < fingerprints(game).items()
    assert fetch(game, client, Wanted(everything=True)).patches == ["7", "8", "9", "10"]


def test_a_week_whose_checksum_changes_replaces_the_old_one(game, server, client):
    service = Aoestats(server, [9], [10])
    game = fetch(game, client)
    service.publish(1, [10], each=60, seed=1)
    again = fetch(game, client)
    assert games(again) == {"9": 100, "10": 60}
    assert fingerprints(again)["9"] == fingerprints(game)["9"]
    assert game.raw_folder(game.batches[1]).exists()


def test_a_failing_week_changes_nothing_until_it_is_skipped(game, server, client):
    service = Aoestats(server, [9], [10])
    game = fetch(game, client)
    service.publish(2, [10])
    service.publish(3, [10])
    server.routes[service.path(3, "players")] = Reply(b"not what was listed")
    with pytest.raises(PvpError, match=r"wrong MD5.*skip_weeks = \[2025-01-26\]"):
        fetch(game, client)
    assert game.reopened().batches == game.batches
    server.seen.clear()
    game = fetch(edited(game, "[aoestats]\nskip_weeks = [2025-01-26]"), client)
    assert games(game) == {"9": 100, "10": 200}
    assert service.downloaded("players") == []


@pytest.mark.parametrize(
    ("kind", "week", "failed", "left"),
    [
        ("players", 5, 10, {"9": 300}),
        ("players", 1, 9, {"10": 400}),
        ("matches", 4, 10, {"9": 300}),
        ("matches", 1, 9, {"10": 400}),
    ],
)
def test_a_broken_week_fails_only_its_own_patch(game, server, client, kind, week, failed, left):
    service = Aoestats(server, [9], [9], [9, 10], [10], [10], [10])
    server.first[service.path(week, kind)] = [Reply(status=404)]
    with pytest.raises(PvpError, match=rf"^Patch {failed} was not fetched.*HTTP 404.*toml\.$"):
        fetch(game, client)
    game = game.reopened()
    assert (games(game), game.unfetched, game.catalog.gaps) == (left, [str(failed)], {})
    assert games(fetch(game, client)) == {"9": 300, "10": 400}


def test_a_broken_week_between_two_patches_is_named_in_both(game, server, client):
    service = Aoestats(server, [9], [10], [10])
    server.first[service.path(1, "matches")] = [Reply(status=404)]
    with pytest.raises(PvpError, match="week of 2025-01-12"):
        fetch(game, client)
    game = game.reopened()
    doubt = (
        "The aoestats week of 2025-01-12 could not be had, and may have held games of this patch."
    )
    assert game.catalog.gaps == {"9": (doubt,), "10": (doubt,)}
    assert fetch(game, client).catalog.gaps == {}


def test_empty_and_skipped_weeks_are_named_but_not_those_of_a_stalled_feed(game, server, client):
    Aoestats(server, [8], [], [8, 9], [9, 10], [], [10], [10], [10], [], [])
    game = fetch(edited(game, "[aoestats]\nskip_weeks = [2025-02-16]"), client)
    (lacks,) = game.catalog.gaps["10"]
    assert "lacks the aoestats weeks of 2025-02-02, 2025-02-16," in lacks
    assert list(game.catalog.gaps) == ["10"]


def test_a_gap_between_imported_weeks_is_named(home, tmp_path):
    for number in (0, 2):
        save_week(tmp_path / "x" / str(number), *aoe_week(number, [10]))
    assert "week of 2025-01-12" in imported(home, tmp_path / "x").catalog.gaps["10"][0]


def test_a_service_that_is_down_is_not_asked_for_every_week(game, server, client):
    service = Aoestats(server, *([n] for n in range(1, 20)))
    server.routes = {LISTING: server.routes[LISTING]}
    with pytest.raises(PvpError, match="HTTP 404"):
        fetch(game, client)
    assert len(service.downloaded("matches")) == 5


def test_old_patches_are_known_from_the_sites_list(game, server, client):
    service = Aoestats(server, *([n // 3 + 5] for n in range(15)))
    before_the_dumps = {"number": 4, "release_date": "2024-06-01"}
    server.routes[PATCHES].body += [before_the_dumps, {"number": 11}, {"number": 12}]
    assert fetch(game, client).unfetched == ["5", "6", "7"]
    assert service.downloaded("matches") == list(range(8, 15))
    assert turn_off(game.home, "aoe2").unfetched == []


def test_without_that_list_they_are_found_once_by_bisection(game, server, client):
    service = Aoestats(server, *([n // 12 + 5] for n in range(48)), [9], [10])
    del server.routes[PATCHES]
    server.routes[service.path(0, "matches")] = Reply(status=404)
    game = fetch(game, client)
    assert game.unfetched == ["5", "6", "7", "8"]
    assert len(service.downloaded("matches")) < 25
    server.seen.clear()
    assert fetch(game, client).unfetched == ["5", "6", "7", "8"]
    assert [seen.path for seen in server.seen] == [LISTING]


def test_a_damaged_raw_file_is_fetched_again(game, server, client):
    Aoestats(server, [10])
    game = fetch(game, client)
    stored = game.raw_folder(game.batches[0]) / "players.parquet"
    whole = stored.read_bytes()
    stored.write_bytes(whole[:100])
    fetch(game, client)
    assert stored.read_bytes() == whole


def test_the_real_listing(server, client):
    listing = json.loads(shared("aoe2/db_dumps_2026-04-05.json").read_bytes())
    server.routes[LISTING] = Reply(listing)
    weeks = client.weeks()
    assert len(weeks) == 188 - 16
    assert (str(weeks[0].start_date), str(weeks[-1].start_date)) == ("2022-08-28", "2026-02-01")
