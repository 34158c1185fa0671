"""Feeds that stall or fail."""

from datetime import datetime, timedelta

import pytest

from benchmarks.games import Duel
from pvp_pipeline.alarms import stalls
from pvp_pipeline.alarms.failures import note_fetch
from pvp_pipeline.alarms.ledger import now
from pvp_pipeline.sources.base import Flags
from pvp_pipeline.sources.built_in import turn_off, turn_on
from pvp_pipeline.sources.importing import import_files
from pvp_pipeline.stages.alarming import is_growing, review, stalled_days
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.partition import Partition
from tests.alarms.conftest import index, set_rules
from tests.sources.fixtures import LISTING, Aoestats, aoe_week, save_week
from tests.sources.server import Reply
from tests.support import Pvp


def test_only_a_live_feed_can_stall(home, server):
    pvp = Pvp(home.root)
    for name, days in (("aoe2", 14), ("lol", None), ("brawl_stars", None)):
        assert stalled_days(turn_on(home, name, server.url, None, permitted=False)) == days
    set_rules(pvp, "stalled_days = 30", "lol")
    set_rules(pvp, "stalled_days = false", "aoe2")
    assert [stalled_days(Game(home, name)) for name in ("lol", "aoe2")] == [30, None]
    assert stalled_days(turn_off(home, "lol")) is None


def test_a_stall_is_sent_once_and_clears_with_new_matches(home, hook, tmp_path, monkeypatch):
    def night(day):
        monkeypatch.setattr(stalls, "now", lambda: datetime.fromisoformat(f"2025-{day}T03:00Z"))
        review(home)
        return hook.kinds()

    import_files(home, "aoestats", save_week(tmp_path, *aoe_week(0, [9])), Flags())
    assert night("03-01") == []
    game = turn_on(home, "aoe2", hook.server.url, None, permitted=False)
    assert night("03-01") == []
    note_fetch(game, None)
    assert [night(day) for day in ("01-24", "01-26", "01-27")] == [[], [["stalled_feed"]], []]
    assert "no new matches since 2025-01-11" in index(Pvp(home.root))
    import_files(home, "aoestats", save_week(tmp_path, *aoe_week(2, [9])), Flags())
    assert night("01-28") == [] and "Stalled" not in index(Pvp(home.root))
    assert night("03-01") == [["stalled_feed"]]


@pytest.mark.slow
def test_a_followed_folder_with_no_dates_stalls_by_its_arrivals(home, hook, tmp_path, monkeypatch):
    pvp, folder = Pvp(home.root), tmp_path / "drop"
    folder.mkdir()
    Duel.random(0, 6, 0).matches(0, 3000).to_csv(folder / "first.csv", index=False)
    pvp("follow", folder, "--game", "duel")
    pvp("check")
    assert is_growing(Partition.chosen(Game(home, "duel"), None))
    assert hook.take() == []
    monkeypatch.setattr(stalls, "now", lambda: now() + timedelta(days=4))
    pvp("refresh")
    assert hook.kinds() == [["stalled_feed"]] and "The feed has stalled" in pvp.error("check")
    pvp("follow", "--stop", "--game", "duel")
    pvp("refresh")
    assert "Stalled" not in index(pvp)


@pytest.mark.slow
def test_a_failed_fetch_is_sent_once_and_again_if_it_comes_back(home, hook, server, waits):
    pvp, service = Pvp(home.root), Aoestats(server, [9])
    pvp("enable", "aoe2", "--base-url", server.url)
    set_rules(pvp, "stalled_days = false", "aoe2")
    for _ in range(2):
        server.routes[LISTING] = Reply(status=500)
        for _ in range(2):
            pvp.error("refresh")
        (message,) = hook.take()
        assert "aoe2: Bringing in new data failed: the source answered HTTP 500" in message["text"]
        assert "Failed fetch" in index(pvp) and pvp.attempt("check").code == 1
        service.publish(0, [9])
        pvp("refresh")
        assert hook.take() == [] and "Failed fetch" not in index(pvp)


@pytest.mark.slow
def test_a_backfill_that_comes_before_the_latest_patch_is_history(home, hook, server):
    pvp, service = Pvp(home.root), Aoestats(server)
    service.publish(0, [9], each=2000)
    service.publish(1, [10])
    pvp("enable", "aoe2", "--base-url", server.url)
    set_rules(pvp, "max_pick_rate = 0.05", "aoe2")
    pvp("backfill", "aoe2", "--patches", "9", "--workers", "1")
    assert Game(home, "aoe2").patches == ["9"] and pvp.attempt("check").code == 3
    assert hook.take() == []
