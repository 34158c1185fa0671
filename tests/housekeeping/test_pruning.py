"""Dagster's history, and replaced raw files."""

from datetime import timedelta

import dagster as dg
import pytest

from pvp_pipeline.assets import history
from pvp_pipeline.resources import history_files
from pvp_pipeline.resources.instance import open_instance
from pvp_pipeline.runs.launcher import Launcher
from pvp_pipeline.store.home import Home

PATCHES = dg.StaticPartitionsDefinition(["g__1", "g__2"])


@dg.asset(partitions_def=PATCHES)
def first():
    return dg.MaterializeResult(metadata={"bulk": "x" * 100_000})


@dg.asset(partitions_def=PATCHES)
def second():
    return dg.MaterializeResult()


@pytest.fixture
def home(tmp_path):
    return Home.open(tmp_path / "home")


@pytest.fixture
def instance(home, monkeypatch):
    monkeypatch.setattr(history, "NEWEST", 1)
    with open_instance(home) as opened:
        yield opened


def run(instance, key="g__1", asset=first, tags=None):
    tags = {"pvp/scratch": "tmp/gone"} if tags is None else tags
    return dg.materialize([asset], instance=instance, partition_key=key, tags=tags).run_id


def held(instance):
    return {each.run_id for each in instance.get_runs()}


def later(monkeypatch, days):
    then = history.now() + timedelta(days=days)
    monkeypatch.setattr(history, "now", lambda: then)


def test_only_what_is_needed_stays_and_the_disk_is_freed(home, instance, monkeypatch):
    history.tidy(instance, home)
    only_second, other_patch = run(instance, asset=second), run(instance, "g__2")
    sensors = run(instance, tags={"dagster/sensor_name": "outdated_reports"})
    running = instance.add_run(dg.DagsterRun("job", status=dg.DagsterRunStatus.STARTED)).run_id
    *old, latest = [run(instance) for _ in range(4)]
    index, before = history_files.folder(home) / "runs/index.db", history_files.size(home)
    index_before = index.stat().st_size
    history.tidy(instance, home)
    assert held(instance) == {only_second, other_patch, sensors, running, latest}
    assert [path for each in old for path in home.dagster.rglob(f"{each}*")] == []
    assert history_files.size(home) < before - 600_000
    assert index.stat().st_size < index_before - 300_000
    later(monkeypatch, 3)
    history.tidy(instance, home)
    assert held(instance) == {only_second, other_patch, running, latest}
    assert instance.get_materialized_partitions(first.key) == {"g__1", "g__2"}
    assert instance.get_latest_materialization_event(second.key).run_id == only_second


def test_an_upgrade_deletes_nothing_for_a_week(home, instance, monkeypatch):
    runs = [run(instance) for _ in range(2)]
    history.tidy(instance, home)
    assert held(instance) == {*runs}
    later(monkeypatch, 8)
    (keep := home.dagster / "keep-history").touch()
    history.tidy(instance, home)
    assert held(instance) == {*runs}
    keep.unlink()
    history.tidy(instance, home)
    assert held(instance) == {runs[1]}


def test_someone_elses_instance_is_left_alone(home, instance, tmp_path, monkeypatch):
    history.tidy(instance, home)
    (tmp_path / "theirs").mkdir()
    with dg.DagsterInstance.local_temp(str(tmp_path / "theirs")) as theirs:
        runs = {run(theirs) for _ in range(2)}
        history.tidy(theirs, home)
        history.forget_game(theirs, home, "g")
        assert held(theirs) == runs
    assert not history_files.is_ours(dg.DagsterInstance.ephemeral(), home)
    # As the daemon opens it.
    with dg.DagsterInstance.from_config(str(home.dagster)) as stock:
        assert history_files.is_ours(stock, home)


def test_commands_prune_as_they_go(filled, monkeypatch):
    monkeypatch.setattr(history, "NEWEST", 0)
    later(monkeypatch, 8)
    (filled.home / "warehouse.duckdb").unlink()
    filled("refresh")
    jobs = sorted(each.job_name for each in Launcher(Home(filled.home)).instance.get_runs())
    assert jobs == ["build_report", "build_report", "publish"]


def test_replaced_raw_files_go_only_on_request(filled, tmp_path):
    (file := tmp_path / "m.csv").write_text("side_a,side_b,wins_a,wins_b\nA,B,7,3\n")
    filled("analyze", file, "--game", "zebra", "--replace")
    # With no catalog, nothing says which of a game's files are in use.
    for catalog in filled.home.glob("games/zebra2/catalog*"):
        catalog.unlink()

    def raw():
        return sorted(path.read_text().split()[1] for path in filled.home.glob("games/*/raw/*/*"))

    assert "Deleted 3 old runs" in filled("prune").out
    assert "zebra (40 bytes)" in filled.error("prune", "--raw")
    assert raw() == ["A,B,300,100", "A,B,300,100", "A,B,7,3"]
    filled("prune", "--raw", "--yes")
    assert raw() == ["A,B,300,100", "A,B,7,3"]


def test_the_sensor_prunes_too(filled, monkeypatch):
    monkeypatch.setattr(history, "NEWEST", 0)
    launcher = Launcher(Home(filled.home))
    definitions, instance = launcher.definitions, launcher.instance
    counts = []
    for days in (0, 8):
        later(monkeypatch, days)
        context = dg.build_sensor_context(
            instance, sensor_name="s", resources=definitions.resources
        )
        definitions.resolve_sensor_def("outdated_reports").evaluate_tick(context)
        counts.append(instance.get_runs_count())
    assert counts == [4, 3]
