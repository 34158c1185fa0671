import os
import re
import shutil
import sqlite3
import subprocess
import tempfile
import traceback
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import duckdb
import psycopg2
import pytest

from benchmarks.local_cluster import free_port, postgres_folder, service
from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.followed import queries, spans
from tests.followed.conftest import games

PASSWORD = "s3cr/et@p:w%d"
ALL = "SELECT * FROM m WHERE side_a NOT LIKE '%:x;%'; -- a remark"
OUTCOMES = "SELECT side_a, side_b, result FROM m"
TABLE = "m (id INTEGER, day DATE, side_a TEXT, side_b TEXT, result INTEGER)"


@pytest.fixture(scope="session")
def postgres():
    """The port of a server that asks for a password."""
    if (programs := postgres_folder()) is None:
        pytest.skip("PostgreSQL is not installed")
    with tempfile.TemporaryDirectory() as name:
        folder, port = Path(name), free_port()
        (folder / "password").write_text(PASSWORD)
        # PostgreSQL refuses to run as root.
        user = {"user": "postgres", "cwd": folder} if os.geteuid() == 0 else {}
        for path in (folder, folder / "password") if user else ():
            shutil.chown(path, "postgres")
        data, login = folder / "data", ["-U", "studio", "--pwfile", folder / "password"]
        initdb = [
            programs / "initdb",
            "-D",
            data,
            *login,
            "-A",
            "scram-sha-256",
            "-E",
            "UTF8",
            "-N",
        ]
        subprocess.run(initdb, check=True, capture_output=True, **user)
        server = [programs / "postgres", "-D", data, "-h", "127.0.0.1", "-p", port, "-k", folder]
        with service(server, folder / "log", "ready to accept", **user):
            yield port


class Database:
    def __init__(self, kind, request):
        if kind == "postgresql":
            port = request.getfixturevalue("postgres")
            self.url = f"postgresql://studio@127.0.0.1:{port}/postgres"
            self.connect = lambda: psycopg2.connect(self.url, password=PASSWORD)
            request.getfixturevalue("monkeypatch").setenv("PVP_DB_PASSWORD", PASSWORD)
        else:
            self.url = str(request.getfixturevalue("tmp_path") / "live #1?.db")
            self.connect = lambda: (sqlite3 if kind == "sqlite" else duckdb).connect(self.url)
        self.run("DROP TABLE IF EXISTS m", f"CREATE TABLE {TABLE}")

    def run(self, *statements):
        with closing(self.connect()) as db:
            cursor = db.cursor()
            for statement in statements:
                cursor.execute(statement)
            found = cursor.fetchall() if cursor.description else None
            db.commit()
        return found

    def play(self, ids, day):
        rows = zip(ids, games(len(ids), ids[0]), strict=True)
        values = ", ".join(str((n, f"2026-01-{day:02}", *game)) for n, game in rows)
        self.run(f"INSERT INTO m VALUES {values}")

    @property
    def games(self):
        return self.run(OUTCOMES)


@pytest.fixture(params=["sqlite", "duckdb", pytest.param("postgresql", marks=pytest.mark.slow)])
def db(request):
    return Database(request.param, request)


@pytest.fixture
def sqlite(request):
    return Database("sqlite", request)


@pytest.fixture
def pg(request):
    return Database("postgresql", request)


@pytest.fixture
def fetched(monkeypatch):
    """How many rows each download had, with spans of 20 rows."""
    counts, download = [], queries._download

    def counting(*arguments):
        download(*arguments)
        counts.append(len(arguments[-1].read_text().splitlines()) - 1)

    monkeypatch.setattr(queries, "_download", counting)
    monkeypatch.setattr(spans, "SPAN_ROWS", 20)
    return counts


def test_new_late_updated_and_purged_rows_with_ids(studio, db, fetched):
    db.play(range(0, 200, 2), 1)
    studio.follow(db.url, query=ALL, match_id="id")
    before = studio.game.catalog
    assert studio.refresh().game.catalog == before
    db.play(range(200, 210), 2)
    studio.refresh()
    db.play([7], 1)
    db.run("UPDATE m SET result = 1 - result WHERE id = 100")
    studio.refresh().holds(everything := db.games)
    assert fetched == [100, 10, 41]
    db.run("DELETE FROM m WHERE id < 50")
    studio.refresh().holds(everything)
    studio.follow(db.url, on_change="replace")
    studio.holds(db.games)


