"""`pvp import`, `refresh` and `backfill`, through Dagster, on synthetic data."""

import json
import subprocess
import sys

import dagster as dg
import duckdb
import pytest

from pvp_pipeline.resources.instance import open_instance
from pvp_pipeline.store.home import Home
from tests.sources import fixtures
from tests.sources.fixtures import GET_DATASET, LISTING, Aoestats
from tests.sources.server import Reply


def runs(pvp, *jobs):
    """The partitions of these jobs' runs, in order."""
    with open_instance(Home.open(pvp.home)) as instance:
        found = instance.get_runs(ascending=True)
    return [run.tags.get("dagster/partition") for run in found if run.job_name in jobs]


@pytest.fixture
def pvp(pvp):
    (Home.open(pvp.home).root / "settings.toml").write_text("m = [3]")
    return pvp


def test_refresh_runs_only_what_is_new_and_one_failure_breaks_nothing(pvp, server, waits):
    service = Aoestats(server, [9], [10])
    pvp("enable", "aoe2", "--base-url", server.url)
    server.routes[GET_DATASET] = Reply(status=401)
    pvp("enable", "lol", "--base-url", server.url)
    first = pvp.attempt("refresh")
    assert first.code == 1 and first.err.count("Kaggle credentials were not found") == 1
    assert "Newest match of aoe2: 2025-01-18" in first.out and "is old" in first.err
    pvp("disable", "lol")

    published = pvp.outputs()
    pvp("refresh")
    server.first[LISTING] = [Reply(status=500)] * 5
    assert "HTTP 500 (5 tries)" in pvp.error("refresh", "aoe2")
    # The index now shows the failure.
    assert {path for path, _ in pvp.outputs().items() - published.items()} == {
        pvp.home / "reports" / "index.html"
    }

    service.publish(2, [10])
    pvp("refresh")
    assert runs(pvp, "build_report", "rewrite_report") == ["aoe2__9", "aoe2__10", "aoe2__10"]
    assert pvp.report("aoe2", "10")["games"] == 200
    assert pvp.query("SELECT count(*) FROM matches") == [(300,)]


@pytest.mark.slow
def test_backfill_fetches_old_patches_and_builds_them_in_parallel(pvp, server):
    Aoestats(server, [7], [8, 9], [10])
    pvp("enable", "aoe2", "--base-url", server.url)
    pvp("backfill", "aoe2", "--patches", "9")
    with duckdb.connect(pvp.home / "warehouse.duckdb", read_only=True) as shell:
        pvp("backfill", "aoe2", "--patches", "7", "8", "--workers", "2")
        assert shell.sql("SELECT DISTINCT patch FROM matches").fetchall() == [("9",)]
    assert pvp.query("SELECT DISTINCT patch FROM matches ORDER BY 1") == [("7",), ("8",), ("9",)]
    assert sorted(runs(pvp, "build_models")) == ["aoe2__7", "aoe2__8", "aoe2__9"]
    changes = "SELECT DISTINCT patch, previous_patch FROM patch_changes ORDER BY 1"
    assert pvp.query(changes) == [("8", "7"), ("9", "8")]
    assert "has no patch '6'. It has: 7, 8, 9" in pvp.error("backfill", "aoe2", "--patches", "6,7")


def test_import_counts_what_it_leaves_out_and_publishes_no_player(pvp, tmp_path):
    items = [fixtures.battle(n, ("victory", "defeat")[n % 2]) for n in range(40)]
    items += [items[0], fixtures.battle(41, type="friendly")]
    (path := tmp_path / "log.json").write_text(json.dumps(items))
    pvp("import", "brawl_stars", path, "--patch", "47")
    report = pvp.report("brawl_stars", "47")
    assert report["games"] == 40
    assert report["left_out"] == {"friendly battle": 1, "repeat of a match id": 1}
    with open_instance(Home.open(pvp.home)) as instance:
        event = instance.get_latest_materialization_event(dg.AssetKey("matches"))
    assert {"reason": "friendly battle", "rows": 1} in (
        event.asset_materialization.metadata["left_out"].value
    )
    tables = [pvp.query(f"FROM {name}") for (name,) in pvp.query("SHOW TABLES")]
    pages = [page.read_text() for page in pvp.report_folder("brawl_stars", "47").iterdir()]
    assert not [text for text in (str(tables), *pages) if "#TAG" in text or "TAGA" in text]


@pytest.mark.slow
def test_refresh_follows_edits_to_a_users_own_game_and_is_idle_otherwise(pvp, tmp_path):
    (path := tmp_path / "mine.csv").write_text(
        "side_a,side_b,wins_a,wins_b\nA,B,60,40\nB,C,50,50\n"
    )
    pvp("analyze", path, "--game", "mine")
    with (pvp.home / "games" / "mine" / "game.toml").open("a") as file:
        file.write('\n[columns]\npatch = "beta"\n')
    pvp("refresh", "mine")
    assert pvp.query("SELECT patch, games FROM patches") == [("beta", 200)]
    code = (
        "import atexit, sys; from pvp_pipeline.cli.main import main;"
        "atexit.register(lambda: print({'dagster', 'torch'} & {*sys.modules})); main()"
    )
    command = [sys.executable, "-c", code, "refresh", "--home", pvp.home]
    assert subprocess.check_output(command, text=True).splitlines()[-1] == "set()"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("import", "chess", "x"), "They are: aoestats (aoe2), hsreplay (hearthstone), lol"),
        (("enable", "aoe2", "--base-url", "mirror"), "--base-url"),
        (("refresh", "aoe2"), "pvp enable aoe2"),
        (("backfill", "nothing"), "There is no game 'nothing'"),
    ],
)
def test_mistakes_are_explained(pvp, arguments, message):
    assert message in pvp.error(*arguments)
