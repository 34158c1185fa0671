"""Many patches built on several cores, and the bar that follows them."""

import io
import logging
import threading

import pandas as pd
import pytest
from rich.console import Console

from benchmarks.games import Duel
from pvp_pipeline.cli.bar import Bar
from pvp_pipeline.progress import at, partway
from pvp_pipeline.runs.launcher import Launcher
from pvp_pipeline.store.database import connect_briefly, one_engine, scalar
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.relay import Relay, wait_for
from tests.support import Pvp


def test_each_place_falls_to_one_taker_and_ends_after_those_before(tmp_path):
    relay, ended = Relay(tmp_path, 30), []

    def take():
        for place in relay.turns():
            if place % 3:  # the rest fail before they would wait
                wait_for(relay.before(place))
                ended.append(place)

    takers = [threading.Thread(target=take) for _ in range(3)]
    for taker in takers:
        taker.start()
    for taker in takers:
        taker.join()
    assert ended == [place for place in range(30) if place % 3]


def test_a_stopped_relay_hands_out_no_more(tmp_path):
    relay = Relay(tmp_path, 5)
    turns = relay.turns()
    assert next(turns) == 0
    relay.stop()
    assert list(turns) == []


def test_steps_that_share_an_engine_see_nothing_of_each_other(tmp_path):
    with one_engine(tmp_path):
        for number in (1, 2):
            with connect_briefly(tmp_path) as db:
                db.execute(f"CREATE TABLE own AS SELECT {number} AS n, tidy(' a ') AS text")
                assert db.sql("FROM own").fetchall() == [(number, "a")]
                assert scalar(db, "SELECT current_setting('TimeZone')") == "UTC"


def test_the_bar_counts_down_from_the_pace_so_far():
    clock = [0.0]
    console = Console(file=io.StringIO(), width=80, get_time=lambda: clock[0])
    bar = Bar(console)

    def shown(seconds, extra=None):
        clock[0] = seconds
        bar.emit(logging.makeLogRecord(extra or {}))
        with console.capture() as text:
            console.print(bar.display.get_renderable())
        return text.get()

    assert "working" in shown(5, at(10, 20))
    assert "0:01:20 left" in shown(25, at(12, 20))
    assert "0:01:15 left" in shown(30)
    assert "0:01:30 left" in shown(35, partway(0.5))
    assert "working" in shown(500)


@pytest.mark.slow
def test_patches_built_together_equal_those_built_in_order(tmp_path, monkeypatch):
    sizes = [40_000, 500, 3000, 200, 3000, 3000, 3000, 3000, 3000, 3000]
    duel = Duel.random(0)
    patches = [duel.matches(n, size).assign(patch=f"1.{n}") for n, size in enumerate(sizes)]
    pd.concat(patches).to_csv(path := tmp_path / "matches.csv", index=False)
    run, ran_here, homes = Launcher.run, [], []

    def counted(self, job, key=None, **options):
        ran_here[-1] += key is not None
        run(self, job, key, **options)

    monkeypatch.setattr(Launcher, "run", counted)
    for most in (1, 2):
        homes.append(pvp := Pvp(tmp_path / f"home{most}"))
        (Home.open(pvp.home).root / "settings.toml").write_text("m = [3]")
        monkeypatch.setattr(Launcher, "most_runs", most)
        ran_here.append(0)
        pvp("analyze", path, "--game", "g")
    assert ran_here[1] < ran_here[0] == len(sizes)
    for patch in (f"1.{n}" for n in range(len(sizes))):
        assert homes[0].report("g", patch) == homes[1].report("g", patch)
    runs = Launcher(Home.open(homes[1].home)).instance.get_runs()
    assert sorted(run.job_name for run in runs) == ["build_report"] * len(sizes) + ["publish"]
