import json
from urllib.parse import parse_qs

import pytest

from pvp_pipeline.errors import PvpError
from pvp_pipeline.resources.hsreplay import HsreplayResource
from pvp_pipeline.sources.base import Flags
from pvp_pipeline.sources.built_in import turn_on
from pvp_pipeline.sources.fetching import fetch
from pvp_pipeline.sources.importing import import_files
from tests.sources.fixtures import ARCHETYPES, MATCHUPS, snapshot
from tests.sources.server import Reply
from tests.sources.staged import accepted, edited, games, left_out
from tests.support import shared

CELLS = {(1, 2): (300, 66.66), (2, 1): (300, 33.33)}


@pytest.fixture
def add(home, tmp_path):
    def imported(response, names=None, **flags):
        (path := tmp_path / "response.json").write_text(json.dumps(response))
        if names is not None:
            flags["archetypes"] = tmp_path / "names.json"
            listed = [{"id": id_, "name": name} for id_, name in names.items()]
            flags["archetypes"].write_text(json.dumps(listed))
        return import_files(home, "hsreplay", [path], Flags(**{"patch": "31.0"} | flags))

    return imported


@pytest.fixture
def game(home, server):
    server.routes[MATCHUPS] = Reply(snapshot(CELLS))
    server.routes[ARCHETYPES] = Reply([{"id": 1, "name": "Aggro"}, {"id": 2, "name": "Control"}])
    return turn_on(home, "hearthstone", server.url, "31.0", permitted=True)


@pytest.fixture
def client(server, waits):
    return HsreplayResource(base_url=server.url)


def records(game, patch=None):
    return {(r.side_a, r.side_b): (r.wins_a, r.wins_b) for r in accepted(game, patch).itertuples()}


def test_directions_are_averaged_and_mirrors_halved(add):
    cells = CELLS | {(1, 1): (40, 50), (1, 3): (100, 60), (3, 1): (120, 40), (3, 2): (10, 70)}
    game = add(snapshot(cells | {(2, 2): (5, 150)}), {1: "A", 2: "B", 3: "C"})
    assert records(game) == {
        ("A", "B"): (200, 100),
        ("A", "A"): (10, 10),
        ("A", "C"): (66, 44),
        ("B", "C"): (3, 7),
    }
    assert left_out(game) == {"impossible count or win rate": 1}


def test_repeated_negative_and_unknown_ids_stay_apart(add):
    cells = CELLS | {(-14, 9): (10, 50), (-99, 9): (10, 50)}
    game = add(snapshot(cells), {1: "Zoo", 2: "Zoo"})
    assert set(records(game)) == {
        ("Zoo (1)", "Zoo (2)"),
        ("Other Demon Hunter", "Archetype 9"),
        ("Archetype -99", "Archetype 9"),
    }
    game.config_path.write_text('name = "hearthstone"')
    game = edited(game, "[hsreplay]\nunclassified = false")
    assert left_out(game) == {"unclassified deck": 2}


def test_an_archetype_has_one_name_in_every_patch(add):
    assert set(records(add(snapshot(CELLS)))) == {("Archetype 1", "Archetype 2")}
    add(snapshot(CELLS), {1: "Aggro", 2: "Control"}, patch="31.2")
    game = add(snapshot(CELLS), {1: "Renamed"}, patch="31.4")
    assert [set(records(game, patch)) for patch in game.patches] == [{("Aggro", "Control")}] * 3


def test_a_newer_snapshot_replaces_and_an_older_must_be_asked_to(add):
    add(snapshot(CELLS))
    assert games(add(snapshot({(1, 2): (50, 50)}, "2025-03-11T12:00:00Z"))) == {"31.0": 50}
    with pytest.raises(PvpError, match=r"is older than.*--replace"):
        add(snapshot(CELLS))
    assert games(add(snapshot(CELLS), replace=True)) == {"31.0": 300}


def test_the_patch_comes_from_the_user_or_the_calendar(add, tmp_path):
    with pytest.raises(PvpError, match="Give --patch"):
        add(snapshot(CELLS), patch=None)
    (calendar := tmp_path / "patches.csv").write_text("a,2025-01-01\nb,2025-03-07\nc,2025-04-01")
    game = add(snapshot(CELLS), patch=None, calendar=calendar)
    assert game.patches == ["b"]
    assert "mixes patches" in game.batches[0].staged.notices[-1]


@pytest.mark.parametrize(
    ("response", "message"),
    [({"msg": "computing"}, "not an HSReplay matchup response"), (snapshot({}), "holds no games")],
)
def test_other_responses_are_refused(add, response, message):
    with pytest.raises(PvpError, match=message):
        add(response)


@pytest.mark.parametrize("name", ["hsreplay1129", "hsreplay1211", "hsreplay0218legend"])
def test_real_responses_count_each_game_once(home, name):
    path, names = shared(f"hearthstone/{name}.json"), "hearthstone/archetypes_2018-01-22.json"
    game = import_files(home, "hsreplay", [path], Flags("9.4", archetypes=shared(names)))
    series = json.loads(path.read_bytes())["series"]
    twice = sum(cell["total_games"] for row in series["data"].values() for cell in row.values())
    assert games(game)["9.4"] == pytest.approx(twice / 2, rel=0.002)
    rows = accepted(game)
    assert len({*rows.side_a, *rows.side_b}) == len(
        set(series["data"]).union(*series["data"].values())
    )


def test_fetching_needs_permission_and_a_patch(pvp):
    assert "written permission" in pvp.error("enable", "hearthstone", "--patch", "31.0")
    assert "--patch" in pvp.error("enable", "hearthstone", "--i-have-permission")
    assert "hearthstone is off" in pvp.error("refresh", "hearthstone")


def test_fetch_waits_while_the_answer_is_computed(game, server, client, waits):
    server.first[MATCHUPS] = [
        Reply({"msg": "wait"}, 202),
        Reply(status=500),
        Reply(snapshot(CELLS), fault="cut"),
    ]
    game = fetch(game, client)
    assert records(game) == {("Aggro", "Control"): (200, 100)}
    assert waits == [5, 5, 10]
    assert parse_qs(server.seen[0].query)["LeagueRankRange"] == ["BRONZE_THROUGH_GOLD"]
    assert fetch(game, client).batches == game.batches


@pytest.mark.parametrize(
    "reply", [Reply(status=204), Reply(snapshot({(1, 2): (9, 0)}, "2025-01-01T00:00:00Z"))]
)
def test_no_data_or_older_data_leaves_the_snapshot(game, server, client, reply):
    game = fetch(game, client)
    server.routes[MATCHUPS] = reply
    assert fetch(game, client).batches == game.batches


@pytest.mark.parametrize(
    ("reply", "message", "requests"),
    [
        (Reply({"msg": "wait"}, 202), "still computing", 24),
        (Reply({"msg": "Bad TimeRange for hunter2"}, 400), "Bad TimeRange", 1),
        (Reply(status=403), "premium", 1),
        (Reply(b"<title>Just a moment...</title>", 403), "bot challenge", 1),
        (Reply(b"<script src='challenges.cloudflare.com'>", 503), "bot challenge", 1),
    ],
)
def test_refusals_are_explained(game, server, client, monkeypatch, reply, message, requests):
    monkeypatch.setenv("HSREPLAY_SESSIONID", "hunter2")
    server.routes[MATCHUPS] = reply
    with pytest.raises(PvpError, match=message) as error:
        fetch(game, client)
    assert [seen.headers["Cookie"] for seen in server.seen] == ["sessionid=hunter2"] * requests
    assert "hunter2" not in str(error.value)
