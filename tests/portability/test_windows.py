"""The product under Windows' file rules, simulated."""

import os
import sys
from pathlib import PureWindowsPath
from types import SimpleNamespace

import pytest

from pvp_pipeline.cli import main, worker
from pvp_pipeline.errors import PvpError
from pvp_pipeline.store import atomic, filesystem
from pvp_pipeline.store.home import Home
from tests.sources import fixtures

HEADER = "side_a,side_b,wins_a,wins_b\n"


def folder_of(path, text):
    path.mkdir()
    (path / "inner").mkdir()
    (path / "file").write_text(text)
    return path


def test_a_games_whole_life(windows, pvp, tmp_path):
    for wins in (300, 500):
        (file := tmp_path / f"{wins}.csv").write_text(f"{HEADER}A,B,{wins},100\n")
        pvp("analyze", file, "--game", "duel")
    assert pvp.report("duel")["games"] == 1000
    # A shell has the warehouse open.
    with (pvp.home / "warehouse.duckdb").open("rb"):
        assert "warehouse.duckdb is in use" in pvp.error("rename", "duel", "arena")
    assert pvp.query("SELECT game FROM patches") == [("duel",)]
    assert (pvp.home / "warehouse.duckdb").stat().st_mode & 0o222 == 0
    pvp("refresh")
    assert pvp.query("SELECT game FROM patches") == [("arena",)]
    pvp("remove", "arena", "--yes")
    assert [p for name in ("games", "tmp") for p in (pvp.home / name).iterdir()] == []
    assert not (pvp.home / "warehouse.duckdb").exists()


def test_saved_weeks_are_imported_without_links(windows, pvp, tmp_path, monkeypatch):
    monkeypatch.setattr("pvp_pipeline.runs.launcher.Launcher.update_and_publish", lambda *_: None)
    fixtures.save_week(tmp_path, *fixtures.aoe_week(0, [7]))
    pvp("import", "aoestats", *tmp_path.glob("*.parquet"))
    assert len(list(pvp.home.glob("games/aoe2/raw/*/*.parquet"))) == 2


def test_a_killed_runs_scratch_is_swept_with_its_lock_and_read_only_files(windows, tmp_path):
    home = Home.open(tmp_path)
    with home.scratch() as live:
        dead = folder_of(live.with_name("dead"), "x")
        (dead / "file").chmod(0o444)
        (dead / ".in-use").touch()
        home.sweep()
        assert live.exists() and not dead.exists()


def test_a_brief_reader_is_waited_for(windows, tmp_path, monkeypatch):
    (path := tmp_path / "file").write_text("old")
    reader = path.open()
    monkeypatch.setattr(filesystem.time, "sleep", lambda seconds: seconds and reader.close())
    atomic.write_atomically(path, "new")
    assert path.read_text() == "new"


@pytest.mark.parametrize("held", ["new", "old"])
def test_a_folder_that_cannot_be_replaced_stays_whole(windows, tmp_path, held):
    new, old = folder_of(tmp_path / "new", "new"), folder_of(tmp_path / "old", "old")
    with (tmp_path / held / "file").open(), pytest.raises(PvpError, match="in use"):
        atomic.replace_folder(new, old)
    assert (old / "file").read_text() == "old"
    atomic.replace_folder(new, old)
    assert (old / "file").read_text() == "new"
    assert list(tmp_path.iterdir()) == [old]


def test_raw_files_are_never_absent_while_their_like_replaces_them(windows, tmp_path, monkeypatch):
    new, old = folder_of(tmp_path / "new", "same"), folder_of(tmp_path / "old", "same")
    monkeypatch.setattr(os, "rename", lambda *_: pytest.fail("the folder was moved"))
    atomic.replace_folder(new, old)
    assert list(tmp_path.iterdir()) == [old]


@pytest.mark.parametrize(("command", "expands"), [("analyze", True), ("follow", False)])
def test_a_followed_pattern_is_not_expanded(monkeypatch, command, expands):
    seen = {}
    monkeypatch.setattr(main, "app", lambda **options: seen.update(options))
    monkeypatch.setattr(sys, "argv", ["pvp", command, "logs/*.csv"])
    main.main()
    assert seen["windows_expand_args"] is expands


def test_an_sqlite_file_on_a_network_share_names_no_host():
    assert filesystem.sqlite_uri(PureWindowsPath(r"\\nas\logs\a.db")) == "file:////nas/logs/a.db"
    assert filesystem.sqlite_uri(PureWindowsPath(r"C:\logs\a.db")) == "file:///C:/logs/a.db"


def test_what_windows_cannot_do_is_named(pvp, monkeypatch):
    monkeypatch.setattr(worker, "sys", SimpleNamespace(platform="win32"))
    assert "WSL" in pvp.error("worker")
    monkeypatch.setattr(main, "sys", SimpleNamespace(platform="win32"))
    assert "too long for Windows" in main._explained(FileNotFoundError(2, "Not found", "x" * 260))