def test_ties_late_rows_and_purges_with_only_a_date(studio, db, fetched):
    for day in (1, 2, 3):
        db.play(range(day * 100, day * 100 + 40), day)
    studio.follow(db.url, query="SELECT day, side_a, side_b, result FROM m", date="day")
    db.play(range(400, 405), 3)
    db.play([500], 2)
    db.run("INSERT INTO m VALUES (600, NULL, 'A', 'B', 1)")
    studio.refresh().holds(db.games)
    assert fetched == [120, 87]
    db.run("UPDATE m SET day = '2026-01-04', result = 1 - result WHERE id = 200")
    everything = db.games
    db.run("DELETE FROM m WHERE id < 110")
    studio.refresh().holds(everything)


def test_a_query_with_no_id_or_time(studio, sqlite):
    sqlite.play(range(100), 1)
    studio.follow(sqlite.url, query=OUTCOMES)
    sqlite.play(range(100, 130), 1)
    sqlite.run("UPDATE m SET side_a = 'Z' WHERE id = 5")
    studio.refresh().holds(everything := sqlite.games)
    sqlite.run("DELETE FROM m WHERE id < 60")
    assert "--replace" in studio.fails()
    studio.holds(everything)


def test_a_run_that_dies_before_its_ledger_counts_nothing_twice(studio, sqlite, monkeypatch):
    sqlite.play(range(50), 1)
    studio.follow(sqlite.url, query=ALL, since="id")
    sqlite.play(range(50, 60), 1)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(queries.Ledger, "save", lambda *_: 1 / 0)
        studio.refresh()
    studio.refresh().holds(sqlite.games)


def test_times_finer_than_pythons_lose_no_row(studio, request):
    db = Database("duckdb", request)
    db.play(range(5), 1)
    query = "SELECT *, ('2026-01-01 00:00:00.00000000' || id)::TIMESTAMP_NS AS t FROM m"
    studio.follow(db.url, query=query, since="t")
    studio.holds(db.games)


def test_matches_still_being_played_count_once_they_end(studio, sqlite):
    sqlite.play(range(20), 1)
    studio.follow(sqlite.url, query=ALL, match_id="id")
    sqlite.play(range(20, 30), 1)
    sqlite.run("UPDATE m SET result = NULL WHERE id >= 20")
    studio.refresh().holds(sqlite.games[:20])
    sqlite.run("UPDATE m SET result = 1 WHERE id >= 20")
    studio.refresh().holds(sqlite.games)


def test_rows_beyond_the_recent_ones_are_checked_weekly(studio, sqlite, fetched, monkeypatch):
    monkeypatch.setattr(queries, "RECENT_ROWS", 40)
    sqlite.play(range(100), 1)
    studio.follow(sqlite.url, query=ALL, match_id="id")
    sqlite.run("UPDATE m SET side_a = 'Z' WHERE id IN (59, 60)")
    studio.refresh()
    monkeypatch.setattr(queries, "_CHECK_ALL_AFTER", timedelta(0))
    studio.refresh().holds(sqlite.games)
    assert fetched == [100, 20, 20]


def test_a_new_query_with_more_columns_takes_over(studio, sqlite):
    sqlite.play(range(50), 1)
    studio.follow(sqlite.url, query=ALL, match_id="id")
    studio.follow(sqlite.url, query="SELECT *, 'p' || (id % 2) AS v FROM m", patch_column="v")
    assert studio.game.patches == ["p0", "p1"]
    studio.holds(sqlite.games)


def test_the_database_is_only_read(studio, db):
    db.play(range(10), 1)
    for query in (
        "DELETE FROM m",
        "SELECT * FROM m; DELETE FROM m",
        "WITH gone AS (DELETE FROM m RETURNING *) SELECT * FROM gone",
        "SELECT * FROM absent",
    ):
        with pytest.raises(PvpError, match=r"one SELECT|cannot be read"):
            studio.follow(db.url, query=query)
    assert len(db.games) == 10
    assert not studio.game.exists


