"""What a release's docs/interface.md lists still works. The release's own code says what it had."""

import re

import dagster as dg
import pandas as pd
import pytest
import yaml

import pvp_pipeline
from pvp_pipeline.definitions import build_definitions
from tests.release import program, stored
from tests.release.releases import Release, shrinkage
from tests.sources.fixtures import LISTING
from tests.sources.server import Reply

pytestmark = pytest.mark.xdist_group("release")


@pytest.fixture(scope="module")
def then(release, tmp_path_factory):
    return release.run(program.surface, tmp_path_factory.mktemp("then"))


@pytest.fixture(scope="module")
def now(tmp_path_factory):
    return program.surface(tmp_path_factory.mktemp("now"))


def assert_kept(now, then):
    assert then and {name: now.get(name, "missing") for name in then} == then


def documented_yaml(release, page, holding):
    blocks = re.findall(r"```yaml\n(.*?)```", release.page(page), re.S)
    return yaml.safe_load(next(block for block in blocks if holding in block))


def execute(definitions, job, instance, **options):
    return definitions.resolve_job_def(job).execute_in_process(instance=instance, **options)


def discover(**config):
    return {"ops": {"discover": {"config": config}}}


def test_commands_and_flags(then, now):
    assert then["commands"].keys() - now["commands"].keys() == set()
    for command, parameters in then["commands"].items():
        today = now["commands"][command]
        required = {name for name, each in parameters.items() if each["required"]}
        assert {name for name, each in today.items() if each["required"]} <= required, command
        assert parameters.keys() - today.keys() == set(), command
        for name, each in parameters.items():
            assert today[name]["takes_value"] == each["takes_value"], (command, name)
            assert today[name]["repeats"] >= each["repeats"], (command, name)
            assert each["required"] or today[name]["default"] == each["default"], (command, name)


def test_python_names_and_signatures(then, now):
    assert set(then["exports"]) - set(now["exports"]) == set()
    for function, parameters in then["signatures"].items():
        today = now["signatures"][function]
        assert [each for each in parameters if each not in today] == [], function
        positional = [each for each in parameters if each[1] == "POSITIONAL_OR_KEYWORD"]
        assert today[: len(positional)] == positional, function
        added = [each for each in today if each not in parameters and "VAR" not in each[1]]
        assert not [name for name, _, default in added if "_empty" in default], function


def test_settings_and_their_defaults(then, now):
    assert_kept(now["settings"], then["settings"])
    assert pvp_pipeline.Settings(**then["settings"]) == pvp_pipeline.Settings()


def test_bad_input_raises_pvp_error():
    with pytest.raises(pvp_pipeline.PvpError):
        pvp_pipeline.analyze(pd.DataFrame({"left": ["A"], "right": ["B"]}), side_a="absent")


def test_assets_jobs_schedule_and_sensor(release, then, now):
    # Assets that the pages do not name are internal.
    rows = re.findall(r"^\| [\w ]*assets \|.*", release.page("interface.md"), re.M | re.I)
    listed = re.findall(r"`(\w+)`", " ".join(rows))
    assert "report" in listed
    listed += re.findall(r"^\| `(\w+)` \|", release.page("warehouse.md"), re.M)
    listed += [f"counter_table_m{m}" for m in then["settings"]["m"]]
    assert_kept(now["assets"], {name: then["assets"][name] for name in listed})
    assert now["assets"]["report"] == "game_patch"
    for kind in ("jobs", "schedules", "sensors", "checks"):
        assert_kept(now[kind], then[kind])


def test_run_config_keeps_its_keys_and_requires_no_more(then, now):
    assert then["run_config"] and then["run_config"].keys() - now["run_config"].keys() == set()
    required = [key for key, is_required in now["run_config"].items() if is_required]
    assert [key for key in required if not then["run_config"].get(key)] == []


def test_resource_classes_and_their_fields(then, now):
    for key, names in then["resources"].items():
        assert set(names) - set(now["resources"][key]) == set(), key


def test_defs_reads_the_home_and_the_schedule_from_the_environment(tmp_path, monkeypatch):
    (tmp_path / "settings.toml").write_text("m = [5]")
    monkeypatch.setenv("PVP_HOME", str(tmp_path))
    monkeypatch.setenv("PVP_SCHEDULE", "30 4 * * *")
    defs = pvp_pipeline.definitions.defs
    definitions = defs() if callable(defs) else defs
    dg.Definitions.validate_loadable(definitions)
    assert definitions.resolve_schedule_def("nightly_refresh").cron_schedule == "30 4 * * *"
    assert dg.AssetKey("counter_table_m5") in definitions.resolve_all_asset_keys()


