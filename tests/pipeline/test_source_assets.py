"""The source assets, materialized as the UI would, and what Dagster then shows as stale."""

import dagster as dg
import pytest
from dagster._core.definitions.data_version import CachingStaleStatusResolver, StaleStatus
from dagster._core.loader import LoadingContextForTest

from pvp_pipeline.assets.sensor import outdated_reports
from pvp_pipeline.errors import PvpError
from pvp_pipeline.resources.home import HomeResource
from pvp_pipeline.runs.launcher import Launcher
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from tests.sources.fixtures import ARCHETYPES, MATCHUPS, Aoestats, aoe_week, save_week, snapshot
from tests.sources.server import Reply


class Ui:
    def __init__(self, home):
        self.home, self.launcher = home, Launcher(home)
        self.instance = self.launcher.instance

    def materialize(self, *assets, resources=None, **config):
        run_config = {"ops": {"discover": {"config": config}}, "resources": resources or {}}
        keys = list(map(dg.AssetKey, assets)) or None
        self.launcher.run("refresh_game", config=run_config, assets=keys)

    def tick(self):
        with dg.build_sensor_context(instance=self.instance, sensor_name="s") as context:
            result = outdated_reports(context, home=HomeResource(path=str(self.home.root)))
        return [request.partition_key for request in result.run_requests or []]

    def metadata(self, asset):
        event = self.instance.get_latest_materialization_event(dg.AssetKey(asset))
        return event and {k: v.value for k, v in event.asset_materialization.metadata.items()}

    @property
    def partitions(self):
        return self.instance.get_dynamic_partitions("game_patch")

    def stale(self, asset):
        graph = self.launcher.definitions.resolve_asset_graph()
        resolver = CachingStaleStatusResolver(
            self.instance, graph, LoadingContextForTest(self.instance)
        )
        status = {key: resolver.get_status(dg.AssetKey(asset), key) for key in self.partitions}
        return [key for key in status if status[key] == StaleStatus.STALE]


@pytest.fixture
def ui(pvp, waits):
    home = Home.open(pvp.home)
    (home.root / "settings.toml").write_text("m = [3]")
    return Ui(home)


def test_a_source_alone_is_turned_on_and_says_what_arrived(ui, server):
    Aoestats(server, [7], [8, 9], [10])
    ui.materialize("stg_aoestats", resources={"aoestats": {"config": {"base_url": server.url}}})
    assert Game(ui.home, "aoe2").config.fetch.enabled
    assert ui.partitions == ["aoe2__7", "aoe2__8", "aoe2__9", "aoe2__10"]
    said = ui.metadata("stg_aoestats")
    assert (said["new_files"], said["new_games"], said["rows_left_out"]) == (2, 200, 100)
    assert said["left_out"] == [{"reason": "of a patch that was not fetched", "rows": 100}]
    assert said["held"][0]["patches_not_fetched"] == 2
    assert ui.tick() == ["aoe2__9", "aoe2__10"]

    ui.materialize("stg_aoestats", base_url=server.url)
    assert ui.metadata("stg_aoestats")["new_files"] == 0
    ui.materialize("stg_aoestats", enable=False)
    server.seen.clear()
    ui.materialize("stg_aoestats")
    assert (server.seen, ui.partitions) == ([], ["aoe2__9", "aoe2__10"])


def test_hsreplay_is_not_turned_on_without_permission(ui, server):
    server.routes[MATCHUPS] = Reply(snapshot({(1, 2): (300, 60)}))
    server.routes[ARCHETYPES] = Reply([])
    with pytest.raises(PvpError, match="in the UI set `i_have_permission`"):
        ui.materialize("stg_hsreplay", base_url=server.url)
    assert not server.seen
    ui.materialize("stg_hsreplay", base_url=server.url, patch="31", i_have_permission=True)
    assert ui.partitions == ["hearthstone__31"]


def test_the_demo_comes_when_asked_for_and_all_sources_turn_nothing_on(ui, server):
    Aoestats(server, [9])
    ui.materialize(game="aoe2", base_url=server.url)
    ui.materialize()
    assert [game.key for game in Game.all(ui.home)] == ["aoe2"]
    assert ui.metadata("stg_lol")["held"] == []
    with pytest.raises(PvpError, match="one game at a time"):
        ui.materialize(enable=True)
    ui.materialize("stg_synthetic")
    assert "synthetic_arena__1.1" in ui.tick()


def test_a_broken_week_fails_the_run_and_its_patch_but_not_the_other(ui, server, pvp):
    service = Aoestats(server, [9], [], [9], [10])
    server.first[service.path(3, "players")] = [Reply(status=404)] * 2
    pvp("enable", "aoe2", "--base-url", server.url)
    assert "failed: Patch 10 was not fetched" in pvp.error("refresh")
    assert ui.metadata("stg_aoestats")["new_games"] == 200
    assert "lacks the aoestats week of 2025-01-12" in str(pvp.report("aoe2", "9")["warnings"])
    with pytest.raises(PvpError, match="HTTP 404"):
        ui.launcher.run("build_report", "aoe2__10")
    ui.launcher.run("build_report", "aoe2__10")
    assert pvp.report("aoe2", "10")["games"] == ui.metadata("stg_aoestats")["new_games"] == 100
    ui.materialize("stg_aoestats")
    assert ui.stale("raw_files") == []


def test_a_change_of_data_or_settings_shows_as_stale(ui, server, pvp, tmp_path):
    pvp("import", "aoestats", *save_week(tmp_path / "a", *aoe_week(0, [9, 10])))
    assert ui.metadata("stg_aoestats")["new_games"] == 200
    assert ui.instance.get_materialized_partitions(dg.AssetKey("held_patches")) == {*ui.partitions}
    assert ui.tick() == ui.stale("raw_files") == ui.stale("rating_model") == []

    Aoestats(server, [9, 10], [10])
    ui.materialize("stg_aoestats", base_url=server.url)
    assert (ui.stale("raw_files"), ui.stale("rating_model")) == (["aoe2__10"], [])
    (ui.home.root / "settings.toml").write_text("m = [3]\nseed = 1")
    ui.tick()
    assert ui.stale("rating_model") == ["aoe2__9", "aoe2__10"]
    pvp("refresh")
    assert ui.stale("raw_files") == ui.stale("rating_model") == ui.stale("report") == []


def test_the_schedule_materializes_each_games_own_sources(ui, pvp):
    pvp("enable", "lol")
    schedule = ui.launcher.definitions.resolve_schedule_def("nightly_refresh")
    repository = ui.launcher.definitions.get_repository_def()
    resources = {"home": HomeResource(path=str(ui.home.root))}
    with dg.build_schedule_context(ui.instance, None, resources, repository) as context:
        (request,) = schedule.evaluate_tick(context).run_requests
    assert request.asset_selection == [dg.AssetKey("stg_lol")]
