"""Real processes, really killed or starved, over a home that already has a good report."""

import resource
import shutil
import subprocess
import time
from pathlib import Path

import pytest

from pvp_pipeline.models.rating.model import Estimates
from pvp_pipeline.sources.synthetic.games import arena
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.partition import Partition
from tests.support import PVP, Pvp

pytestmark = pytest.mark.xdist_group("faults")

OLD, NEW = 3000, 5000


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    for seed, (name, games) in enumerate({"old": OLD, "more": NEW - OLD, "other": 500}.items()):
        arena(seed, games).drop(columns="patch").to_csv(folder / f"{name}.csv", index=False)
    (folder / "home").mkdir()
    (folder / "home" / "settings.toml").write_text("m = [3]")
    Pvp(folder / "home")("analyze", folder / "old.csv", "--game", "g")
    return folder


@pytest.fixture
def pvp(start, tmp_path):
    """A copied home, so every test also shows that one can be moved."""
    return Pvp(shutil.copytree(start / "home", tmp_path / "home", copy_function=shutil.copy))


def launch(pvp, path, **options):
    command = [PVP, "analyze", path, "--game", "g", "--home", pvp.home]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, **options)


def published_games(pvp):
    """The games in the report and in the warehouse, each checked to be all of one version."""
    report, folder = pvp.report("g"), pvp.report_folder("g")
    assert f"{report['games']:,}" in (folder / "index.html").read_text()
    assert sum(row["games"] for row in report["ratings"]) == 2 * report["games"] - report["mirrors"]
    ((games, *others),) = pvp.query(
        "SELECT (SELECT count(*) FROM matches), (SELECT sum(games) FROM matchups), "
        "(SELECT games FROM patches), "
        "(SELECT (sum(games) + (SELECT mirrors FROM patches)) / 2 FROM ratings)"
    )
    assert others == [games] * 3
    return report["games"], games


@pytest.mark.slow
def test_a_kill_at_each_stage_loses_nothing(pvp, start):
    patch = "games/g/patches/all"
    signs = [
        "tmp/*/raw-*/more.csv",
        "games/g/staged/*/all.parquet",
        f"{patch}/*/rating_model.safetensors",
        f"{patch}/*/patch_changes.parquet",
        "tmp/*/report/report.json",
        "tmp/*/warehouse.duckdb",
    ]
    for sign in signs:
        before, process = set(pvp.home.glob(sign)), launch(pvp, start / "more.csv")
        while process.poll() is None and not appeared(pvp.home, sign, before):
            time.sleep(0.002)
        process.kill()
        assert process.wait() == -9, f"{sign} never appeared: {process.stderr.read()}"
        process.stderr.close()
        assert set(published_games(pvp)) <= {OLD, NEW}
    pvp("analyze", start / "more.csv", "--game", "g")
    assert published_games(pvp) == (NEW, NEW)
    assert not list(pvp.home.glob("tmp/*/*.*[a-z]db"))


def appeared(home, sign, before):
    try:
        return bool(set(home.glob(sign)) - before)
    except FileNotFoundError:  # a scratch folder went while it was being listed
        return False


@pytest.mark.slow
def test_a_full_disk_leaves_the_last_good_output(pvp, start):
    # The limits stop the raw copy, Dagster's own records and the warehouse in turn.
    for size in (10_000, 100_000, 2_000_000):
        limit = lambda size=size: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))  # noqa: E731
        process = launch(pvp, start / "more.csv", preexec_fn=limit)
        errors = process.communicate()[1].decode()
        assert process.returncode == 1
        assert "Error:" in errors
        assert "Traceback" not in errors
        report, warehouse = published_games(pvp)
        assert (report in (OLD, NEW), warehouse) == (True, OLD)
    pvp("refresh")
    assert published_games(pvp) == (NEW, NEW)


def test_a_full_disk_is_called_that(pvp, start, monkeypatch):
    monkeypatch.setattr(
        "pvp_pipeline.sources.ingest.stage", lambda *_: Path("/dev/full").write_text("x")
    )
    assert "The disk is full" in pvp.error("analyze", start / "more.csv", "--game", "g")


@pytest.mark.slow
def test_two_runs_at_once_both_count(pvp, start):
    processes = [launch(pvp, start / name) for name in ("more.csv", "other.csv")]
    for process in processes:
        errors = process.communicate()[1]
        assert process.returncode == 0, errors
    assert published_games(pvp) == (NEW + 500, NEW + 500)


def test_a_copied_home_needs_no_work(pvp):
    assert pvp("refresh").err == ""
    assert published_games(pvp) == (OLD, OLD)


@pytest.mark.parametrize(
    "patterns",
    [
        ["games/g/staged/*/all.parquet", "games/g/patches/all/*/rating_model.safetensors"],
        [
            "games/g/catalog.json",
            "reports/g/all/report.json",
            "warehouse.duckdb",
            "dagster/history/runs.db",
            "dagster/history/runs/index.db",
        ],
    ],
)
def test_damaged_files_are_named_and_rebuilt(pvp, patterns):
    good, paths = pvp.report("g"), [next(pvp.home.glob(pattern)) for pattern in patterns]
    for path in paths:
        path.chmod(0o644)
        path.write_bytes(bytes(byte ^ 0x55 for byte in path.read_bytes()))
    errors = pvp("refresh").err
    assert [path for path in paths if f"{path} is damaged" not in errors] == []
    assert pvp.report("g") == good
    assert published_games(pvp) == (OLD, OLD)


def test_a_damaged_raw_file_is_named_and_can_be_restored(pvp, start):
    raw = next(pvp.home.glob("games/g/raw/*/old.csv"))
    raw.write_text("lost")
    assert f"{raw} is damaged" in pvp("refresh").err
    pvp("analyze", start / "old.csv", "--game", "g")
    assert raw.read_bytes() == (start / "old.csv").read_bytes()


def test_one_broken_game_holds_up_no_other(pvp, start):
    (pvp.home / "games" / "g" / "game.toml").write_text("name = ")
    pvp("analyze", start / "other.csv", "--game", "../../Other game", "--patch", "../..")
    assert pvp.query("SELECT game, patch FROM patches ORDER BY 1") == [
        ("../../Other game", "../.."),
        ("g", "all"),
    ]
    assert [path.name for path in pvp.home.parent.iterdir()] == ["home"]
    assert "game.toml is not valid TOML" in pvp.error("refresh")


def test_a_failed_check_keeps_the_old_report(pvp, start, monkeypatch):
    monkeypatch.setattr(Estimates, "low", property(lambda each: each.value + 1))
    assert "intervals_hold_their_ratings" in pvp.error("analyze", start / "more.csv", "--game", "g")
    assert published_games(pvp) == (OLD, OLD)
    (partition,) = Partition.of_game(Game.named(Home.open(pvp.home), "g"))
    assert partition.outstanding()[0] is not None