def test_build_definitions_uses_each_argument(tmp_path):
    ours = build_definitions(tmp_path).resources
    theirs = {key: type(ours[key])(retries=1) for key in program.CLIENTS}
    settings, executor = pvp_pipeline.Settings(m=(4,)), dg.multiprocess_executor
    definitions = build_definitions(str(tmp_path), settings, theirs, executor, "30 4 * * *")
    dg.Definitions.validate_loadable(definitions)
    assert all(definitions.resources[key] is resource for key, resource in theirs.items())
    assert definitions.resolve_job_def("build_report").executor_def.name == executor.name
    assert definitions.resolve_schedule_def("nightly_refresh").cron_schedule == "30 4 * * *"
    keys = definitions.resolve_all_asset_keys()
    assert dg.AssetKey("counter_table_m4") in keys and dg.AssetKey("counter_table_m3") not in keys


def test_the_documented_dagster_yaml_loads_the_worker_launcher(release, tmp_path, monkeypatch):
    from pvp_pipeline.cluster import WorkerLauncher

    config = documented_yaml(release, "cluster.md", "run_launcher")
    del config["storage"]  # Dagster's own, and it would need a PostgreSQL server
    (tmp_path / "dagster.yaml").write_text(yaml.safe_dump(config))
    # Celery connects only to launch a run.
    monkeypatch.setenv("PVP_REDIS_URL", "memory://")
    with dg.DagsterInstance.from_config(str(tmp_path)) as instance:
        assert isinstance(instance.run_launcher, WorkerLauncher)
        assert instance.run_launcher.celery.conf.broker_url == "memory://"


@pytest.mark.parametrize(
    ("ci", "stop"), [("", pytest.skip.Exception), ("true", pytest.fail.Exception)]
)
def test_a_missing_release_is_skipped_except_in_ci(ci, stop, tmp_path, monkeypatch):
    monkeypatch.setenv("CI", ci)
    with pytest.raises(BaseException, match="not in this clone's history") as raised:
        Release.unpack("1" * 40, tmp_path)
    assert raised.type is stop


@pytest.mark.slow
def test_the_library_gives_the_same_members_columns_and_figures(old, inputs):
    then, now = old.library, program.use_library(inputs)
    for part in ("members", "columns", "top_d"):
        assert_kept(now[part], then[part])
    assert now["headline"] == then["headline"]
    moved = shrinkage(now["headline"][0])
    assert now["ratings"] == pytest.approx(then["ratings"], rel=4 * moved)
    assert now["win_a"] == pytest.approx(then["win_a"], abs=moved)


@pytest.mark.slow
@pytest.mark.parametrize("read", [stored.warehouse_columns, stored.report_keys, stored.csv_columns])
def test_published_columns_and_keys(old, refreshed, read):
    assert read(old.pvp) - read(refreshed) == set()


@pytest.mark.slow
def test_published_files(old, refreshed):
    then, now = (stored.checksums(pvp, "reports/**/*").keys() for pvp in (old.pvp, refreshed))
    assert {path for path in then - now if not path.endswith("brief.json")} == set()


@pytest.mark.slow
def test_the_old_home_fills_every_documented_table_file_and_key(release, old):
    """An empty list would hide its rows' keys from the comparison."""
    found = {table for table, *_ in stored.warehouse_columns(old.pvp)}
    found |= {path.rpartition("/")[2] for path, _ in stored.csv_columns(old.pvp)}
    found |= {key for path, _ in stored.report_keys(old.pvp) for key in re.findall(r"\w+", path)}
    pages = release.page("warehouse.md") + release.page("report.md")
    cells = " ".join(re.findall(r"^\| (`.*?) \|", pages, re.M))
    assert set(re.findall(r"`(.+?)`", cells)) - found == set()


@pytest.mark.slow
def test_refresh_game_takes_its_documented_config(opened):
    steps = [
        (discover(game="aoe2"), {"aoe2__10"}),
        (discover(game="aoe2", patches=["8"]), {"aoe2__8", "aoe2__10"}),
        (discover(game="aoe2", all_patches=True), {f"aoe2__{n}" for n in (7, 8, 9, 10)}),
    ]
    definitions = build_definitions(opened.home)
    with dg.DagsterInstance.ephemeral() as instance:
        for config, partitions in steps:
            execute(definitions, "refresh_game", instance, run_config=config)
            # Patches that are not yet fetched are partitions too.
            assert set(instance.get_dynamic_partitions("game_patch")) >= partitions
            rows = opened("files", "--game", "aoe2").out.split("\n\n")[0].splitlines()[1:]
            held = {patch for row in rows for patch in re.split(" {2,}", row)[-1].split(", ")}
            assert {f"aoe2__{patch}" for patch in held if patch.isdigit()} == partitions