def test_a_database_that_is_away_loses_nothing_and_is_not_created(studio, sqlite):
    sqlite.play(range(10), 1)
    studio.follow(sqlite.url, query=ALL)
    everything = sqlite.games
    Path(sqlite.url).unlink()
    assert "is not there" in studio.fails()
    assert not Path(sqlite.url).exists()
    studio.holds(everything)


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://me:hunter2@127.0.0.1/db",
        "postgres://me:hunter2/x@y?@127.0.0.1/db",
        "postgresql://me@127.0.0.1/db?sslmode=require&password=hunter2",
        "mysql://me:hunter2@127.0.0.1/db",
        "host=127.0.0.1 password=hunter2",
    ],
)
def test_a_password_in_a_url_is_refused_unechoed(pvp, url):
    said = pvp.error("follow", url, "--game", "g", "--query", ALL)
    assert "PVP_DB_PASSWORD" in said
    assert "hunter2" not in said
    assert not (pvp.home / "games").exists()


@pytest.mark.slow
def test_a_transaction_that_commits_late(studio, pg):
    pg.run("ALTER TABLE m ADD at timestamptz DEFAULT now(), ADD uid uuid DEFAULT gen_random_uuid()")
    pg.play(range(10), 1)
    with closing(pg.connect()) as slow:
        slow.cursor().execute("INSERT INTO m VALUES (10, NULL, 'Slow', 'B', 1)")
        pg.play(range(11, 20), 1)
        query = "SELECT uid, at, ARRAY[side_a] AS side_a, side_b, result FROM m"
        studio.follow(pg.url, query=query, match_id="uid", date="at")
        slow.commit()
    studio.refresh().holds(pg.games)


@pytest.mark.slow
def test_postgresql_errors_give_nothing_away_and_functions_cannot_write(studio, pg, monkeypatch):
    pg.run("INSERT INTO m VALUES (1, NULL, 'Faker', 'B', 1)", "CREATE SEQUENCE IF NOT EXISTS s")
    with pytest.raises(PvpError, match="read-only transaction"):
        studio.follow(pg.url, query="SELECT *, nextval('s') FROM m")
    with pytest.raises(PvpError, match="invalid input") as raised:
        studio.follow(pg.url, query="SELECT *, side_a::int AS n FROM m")
    assert "Faker" not in str(raised.value)
    monkeypatch.setenv("OTHER", wrong := "wrong" + PASSWORD)
    with pytest.raises(PvpError, match=r"authentication failed.*OTHER") as raised:
        studio.follow(pg.url, query=ALL, password_env="OTHER")
    assert raised.value.__context__ is None
    assert wrong not in "".join(traceback.format_exception(raised.value))


@pytest.mark.slow
def test_the_command_and_the_asset_keep_passwords_and_players_private(pvp, studio, pg, monkeypatch):
    import dagster as dg

    from pvp_pipeline.runs.launcher import Launcher

    pg.play(range(300), 1)
    (studio.game.home.root / "settings.toml").write_text("m = [3]")
    query = "SELECT *, 'Zed' || id % 9 AS pa, 'Zed' || id % 7 + 9 AS pb FROM m"
    players = ("--player-a", "pa", "--player-b", "pb", "--match-id", "id")
    said = [pvp("follow", pg.url, "--game", "g", "--query", query, *players)]
    pg.play(range(300, 350), 2)
    launcher = Launcher(studio.game.home)
    launcher.fetch(studio.game)
    event = launcher.instance.get_latest_materialization_event(dg.AssetKey("stg_followed"))
    assert event.asset_materialization.metadata["new_games"].value == 50
    monkeypatch.setenv("PVP_DB_PASSWORD", "wrong" + PASSWORD)
    with pytest.raises(PvpError, match="authentication failed"):
        launcher.fetch(studio.game)
    said.append(pvp.attempt("refresh"))
    assert (said[-1].code, pvp.report("g")["games"]) == (1, 350)
    assert PASSWORD.encode() not in studio.stored_bytes() + str(said).encode()
    shared = [path for name in ("reports", "dagster") for path in (pvp.home / name).rglob("*.*")]
    published = [
        path.read_bytes() for path in (*shared, pvp.home / "warehouse.duckdb") if path.is_file()
    ]
    assert not re.search(rb"Zed\d", b"".join(published) + str(said).encode())
