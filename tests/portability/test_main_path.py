"""One pass through every library that we declare. `make test-lowest` runs it on the oldest."""

import subprocess

import numpy as np
import pandas as pd
import pytest

from tests.sources.fixtures import Aoestats
from tests.support import PVP

pytestmark = pytest.mark.slow
SIDES = (("side_a", 0), ("side_b", 2))


def test_help_and_usage_errors():
    for arguments, code in (("--help", 0), ("--version", 0), ("analyze --help", 0), ("rename", 2)):
        done = subprocess.run([PVP, *arguments.split()], capture_output=True, text=True)
        assert done.returncode == code and "pvp" in done.stdout + done.stderr, done.stderr


def test_a_team_game_from_a_file_to_answers(pvp, tmp_path):
    random = np.random.default_rng(0)
    picks = random.random((4000, 12)).argsort()[:, :4]
    edge = (picks[:, :2] == 0).sum(1) - (picks[:, 2:] == 0).sum(1)
    sides = {name: [f"h{a}+h{b}" for a, b in picks[:, at : at + 2]] for name, at in SIDES}
    matches = pd.DataFrame(sides | {"result": (random.random(4000) < 0.5 + 0.25 * edge) * 1})
    matches.assign(patch=np.arange(4000) % 2 + 1).to_csv(file := tmp_path / "m.csv", index=False)
    pvp("analyze", file, "--game", "teams")
    assert pvp.query("SELECT count(*) FROM matches") == [(4000,)]
    (pairing := tmp_path / "pairing.csv").write_text("side_a,side_b\nh0+h1,h2+h3\n")
    predicted = pvp("predict", pairing, "--game", "teams").out
    assert float(predicted.split(",")[-1]) == pytest.approx(0.75, abs=0.07)
    assert "h0" in pvp("counters", "--game", "teams", "h2+h3").out
    pvp("remove", "teams", "--yes")


def test_a_fetch_becomes_a_report(pvp, server):
    Aoestats(server, [9])
    pvp("enable", "aoe2", "--base-url", server.url)
    pvp("refresh")
    assert pvp.report("aoe2", "9")["games"] == 100
