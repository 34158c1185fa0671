"""Alarms as cron and a studio's CI meet them."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from pvp_pipeline.alarms.ledger import editing
from pvp_pipeline.sources.files.holdings import add_files
from pvp_pipeline.stages import publishing
from pvp_pipeline.stages.alarming import is_growing
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.partition import Partition
from tests.alarms.conftest import HOOK, duels, index, set_rules
from tests.sources.server import Reply
from tests.support import Pvp


def test_a_breach_is_sent_once_and_follows_the_rules_with_no_run(broken, hook):
    assert "hero00 is too strong" in index(broken)
    published = broken.outputs()
    for _ in range(2):
        broken("refresh")
    assert hook.kinds() == [["breach"]] and broken.outputs() == published
    checked = broken.attempt("check")
    assert checked.code == 3 and "Breach of max_points: hero00 is too strong: +1" in checked.out

    set_rules(broken, 'exempt = ["hero00"]')
    assert "duel, patch 1.1: no breach" in broken("check", "duel", "--strict").out
    script = (
        "import sys; from pvp_pipeline.cli.main import app\n"
        f"app(['refresh', '--home', {str(broken.home)!r}], standalone_mode=False)\n"
        "assert not {'dagster', 'torch'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
    assert "too strong" not in index(broken) and hook.take() == []

    set_rules(broken, "")
    hook.answer(Reply(status=503))
    assert "The webhook answered HTTP 503" in broken("refresh").err
    assert "too strong" in index(broken) and "json webhook: 1. The" in broken("alarms").out
    hook.take()
    hook.answer(Reply())
    broken("refresh")
    assert hook.kinds() == [["breach"]]
    changed = {path.name for path, when in broken.outputs().items() if published[path] != when}
    assert changed == {"index.html"}
    files = [path for path in broken.home.rglob("*") if path.is_file()]
    assert not [path for path in files if HOOK.encode() in path.read_bytes()]


def playtest(path, patch):
    """300 synthetic games of ten picks, alike but for Ace, which wins 48 of its 61."""
    rng, others = np.random.default_rng(0), [f"hero{n}" for n in range(9)]
    sides = np.array([rng.choice(others, 2, replace=False) for _ in range(300)])
    won = rng.random(300) < 0.5
    sides[:61, 0], won[:61] = "Ace", np.arange(61) < 48
    swap = np.arange(300) % 2 == 1
    sides[swap], won[swap] = sides[swap, ::-1], ~won[swap]
    matches = pd.DataFrame(sides, columns=["side_a", "side_b"]).assign(result=won * 1, patch=patch)
    matches.to_csv(path, index=False)
    return path


def test_a_pick_that_won_48_of_61_is_a_breach_even_after_a_larger_patch(broken, hook, tmp_path):
    broken("analyze", playtest(tmp_path / "playtest.csv", "1.2"), "--game", "duel")
    checked, report = broken.attempt("check"), broken.report("duel", "1.2")
    (ace,) = (row for row in report["elements"] if row["element"] == "Ace")
    assert checked.code == 3 and "Breach of max_points: Ace is too strong" in checked.out
    assert f"{100 * ace['edge']:+.1f}" in checked.out and "hero" not in checked.out
    assert "Ace is too strong" in hook.take()[-1]["text"]

    set_rules(broken, "max_points = 20\nmin_top_d = false")
    assert "Ace is clearly above average, but not clearly past the limit" in broken("check").out
    set_rules(broken, 'exempt = ["Ace"]')
    checked = broken.attempt("check", "--strict")
    assert checked.code == 4 and "Ace" not in checked.out
    assert f"none is over {np.ceil(100 * report['ruled_out']['over']):g} points" in checked.out


def test_which_patches_get_the_test_for_repeated_looks(home, tmp_path):
    def add(games, patch):
        path = duels(tmp_path / f"{games}.csv", 0, games, patch)
        add_files(Game.named(home, "duel"), "duel", [path], {}, None, "ask")

    def growing():
        return [is_growing(each) for each in Partition.of_game(Game(home, "duel"))]

    add(1000, "1.0")
    add(300, "1.1")
    assert growing() == [False, False]
    add(301, "1.1")
    add(100, "1.2")
    assert growing() == [False, True, True]
    add(900, "1.3")
    assert growing() == [False, True, False, False]


def test_check_does_not_judge_what_is_out_of_date(broken):
    assert "has no patch '9'" in broken.error("check", "duel", "--patch", "9")
    set_rules(broken, "max_points = 0.04")
    assert "game.toml, [rules]: max_points: give points" in broken.error("check")
    set_rules(broken, "\n[columns]\nneutral_sides = true")
    edited = broken.attempt("check")
    (broken.home / "settings.toml").write_text("m = [4]")
    for outcome in (edited, broken.attempt("check", "--game", "duel")):
        assert (outcome.code, outcome.out) == (1, "") and "is out of date" in outcome.err


def test_a_file_that_stops_the_refresh_is_an_alarm(broken, hook):
    broken("refresh")
    hook.take()
    for name, kind in (("settings.toml", "failed_run"), ("games/duel/game.toml", "failed_fetch")):
        good = (broken.home / name).read_text()
        (broken.home / name).write_text("m = ")
        for _ in range(2):
            broken.error("refresh")
        assert hook.kinds() == [[kind]] and "2 alarms" in index(broken)
        (broken.home / name).write_text(good)
        broken("refresh")
        assert hook.take() == [] and "1 alarm<" in index(broken)


def test_a_refresh_that_was_killed_is_reported_by_the_next(broken, hook):
    with editing(Home.open(broken.home)) as ledger:
        ledger.refreshing = ["gone"]
    for _ in range(2):
        broken("refresh")
    assert hook.kinds() == [["failed_run", "breach"]] and "killed" not in index(broken)


@pytest.mark.slow
def test_only_the_latest_patch_alarms_and_a_playtest_says_when_it_is_too_small(
    broken, hook, tmp_path
):
    broken("analyze", duels(tmp_path / "playtest.csv", 0, 120, "1.2"), "--game", "duel")
    assert "duel, patch 1.2: too few games to tell" in broken("check").out
    assert broken.attempt("check", "--strict").code == 4
    broken("analyze", duels(tmp_path / "old.csv", -15, 9000, "1.0"), "--game", "duel")
    broken("backfill", "duel", "--patches", "1.0", "--workers", "1")
    assert broken.attempt("check", "duel", "--patch", "1.0").code == 3
    assert hook.take() == [] and "data-alarms" not in index(broken)


@pytest.mark.slow
def test_a_failed_run_is_sent_once_without_its_words(broken, hook, monkeypatch, tmp_path):
    def fail(*arguments):
        raise ValueError("the row of xX_player_Xx")

    broken("refresh")
    hook.take()
    with monkeypatch.context() as failing:
        failing.setattr(publishing, "write_report", fail)
        broken.error("analyze", duels(tmp_path / "more.csv", 12, 2000, "1.1", 1), "--game", "duel")
        broken.error("refresh")
    (message,) = hook.take()
    assert "Analysing patch 1.1 failed" in message["text"] and "Failed run" in index(broken)
    assert "player" not in str(message) + index(broken)
    assert broken.attempt("check").code == 1
    broken("refresh")
    assert hook.take() == [] and "Failed run" not in index(broken)


@pytest.mark.slow
def test_a_team_game_with_a_pick_broken_on_one_map(home, hook, tmp_path):
    rng, pvp = np.random.default_rng(0), Pvp(home.root)
    picks = rng.permuted(np.tile(np.arange(10), (20_000, 1)), axis=1)[:, :4]
    maps = rng.choice(["lake", "hill", "town", "cave"], len(picks))
    gain = 0.8 * (maps == "lake") * ((picks == 0) @ [1, 1, -1, -1])
    a, b = ([f"h{x}+h{y}" for x, y in side] for side in (picks[:, :2], picks[:, 2:]))
    matches = {"side_a": a, "side_b": b, "map": maps, "result": rng.random(len(a)) < expit(gain)}
    pd.DataFrame(matches).to_csv(tmp_path / "duos.csv", index=False)
    pvp("analyze", tmp_path / "duos.csv", "--game", "duos", "--context", "map")
    ((alarm,),) = (message["alarms"] for message in hook.take())
    assert [line[:27] for line in alarm["lines"]] == ["h0 is too strong in lake: +"]
    set_rules(pvp, "max_points_in_context = 20\nmin_top_d = 5", "duos")
    assert "Breach of" not in pvp("check").out
