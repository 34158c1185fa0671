"""One small two-patch game, taken through Dagster once and then examined."""

import io
import json
import shutil

import dagster as dg
import numpy as np
import pandas as pd
import pytest

from pvp_pipeline.resources.instance import open_instance
from pvp_pipeline.sources.synthetic.games import arena
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.sql_models import published_models
from tests.support import Pvp

pytestmark = pytest.mark.xdist_group("main_job")


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    folder = tmp_path_factory.mktemp("main job [1]")
    arena(matches=60_000).to_csv(folder / "arena.csv", index=False)
    pvp = Pvp(folder / "it's home")
    pvp("analyze", folder / "arena.csv", "--game", "arena")
    return pvp


@pytest.fixture
def copy(done, tmp_path):
    return Pvp(shutil.copytree(done.home, tmp_path / "copy", copy_function=shutil.copy))


def predictions(pvp, tmp_path, text, *options):
    (tmp_path / "ask.csv").write_text(text)
    outcome = pvp("predict", tmp_path / "ask.csv", "--game", "arena", *options)
    return pd.read_csv(io.StringIO(outcome.out)), outcome.err


def test_report_json_keeps_its_contract(done):
    report = done.report("arena", "1.0")
    assert (report["format_version"], report["game"], report["patch"]) == (1, "arena", "1.0")
    assert report["games"] == 30_000
    assert list(report["top_d"]) == ["0.01", "0.02", "0.04", "0.08"]
    assert [table["m"] for table in report["tables"]] == [3, 9, 27, 81]
    assert all(1 <= t["top_b"] <= t["used_m"] <= t["m"] for t in report["tables"])
    assert (report["supported"]["m"], report["supported"]["top_b"]) == (3, 3)
    assert all(r["low"] < r["rating"] < r["high"] and r["games"] for r in report["ratings"])
    assert np.log([r["rating"] for r in report["ratings"]]).mean() == pytest.approx(0, abs=1e-9)
    assert report["warnings"] == []


def test_report_names_who_is_playable_and_who_dominates(done):
    report = done.report("arena", "1.0")
    ratings = {row["composition"]: row for row in report["ratings"]}
    assert ratings["Sorcerer"]["playable_from_gap"] == 0.01
    assert ratings["Alchemist"]["dominated_by"] == "Sorcerer"
    assert "Sorcerer" in report["supported"]["undominated"]
    assert (report["candidates"][0]["element"], report["candidates"][0]["action"]) == (
        "Sorcerer",
        "nerf",
    )


def test_the_planted_nerf_is_the_one_change(done):
    changes = done.report("arena", "1.1")["changes"]
    (nerf,) = [row for row in changes["strengths"] if row["status"] != "no_clear_change"]
    assert (nerf["name"], nerf["status"]) == ("Sorcerer", "weaker")
    assert nerf["low"] < -0.06 < nerf["high"]
    assert all(row["overlap"] > 0.99 for row in changes["categories"])


def test_every_warehouse_column_is_documented(done):
    columns = done.query(
        "SELECT table_name, column_name, comment FROM duckdb_columns() WHERE NOT internal"
    )
    assert {table for table, _, _ in columns} == {model.name for model in published_models()}
    assert [column for column in columns if not column[2]] == []


def test_every_warehouse_key_is_unique(done):
    for model in published_models():
        if model.key:
            key = ", ".join(("game", "patch", *model.key))
            assert (
                done.query(f"SELECT {key} FROM {model.name} GROUP BY ALL HAVING count(*) > 1") == []
            )


def test_the_runs_are_on_the_instance_the_ui_shows(done):
    with open_instance(Home.open(done.home)) as instance:
        runs = [(run.job_name, run.is_success) for run in instance.get_runs()]
        assert runs == [("publish", True), ("build_report", True), ("build_report", True)]
        assert instance.get_dynamic_partitions("game_patch") == ["arena__1.0", "arena__1.1"]
        assert not instance.telemetry_enabled


def test_running_again_changes_nothing(done, tmp_path):
    before = done.outputs()
    renamed = shutil.copy(done.home.parent / "arena.csv", tmp_path / "renamed.csv")
    again = done("analyze", done.home.parent / "arena.csv", renamed, "--game", "arena")
    assert "Analysing" not in again.err
    assert done.outputs() == before


def test_predict_keeps_order_and_symmetry(done, tmp_path):
    text = "side_a,side_b\nSorcerer,Knight\nknight ,Sorcerer\nBard,Bard\nNewcomer,Bard\n,Bard\n"
    rows, err = predictions(done, tmp_path, text, "--patch", "1.0")
    assert rows.win_a[0] == pytest.approx(0.63, abs=0.02)
    assert rows.win_a[0] + rows.win_a[1] == pytest.approx(1)
    assert rows.win_a[2] == 0.5
    assert 0.5 < rows.win_a[3] < 0.6
    assert np.isnan(rows.win_a[4])
    assert "'Newcomer'" in err


