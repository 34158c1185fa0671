"""Faults that every client must survive, through the aoestats client."""

import hashlib

import pytest

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import Fetch
from pvp_pipeline.resources.aoestats import AoestatsResource
from tests.sources.fixtures import LISTING
from tests.sources.server import Reply

BODY = b"0123456789" * 1000
MD5 = hashlib.md5(BODY).hexdigest()
FAULTS = {
    "only part": Reply(BODY, fault="cut"),
    "wrong MD5": Reply(BODY[::-1]),
    "HTTP 429": Reply(status=429),
    "HTTP 500": Reply(status=500),
    "was silent": Reply(fault="hang"),
    "silent for": Reply(BODY, fault="stall"),
    "too slowly|was silent": Reply(BODY, fault="drip"),
}


@pytest.fixture
def client(server, waits):
    server.routes["/file"] = Reply(BODY)
    return AoestatsResource(base_url=server.url, retries=2)


def impatient(client, fault):
    slow = fault.fault in ("hang", "stall", "drip")
    return client.configured_by(Fetch(timeout_seconds=0.3)) if slow else client


@pytest.mark.parametrize("fault", FAULTS.values(), ids=FAULTS)
def test_a_passing_fault_is_retried(server, client, tmp_path, fault):
    server.first["/file"] = [fault]
    impatient(client, fault).download("/file", MD5, tmp_path / "to" / "file")
    assert [path.read_bytes() for path in (tmp_path / "to").iterdir()] == [BODY]


@pytest.mark.parametrize("cause", FAULTS)
def test_a_lasting_fault_is_named_and_leaves_no_file(server, client, waits, tmp_path, cause):
    server.routes["/file"] = FAULTS[cause]
    with pytest.raises(PvpError, match=rf"({cause}).*\(3 tries\)"):
        impatient(client, FAULTS[cause]).download("/file", MD5, tmp_path / "to" / "file")
    assert waits == [2, 4]
    assert not list(tmp_path.glob("to/*"))


def test_retry_after_is_honoured(server, client, waits, tmp_path):
    server.first["/file"] = [
        Reply(status=429, headers={"Retry-After": 90}),
        Reply(status=503, headers={"Retry-After": "soon"}),
    ]
    client.download("/file", MD5, tmp_path / "file")
    assert waits == [90, 4]


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (Reply(status=429, headers={"Retry-After": 7200}), "a wait of 7,200 seconds"),
        (Reply(status=404), "HTTP 404 for /file"),
    ],
)
def test_what_waiting_cannot_mend_is_not_retried(server, client, tmp_path, reply, message):
    server.routes["/file"] = reply
    with pytest.raises(PvpError, match=message):
        client.download("/file", MD5, tmp_path / "file")
    assert len(server.seen) == 1


def test_requests_name_this_program_and_stay_on_the_configured_host(server, client, tmp_path):
    other_name = server.url.replace("127.0.0.1", "localhost")
    client.download(f"{other_name}/file", MD5, tmp_path / "file")
    (seen,) = server.seen
    assert seen.headers["User-Agent"].startswith("pvp-pipeline/")
    assert seen.headers["Host"].startswith("127.0.0.1")


def test_a_page_in_place_of_the_listing_is_explained_without_the_password(server, waits):
    server.routes[LISTING] = Reply(b"<html>Back soon</html>")
    client = AoestatsResource(base_url=server.url.replace("//", "//me:hunter2@"))
    with pytest.raises(PvpError, match="did not send a list of weekly dumps") as error:
        client.weeks()
    assert "hunter2" not in str(error.value)
