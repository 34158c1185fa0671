"""The server for `reports/`, and `pvp ui` where its ports are taken."""

import http.client
import socket

import pytest

from benchmarks.local_cluster import free_port
from pvp_pipeline.report import serving


@pytest.fixture(scope="module")
def get(tmp_path_factory):
    home = tmp_path_factory.mktemp("served")
    (folder := home / "reports" / "g" / "1.0").mkdir(parents=True)
    (folder / "index.html").write_text("the report")
    (home / "settings.toml").write_text("private")
    (folder / "link.toml").symlink_to(home / "settings.toml")
    listener = serving.claim(0, "a test", "--port")
    host, port = listener.getsockname()
    assert host == "127.0.0.1"
    serving.serve(home / "reports", listener)

    def answer(path, **headers):
        connection = http.client.HTTPConnection(host, port)
        connection.request("GET", path, headers=headers)
        with connection.getresponse() as response:
            found = response.status, response.read()
        connection.close()
        return found

    return answer


def test_a_report_is_served(get):
    assert get("/g/1.0/index.html") == get("/g/1.0/") == (200, b"the report")


@pytest.mark.parametrize(
    "path",
    ["/settings.toml", "/../settings.toml", "/%2e%2e/settings.toml", "/g/1.0/link.toml", "/g/"],
)
def test_nothing_else_is(get, path):
    assert get(path)[0] == 404


def test_other_host_names_are_refused(get):
    assert get("/g/1.0/", Host="other.example")[0] == 400


@pytest.mark.parametrize(
    ("taken", "free"), [("--port", "--reports-port"), ("--reports-port", "--port")]
)
def test_a_taken_port_is_named_before_anything_starts(pvp, taken, free):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        error = pvp.error("ui", taken, port, free, free_port())
    assert f"Port {port}" in error and f"is taken. Choose another with {taken}." in error
    assert not pvp.home.exists()