def test_predict_takes_a_patch_and_a_table_size(done, tmp_path):
    text = "side_a,side_b\nSorcerer,Knight\n"
    assert predictions(done, tmp_path, text, "--m", "9")[0].win_a[0] == pytest.approx(
        0.57, abs=0.02
    )
    assert predictions(done, tmp_path, text, "--m", "1")[0].win_a[0] == pytest.approx(0.5, abs=0.02)
    ask = ("predict", tmp_path / "ask.csv")
    assert "1, 3, 9, 27, 81" in done.error(*ask, "--game", "arena", "--m", "4")
    assert "1.0, 1.1" in done.error(*ask, "--game", "arena", "--patch", "2")
    assert "Games there: arena" in done.error(*ask, "--game", "arenna")


def test_no_stored_file_is_a_pickle(done):
    kinds = {path.suffix for path in (done.home / "games").rglob("*") if path.is_file()}
    assert kinds == {".csv", ".json", ".parquet", ".safetensors", ".toml"}


@pytest.mark.slow
def test_settings_choose_m_and_gaps(copy):
    (copy.home / "settings.toml").write_text("m = [2, 5]\ngaps = [0.03]")
    copy("refresh")
    report = copy.report("arena", "1.1")
    assert ([t["m"] for t in report["tables"]], list(report["top_d"])) == ([2, 5], ["0.03"])


def test_a_new_patch_with_a_new_hero_runs_alone(copy, tmp_path):
    matches = arena(seed=1, matches=4000).query("patch == '1.1'").replace({"Bard": "Monk"})
    matches.assign(patch="1.10").to_parquet(tmp_path / "new.parquet")
    before = copy.outputs()
    assert copy("analyze", tmp_path / "new.parquet", "--game", "arena").err.count("Analysing") == 1
    statuses = {
        c["name"]: c["status"] for c in copy.report("arena", "1.10")["changes"]["strengths"]
    }
    assert (statuses["Monk"], statuses["Bard"]) == ("added", "removed")
    old = copy.report_folder("arena", "1.1") / "report.json"
    assert copy.outputs()[old] == before[old]

    copy("files", "--game", "arena", "--remove", "new.parquet")
    assert not copy.report_folder("arena", "1.10").exists()
    assert copy.query("SELECT count(*) FROM matches") == [(60_000,)]


def test_counters_answers_a_pick_and_the_field(done, tmp_path):
    lines = done("counters", "--game", "arena", "knight", "--patch", "1.0").out.splitlines()
    assert lines[0] == "Best answers to Knight in arena, patch 1.0"
    name, wins, low, _, high, games = lines[3].split()
    asked = predictions(done, tmp_path, "side_a,side_b\nSorcerer,Knight\n", "--patch", "1.0")[0]
    assert (name, wins) == ("Sorcerer", f"{asked.win_a[0]:.1%}")
    assert low < wins < high
    met = "SELECT count(*) FROM matches WHERE patch = '1.0' AND list_sort([side_a, side_b]) = ?"
    assert done.query(met, ["Knight", "Sorcerer"]) == [(int(games.replace(",", "")),)]
    field = done("counters", "--game", "arena", "--patch", "1.0", "--top", "1").out
    assert field.splitlines()[-1].startswith("Sorcerer")
    assert "Did you mean: Sorcerer" in done.error("counters", "--game", "arena", "sorceror")


def test_evaluate_is_an_asset_and_scores_the_chosen_methods(copy):
    options = ("--game", "arena", "--folds", "2", "--m", "3")
    out = copy("evaluate", *options, "--methods", "BT,NCT").out
    scores = pd.read_csv(out.partition("Saved as ")[2].strip(), index_col="method")
    assert list(scores.index) == ["BT", "NCT M=3"]
    assert scores.test_log_loss["NCT M=3"] < scores.test_log_loss["BT"] < np.log(2)
    assert f"{scores.test_accuracy['NCT M=3']:.1f}" in out
    with open_instance(Home.open(copy.home)) as instance:
        assert instance.get_materialized_partitions(dg.AssetKey("evaluation")) == {"arena__1.1"}
    assert "There is no method 'glicko'" in copy.error("evaluate", *options, "--methods", "glicko")


def test_reproduce_sets_our_figures_beside_the_papers(pvp):
    options = ("--folds", "1", "--m", "3", "--methods", "NCT")
    out = pvp("reproduce", "rock_paper_scissors", "aoe2", *options).out
    assert out.splitlines()[2].split()[:6] == ["NCT", "M=3", *["100.0"] * 4]
    assert "aoe2: no data in this home folder" in out
    assert "The paper has no game 'chess'" in pvp.error("reproduce", "chess")


def test_a_newer_format_is_refused(copy):
    assert json.loads((copy.home / "format.json").read_text()) == {"format_version": 1}
    (copy.home / "format.json").write_text(json.dumps({"format_version": 99}))
    assert "newer release" in copy.error("files", "--game", "arena")
