"""M, recipe and seed as run config on the model assets."""

import json
import shutil

import dagster as dg
import pytest

from pvp_pipeline.errors import PvpError
from pvp_pipeline.runs.launcher import Launcher
from pvp_pipeline.sources.synthetic.games import arena
from pvp_pipeline.store.home import Home
from tests.support import Pvp

pytestmark = pytest.mark.xdist_group("run_config")


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run_config")
    arena(matches=20_000).drop(columns="patch").to_csv(folder / "g.csv", index=False)
    (Home.open(folder / "home").root / "settings.toml").write_text("m = [3, 9]\nepochs = 1")
    Pvp(folder / "home")("analyze", folder / "g.csv", "--game", "g")
    return folder / "home"


@pytest.fixture
def pvp(start, tmp_path):
    return Pvp(shutil.copytree(start, tmp_path / "home"))


def run(pvp, only=None, **configs):
    """Returns the latest metadata of any asset."""
    launcher = Launcher(Home.open(pvp.home))
    ops = {name: {"config": config} for name, config in configs.items()}
    launcher.run("build_report", "g__all", {"ops": ops}, assets=only and [dg.AssetKey(only)])

    def metadata(asset):
        event = launcher.instance.get_latest_materialization_event(dg.AssetKey(asset))
        return {name: each.value for name, each in event.asset_materialization.metadata.items()}

    return metadata


def test_a_trial_has_its_own_report_which_a_refresh_leaves_alone(pvp):
    published = pvp.outputs()
    metadata = run(pvp, counter_table_m3={"m": 5}, rating_model={"seed": 7})
    place = "_trials/g/all/m5-default-seed7"
    assert metadata("report")["report"] == f"http://127.0.0.1:3100/{place}/index.html"
    assert (metadata("counter_table_m3")["m"], metadata("supported_model")["seed"]) == (5, 7)
    assert "Analysing" not in pvp("refresh").err
    assert published.items() < pvp.outputs().items()
    report = json.loads((pvp.home / "reports" / place / "report.json").read_bytes())
    assert [table["m"] for table in report["tables"]] == [5]
    assert "This is a trial with M = 5" in report["warnings"][0]


def test_one_model_asset_runs_alone_under_other_settings(pvp):
    table = run(pvp, "counter_table_m9", counter_table_m9={"m": [4, 8]})("counter_table_m9")
    assert (table["m"], table["trial"]) == (8, True)
    rating = run(pvp, "rating_model", rating_model={"recipe": "paper"})("rating_model")
    assert (rating["recipe"], rating["has_network"]) == ("paper", True)
    assert not run(pvp, "rating_model", rating_model={"seed": 0})("rating_model")["trial"]


@pytest.mark.parametrize(
    ("configs", "message"),
    [
        ({"rating_model": {"m": 1}}, "greater than or equal to 2"),
        ({"rating_model": {"recipe": "best"}}, "'default' or 'paper'"),
        ({"rating_model": {"seed": 1}, "counter_search": {"seed": 2}}, "two values of seed"),
    ],
)
def test_bad_config_is_named(pvp, configs, message):
    with pytest.raises(PvpError, match=message):
        run(pvp, **configs)


def test_evaluation_is_left_out_of_materialize_all_but_runs_by_its_key(pvp):
    launcher = Launcher(Home.open(pvp.home))
    key = dg.AssetKey("evaluation")
    assert key not in launcher.definitions.resolve_asset_graph().materializable_asset_keys
    config = {"ops": {"evaluation": {"config": {"folds": 1, "methods": ["BT"]}}}}
    job = launcher.definitions.resolve_implicit_global_asset_job_def()
    job.execute_in_process(config, launcher.instance, "g__all", asset_selection=[key])
    assert launcher.instance.get_materialized_partitions(key) == {"g__all"}