@pytest.mark.slow
def test_a_replaced_resource_is_the_one_that_fetches(opened, aoestats):
    ours = build_definitions(opened.home).resources["aoestats"]
    impatient = type(ours)(base_url=aoestats.server.url, retries=0)
    definitions = build_definitions(opened.home, resources={"aoestats": impatient})
    # Ours would try again, and succeed.
    aoestats.server.first[LISTING] = [Reply(status=500)]
    config = discover(game="aoe2")
    result = execute(definitions, "refresh_game", None, run_config=config, raise_on_error=False)
    left = aoestats.server.first.pop(LISTING)
    assert not result.success and not left


@pytest.mark.slow
def test_a_deployment_of_ones_own_runs_every_job(old, opened, tmp_path):
    settings = pvp_pipeline.Settings(m=(2,), min_games=20)
    definitions = build_definitions(opened.home, settings, executor=dg.in_process_executor)
    key = "hearthstone__31.0"
    deployed = {
        "repository_def": definitions.get_repository_def(),
        "resources": definitions.resources,
    }
    (tmp_path / "dagster.yaml").write_text("telemetry: {enabled: false}")
    with dg.DagsterInstance.from_config(str(tmp_path)) as instance:
        with dg.build_schedule_context(instance, **deployed) as context:
            tick = definitions.resolve_schedule_def("nightly_refresh").evaluate_tick(context)
        configs = [request.run_config for request in tick.run_requests]
        assert len(configs) == len(old.answers)
        with dg.build_sensor_context(
            instance_ref=instance.get_ref(), sensor_name="outdated_reports", **deployed
        ) as context:
            tick = definitions.resolve_sensor_def("outdated_reports").evaluate_tick(context)
        assert ("build_report", key) in [(r.job_name, r.partition_key) for r in tick.run_requests]
        partitions = set(instance.get_dynamic_partitions("game_patch"))
        assert partitions == stored.history(old.pvp)["partitions"]

        for config in configs:
            # The database of `casual` is gone.
            works = config["ops"]["discover"]["config"]["game"] != "casual"
            run = execute(
                definitions, "refresh_game", instance, run_config=config, raise_on_error=works
            )
            assert run.success == works
        for job in ("build_models", "rewrite_report", "build_report"):
            execute(definitions, job, instance, partition_key=key)
        execute(definitions, "publish", instance)
        assert [table["m"] for table in opened.report("hearthstone", "31.0")["tables"]] == [2]
        sizes = "SELECT DISTINCT m FROM counter_tables WHERE game = 'hearthstone' AND NOT supported"
        assert opened.query(sizes) == [(2,)]

        config = {"folds": 1, "methods": ["BT"], "recipe": "default", "m": [3], "epochs": 1}
        config |= {"beta_n": 0.02, "beta_m": 0.5, "device": "cpu", "seed": 1}
        run_config = {"ops": {"evaluation": {"config": config}}}
        result = execute(
            definitions, "evaluate", instance, partition_key=key, run_config=run_config
        )
    (made,) = result.asset_materializations_for_node("evaluation")
    assert pd.read_csv(made.metadata["path"].value)["method"].tolist() == ["BT"]


@pytest.mark.slow
def test_the_other_commands_work_on_the_old_home(old, opened):
    scores = program.evaluation(opened)
    assert_kept(dict.fromkeys(scores), dict.fromkeys(old.evaluation))
    assert scores["test_log_loss"] == pytest.approx(old.evaluation["test_log_loss"], abs=0.005)
    assert "BT" in opened("reproduce", "hearthstone", "--folds", "1", "--methods", "BT").out

    opened("files", "--game", "duel", "--remove", old.answers["duel"]["files"][1][0])
    assert opened.query("SELECT patch FROM patches WHERE game = 'duel'") == [("1.9",)]
    opened("names", "--clear", "--game", "duel")
    assert opened.report("duel", "1.9")["ratings"][0]["display_name"] == "c0"

    opened("backfill", "aoe2", "--patches", "9", "--workers", "1")
    assert opened.report("aoe2", "9")["left_out"] == {"on another map": 50}
    opened("disable", "aoe2")
    assert not stored.options(opened).get(("aoe2", "fetch", "enabled"))
