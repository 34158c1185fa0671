"""`pvp remove` and `pvp rename`."""

import io
import re
import subprocess
import sys

import dagster as dg
import pytest

from pvp_pipeline.alarms.ledger import Ledger
from pvp_pipeline.resources.instance import open_instance
from pvp_pipeline.store.home import Home

ZEBRA = re.compile(rb"zebra(?!2)")
# Dies, with no chance to clean up, on reaching a function.
KILLED = """
import os, sys, unittest.mock
from pvp_pipeline.cli.main import main
unittest.mock.patch(sys.argv.pop(1), lambda *_: os._exit(9)).start()
main()
"""


def traces(pvp):
    """Every path that has the game's name in it, or in its bytes."""
    paths = {str(path.relative_to(pvp.home)): path for path in pvp.home.rglob("*")}
    return [
        name
        for name, path in paths.items()
        if ZEBRA.search(name.encode()) or (path.is_file() and ZEBRA.search(path.read_bytes()))
    ]


def contents(pvp, *patterns):
    paths = [path for each in patterns for path in pvp.home.glob(each) if path.is_file()]
    return {path.relative_to(pvp.home): path.read_bytes() for path in paths}


def assert_only(pvp, made, *names):
    assert pvp.query("SELECT game FROM patches ORDER BY 1") == [(name,) for name in names]
    assert not Home(pvp.home).unfinished.exists()
    other = ("games/zebra2/**/*", "reports/zebra2/**/*")
    assert contents(pvp, *other) == contents(made, *other)
    with open_instance(Home(pvp.home)) as instance:
        assert {*instance.get_dynamic_partitions("game_patch")} == {f"{n}__all" for n in names}
        assert instance.get_materialized_partitions(dg.AssetKey("report")) == {
            f"{name}__all" for name in names
        }


def test_a_removal_leaves_nothing_behind(filled, made):
    filled("remove", "zebra", "--yes")
    assert traces(filled) == []
    assert_only(filled, made, "zebra2")


def test_removing_the_newest_game_leaves_the_others_status(filled):
    filled("remove", "zebra2", "--yes")
    with open_instance(Home(filled.home)) as instance:
        latest = instance.get_latest_materialization_event(dg.AssetKey("report"))
    assert latest.asset_materialization.partition == "zebra__all"


def test_a_rename_keeps_models_comments_and_alarms(filled, made):
    filled("rename", "zebra", "okapi")
    assert traces(filled) == []
    assert_only(filled, made, "okapi", "zebra2")
    assert filled.report("okapi") | {"game": "zebra"} == made.report("zebra")
    assert (filled.home / "games/okapi/game.toml").read_text().startswith("# my note")
    before, after = Ledger.of(Home(made.home)).watch("zebra"), Ledger.of(Home(filled.home))
    assert before.alarms and "fetch" in after.watch("okapi").alarms
    for cause, alarm in before.alarms.items():
        assert after.watch("okapi").alarms[cause].since == alarm.since
    with open_instance(Home(filled.home)) as instance:
        runs = instance.get_runs(dg.RunsFilter(tags={"dagster/partition": "okapi__all"}))
    assert [run.job_name for run in runs] == ["rewrite_report"]


def test_a_refusal_changes_nothing(filled, made, monkeypatch):
    assert "its 400 games" in filled.error("remove", "zebra")
    assert "Games there: zebra" in filled.error("remove", "zebr", "--yes")
    assert "already a game" in filled.error("rename", "zebra", "zebra2")
    assert "already called" in filled.error("rename", "zebra", "zebra")
    assert "empty" in filled.error("rename", "zebra", " ")
    assert "built-in" in filled.error("rename", "zebra", "aoe2")
    with open_instance(Home(filled.home)) as instance:
        tags, started = {"dagster/partition": "zebra__all"}, dg.DagsterRunStatus.STARTED
        instance.add_run(dg.DagsterRun("build_report", tags=tags, status=started))
    assert "is working on zebra" in filled.error("remove", "zebra", "--yes")
    monkeypatch.setattr("pvp_pipeline.cli.asking.at_terminal", lambda: True)
    monkeypatch.setattr(sys, "stdin", io.StringIO("\n"))
    assert "Nothing was deleted" in filled.error("remove", "zebra")
    assert contents(filled, "games/**/*") == contents(made, "games/**/*")
    assert_only(filled, made, "zebra", "zebra2")


def test_a_built_in_game_is_renamed_only_while_off_and_removal_turns_it_off(pvp, monkeypatch):
    pvp("enable", "aoe2")
    assert "pvp disable aoe2" in pvp.error("rename", "aoe2", "mine")
    pvp("disable", "aoe2")
    pvp("rename", "aoe2", "mine")
    pvp("enable", "aoe2")
    (pvp.home / "games/mine/game.toml").write_text("not TOML")
    monkeypatch.setattr("pvp_pipeline.cli.asking.at_terminal", lambda: True)
    monkeypatch.setattr(sys, "stdin", io.StringIO("y\nyes\n"))
    pvp("remove", "mine")
    pvp("remove", "aoe2")
    assert "holds no games" in pvp("refresh").out


@pytest.mark.slow
@pytest.mark.parametrize("command", ["remove zebra --yes", "rename zebra okapi"])
@pytest.mark.parametrize(
    "point",
    [
        "store.departures.move",
        "store.departures.Departure.move_the_rest",
        "resources.history_files.forget_events",
        "stages.publishing.build_warehouse",
    ],
)
def test_the_next_command_finishes_or_undoes_a_killed_one(filled, made, command, point):
    killed = [sys.executable, "-c", KILLED, f"pvp_pipeline.{point}", *command.split()]
    assert subprocess.run([*killed, "--home", filled.home], capture_output=True).returncode == 9
    listed = filled("games").out
    if point.endswith(".move"):
        assert_only(filled, made, "zebra", "zebra2")
    else:
        assert traces(filled) == []
        assert_only(filled, made, *["okapi"] * command.startswith("rename"), "zebra2")
    assert listed.count("up to date") == len(filled.query("FROM patches"))
