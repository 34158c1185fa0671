"""Kaggle's own SDK against a loopback server."""

import base64
import json
import subprocess
import sys
from pathlib import Path

import pytest

from pvp_pipeline.errors import PvpError
from pvp_pipeline.resources.kaggle import KaggleResource
from pvp_pipeline.sources.built_in import turn_on
from pvp_pipeline.sources.fetching import fetch
from tests.sources import fixtures
from tests.sources.fixtures import DOWNLOAD_DATASET, GET_DATASET, lol_tables, serve_dataset
from tests.sources.server import Reply
from tests.sources.staged import edited, games

ARCHIVE = "/storage/archive.zip"
ZIP = fixtures.zipped(lol_tables())
BASIC = "Basic " + base64.b64encode(b"me:hunter2").decode()


@pytest.fixture
def client(server, waits, monkeypatch):
    monkeypatch.setenv("KAGGLE_API_TOKEN", "hunter2")
    serve_dataset(server, lol_tables())
    return KaggleResource(base_url=server.url, retries=1)


@pytest.fixture
def game(home, server):
    return turn_on(home, "lol", server.url, None, permitted=False)


def test_each_version_is_downloaded_once_into_its_own_folder(game, server, client):
    game = fetch(fetch(game, client), client)
    (download,) = server.asked(DOWNLOAD_DATASET)
    assert json.loads(download.body) == {
        "ownerSlug": "paololol",
        "datasetSlug": "league-of-legends-ranked-matches",
        "datasetVersionNumber": 1,
    }
    assert download.headers["User-Agent"].startswith("pvp-pipeline/")
    serve_dataset(server, lol_tables(each=30), version=2)
    assert games(fetch(game, client)) == {"7.9": 30, "7.10": 30}
    assert len({path.parent for path in game.folder.glob("raw/*/version-[12].zip")}) == 2


def test_a_fixed_version_is_not_looked_up(game, server, client):
    game = fetch(edited(game, '[kaggle]\ndataset = "me/copy"\nversion = 7'), client)
    assert game.batches[0].origin == "me/copy, version 7"
    assert not server.asked(GET_DATASET)


def test_both_brawl_stars_games_share_one_download(home, server, client):
    serve_dataset(server, {"raw_battlelogs": fixtures.battle_table([fixtures.battle()])})
    counts = [
        sum(games(fetch(turn_on(home, name, None, None, permitted=False), client)).values())
        for name in ("brawl_stars", "brawl_stars_pairs")
    ]
    assert (counts, len(server.asked(ARCHIVE))) == ([1, 9], 1)


@pytest.mark.parametrize(
    ("path", "reply", "message"),
    [
        (GET_DATASET, Reply(status=429), "HTTP 429"),
        (GET_DATASET, Reply(fault="hang"), "was silent"),
        (GET_DATASET, Reply(b"<html>"), "did not answer as Kaggle's API does"),
        (ARCHIVE, Reply(status=500), "HTTP 500"),
        (ARCHIVE, Reply(fault="hang"), "was silent"),
        (ARCHIVE, Reply(ZIP, fault="cut"), "only part"),
        (ARCHIVE, Reply(ZIP[:300] + b"??" + ZIP[302:]), "damaged zip"),
        (ARCHIVE, Reply(ZIP, headers={"x-goog-hash": f"md5={'A' * 22}=="}), "wrong MD5"),
    ],
    ids=lambda value: value if isinstance(value, str) and "/" not in value else "",
)
def test_faults_are_retried_and_then_named(game, server, client, path, reply, message):
    server.first[path] = [reply] * 2
    timeout = 0.5 if reply.fault == "hang" else 60
    with pytest.raises(PvpError, match=rf"{message}.*\(2 tries\)") as error:
        fetch(game, KaggleResource(base_url=server.url, retries=1, timeout_seconds=timeout))
    assert "secret" not in str(error.value) and error.value.__context__ is None
    assert not list(game.home.root.rglob("*.zip*"))
    server.first[path] = [reply] * (reply.fault != "hang")
    assert fetch(game, client).patches == ["7.9", "7.10"]


@pytest.mark.parametrize("status", [200, 401, 403])
def test_a_refusal_does_not_repeat_what_the_server_said(server, client, status):
    server.routes[GET_DATASET] = Reply({"code": 401, "message": "bad token hunter2"}, status)
    with pytest.raises(PvpError, match="Check your credentials") as error:
        client.latest_version("me/data")
    assert "hunter2" not in str(error.value) and error.value.__context__ is None
    assert ["Authorization" in seen.headers for seen in server.seen] == [False, True]


def test_a_public_dataset_is_fetched_without_sending_credentials(game, server, client):
    assert fetch(game, client).patches == ["7.9", "7.10"]
    assert not [seen for seen in server.seen if "Authorization" in seen.headers]


@pytest.mark.parametrize("status", [401, 403])
def test_a_download_that_needs_an_account_is_asked_for_again(game, server, client, status):
    server.first[DOWNLOAD_DATASET] = [Reply(status=status)]
    assert fetch(game, client).patches == ["7.9", "7.10"]
    sent = [seen.headers.get("Authorization") for seen in server.asked(DOWNLOAD_DATASET)]
    assert sent == [None, "Bearer hunter2"]


@pytest.mark.parametrize(
    ("variables", "file", "content", "expected"),
    [
        ({"KAGGLE_API_TOKEN": "hunter2"}, None, None, "Bearer hunter2"),
        ({"KAGGLE_USERNAME": "me", "KAGGLE_KEY": "hunter2"}, None, None, BASIC),
        ({}, ".kaggle/access_token", "hunter2\n", "Bearer hunter2"),
        ({}, ".config/kaggle/kaggle.json", '{"username": "me", "key": "hunter2"}', BASIC),
        (
            {},
            ".kaggle/credentials.json",
            '{"refresh_token": "r", "access_token": "hunter2",'
            ' "access_token_expiration": "2999-01-01T00:00:00+00:00"}',
            "Bearer hunter2",
        ),
    ],
)
def test_credentials_are_found_where_kaggle_keeps_them(
    server, client, monkeypatch, variables, file, content, expected
):
    monkeypatch.delenv("KAGGLE_API_TOKEN")
    server.first[GET_DATASET] = [Reply(status=401)] * 2
    with pytest.raises(PvpError, match="Kaggle credentials were not found"):
        client.latest_version("me/data")
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    if file:
        (path := Path.home() / file).parent.mkdir(parents=True)
        path.write_text(content)
    assert client.latest_version("me/data") == 1
    assert [seen.headers.get("Authorization") for seen in server.seen] == [None, None, expected]


def test_loading_the_definitions_does_not_import_kaggle():
    code = "import sys, pvp_pipeline.definitions; print({'kaggle', 'kagglesdk'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
