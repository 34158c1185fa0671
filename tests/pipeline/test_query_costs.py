"""No query may pair every row with every other, whichever SQL model or Python string it is in.

DuckDB counts the rows that leave a query's operators. On a game whose teams, players and context
all recur, a join made on the wrong column first yields thousands of rows a match.
"""

import json
from contextlib import contextmanager
from itertools import product
from types import SimpleNamespace

import duckdb
import numpy as np
import pandas as pd
import pytest

from benchmarks.growth import Shape
from pvp_pipeline.sources.base import Flags
from pvp_pipeline.sources.fetching import catch_up
from pvp_pipeline.sources.followed import following
from pvp_pipeline.sources.importing import import_files
from pvp_pipeline.sources.synthetic import source as synthetic
from pvp_pipeline.stages.sourcing import add_samples
from pvp_pipeline.store import database
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.sql_models import sql_models
from tests.sources import fixtures
from tests.support import Pvp

MATCHES = 4_000
# Each seat passes through some tens of operators. Pairs of teams would be four times this.
MOST_ROWS = 500 * MATCHES
GAME = Shape(MATCHES, compositions=3_000, team_size=3, players=100)
_LOGGED = """
    SELECT any_value(value) FILTER (metric = 'query.sql'),
        any_value(value) FILTER (metric = 'query.total_intermediate_rows')::BIGINT AS rows
    FROM duckdb_logs_parsed('Metrics') GROUP BY connection_id, query_id HAVING rows IS NOT NULL
"""


@contextmanager
def counting_rows():
    """Yields a list that gains each query run on our connections, with its operators' rows."""
    queries = []

    @contextmanager
    def logging(config):
        with duckdb.connect(config=config) as db:
            yield db.execute("CALL enable_logging('Metrics')")
            queries.extend(db.sql(_LOGGED).fetchall())

    profiling = "SET enable_profiling = no_output; SET profiling_coverage = 'ALL'"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(database, "duckdb", SimpleNamespace(connect=logging))
        patch.setattr(database, "_SESSION", f"{database._SESSION}; {profiling}")
        yield queries


def run_main_job(folder):
    days = pd.Timestamp("2025-01-01") + pd.to_timedelta(np.arange(MATCHES) % 3, "D")
    GAME.games().assign(date=days).to_csv(path := folder / "games.csv", index=False)
    Pvp(folder / "home")("analyze", path, "--game", "g", "--date", "date", *GAME.options)


def follow_rows_of_players(home, folder):
    seats = pd.DataFrame(product(range(MATCHES), "ab", range(3)), columns=["match", "team", "seat"])
    seats["hero"] = np.random.default_rng(0).integers(60, size=len(seats))
    seats["won"] = (seats.team == "a") * 1
    (export := folder / "export").mkdir()
    seats.to_csv(export / "first.csv", index=False)
    options = {"match_id": "match", "team": "team", "pick": "hero", "result": "won"}
    own = dict.fromkeys(("query", "since", "password_env", "on_change"))
    following.start(Game.named(home, "f"), "f", str(export), options, **own)
    seats[len(seats) // 2 :].to_csv(export / "again.csv", index=False)
    catch_up(Game.named(home, "f"))


def import_from_services(home, folder):
    def add(source, content, **flags):
        (path := folder / f"{source}.data").write_bytes(content)
        import_files(home, source, [path], Flags(**flags))

    week = fixtures.save_week(folder / "week", *fixtures.aoe_week(0, [10], each=MATCHES))
    import_files(home, "aoestats", week, Flags())
    add("lol", fixtures.zipped(fixtures.lol_tables(["7.9.1"], each=MATCHES)))
    cells = dict.fromkeys(product(range(1, int(MATCHES**0.5)), repeat=2), (300, 50.0))
    add("hsreplay", json.dumps(fixtures.snapshot(cells)).encode(), patch="31.0")
    battles = [fixtures.battle(n % 1000, day=f"2023020{1 + n // 1000}") for n in range(MATCHES)]
    add("brawl_stars", json.dumps(battles).encode())
    add("brawl_stars_pairs", json.dumps(battles[: MATCHES // 9]).encode())


def add_a_demo_game(home):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(synthetic, "GAMES", {"g": GAME.games})
        add_samples(home, synthetic.DEMO)


@pytest.fixture(scope="module")
def queries(tmp_path_factory):
    folder = tmp_path_factory.mktemp("costs")
    with counting_rows() as run:
        run_main_job(folder)
        follow_rows_of_players(home := Home.open(folder / "other"), folder)
        import_from_services(home, folder)
        add_a_demo_game(home)
    return run


def test_no_query_handles_far_more_rows_than_the_data_has(queries):
    assert [(rows, sql) for sql, rows in queries if rows > MOST_ROWS] == []


def test_every_sql_model_is_among_the_queries_counted(queries):
    """A new model fails here until one of the games above runs it."""
    run = "\n".join(sql for sql, _ in queries)
    assert [name for name, model in sql_models().items() if model.select not in run] == []
