"""The rules' checks, and the sensor, given runs that are recorded but not executed."""

import dagster as dg
import pytest

from pvp_pipeline.assets.alarms import alarms
from pvp_pipeline.assets.runs import WORK_TAG
from pvp_pipeline.assets.sources import RefreshConfig
from pvp_pipeline.resources.home import HomeResource
from pvp_pipeline.resources.instance import open_instance
from pvp_pipeline.store.home import Home
from tests.alarms.conftest import HOOK, index, set_rules
from tests.sources.fixtures import LISTING
from tests.sources.server import Reply
from tests.sources.test_daemon import miss_last_night
from tests.ui import running_ui


@pytest.fixture
def instance(broken):
    with open_instance(Home.open(broken.home)) as instance:
        yield instance


@pytest.fixture
def tick(broken, instance):
    def tick():
        with dg.build_sensor_context(instance=instance) as context:
            alarms(context, home=HomeResource(path=str(broken.home)))

    return tick


def ended(instance, job, fails, **fields):
    run = instance.add_run(dg.DagsterRun(job, status=dg.DagsterRunStatus.STARTED, **fields))
    if fails:
        instance.report_run_failed(run, "The worker has gone.")
    else:
        instance.report_dagster_event(dg.DagsterEvent("PIPELINE_SUCCESS", job), run.run_id)


def latest_check(instance, name):
    key = dg.AssetCheckKey(dg.AssetKey("element_effects"), name)
    (record,) = instance.event_log_storage.get_asset_check_execution_history(key, limit=1)
    return record.evaluation


def test_a_breach_is_a_warning_that_follows_an_edit(broken, instance, tick):
    check = latest_check(instance, "picks_are_within_limits")
    assert (check.passed, check.severity.value, check.partition) == (False, "WARN", "duel__1.1")
    assert "hero00 is too strong" in str(check.metadata["breaches"].value)
    assert latest_check(instance, "pick_rates_are_under_the_cap").passed
    set_rules(broken, "max_points = 20")
    tick()
    check = latest_check(instance, "picks_are_within_limits")
    assert (check.passed, check.partition) == (True, "duel__1.1")


def test_the_daemon_and_cron_send_one_message_between_them(broken, instance, tick, hook):
    tick()
    broken("refresh")
    assert hook.kinds() == [["breach"]]
    config = RefreshConfig(game="duel").run_config()
    for mend in (
        lambda: broken("refresh"),
        lambda: ended(instance, "refresh_game", False, run_config=config),
    ):
        for _ in range(2):
            ended(instance, "refresh_game", True, run_config=config)
            tick()
        assert hook.kinds() == [["failed_fetch"]] and "Failed fetch" in index(broken)
        mend()
        tick()
        assert hook.take() == [] and "Failed fetch" not in index(broken)


def test_a_patch_alarms_once_its_tries_are_spent(broken, instance, tick, hook):
    tick()
    hook.take()
    (broken.home / "settings.toml").write_text("m = [4]")
    tags = {
        "dagster/partition": "duel__1.1",
        "dagster/sensor_name": "outdated_reports",
        WORK_TAG: "w",
    }
    for expected in ([], [["failed_run"]], []):
        ended(instance, "build_report", True, tags=tags)
        tick()
        assert hook.kinds() == expected
    (broken.home / "settings.toml").write_text("m = [3]")
    tick()
    assert "Failed run" not in index(broken)


@pytest.mark.slow
def test_a_night_under_the_real_daemon(broken, instance, hook, server, tmp_path):
    server.routes[LISTING] = Reply(status=404)
    broken("enable", "aoe2", "--base-url", server.url)
    miss_last_night(instance)
    with running_ui(broken.home, tmp_path / "ui.log") as (_, wait_for):
        wait_for(lambda: "Failed fetch" in index(broken))
        broken.error("refresh")
    assert sorted(kind for kinds in hook.kinds() for kind in kinds) == ["breach", "failed_fetch"]
    files = [tmp_path / "ui.log", *(path for path in broken.home.rglob("*") if path.is_file())]
    assert not [path for path in files if HOOK.encode() in path.read_bytes()]
