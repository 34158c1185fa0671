"""Ways to drive the product from tests."""

import io
import json
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import duckdb
import pytest

from pvp_pipeline.cli.main import main
from pvp_pipeline.store.names import safe_name

ROOT = Path(__file__).parents[1]
PVP = str(Path(sys.executable).with_name("pvp"))


def shared(name):
    """A real data file. They are not ours to ship, so tests that need one skip without it."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"the real data file {name} is not in ../shared/data")
    return path


@dataclass
class Outcome:
    code: int
    out: str
    err: str


@dataclass
class Pvp:
    """The `pvp` command on one home folder, run in this process to spare the imports."""

    home: Path

    def attempt(self, *arguments):
        out, err, code = io.StringIO(), io.StringIO(), 0
        argv = ["pvp", *map(str, arguments), "--home", str(self.home)]
        with patch.object(sys, "argv", argv), redirect_stdout(out), redirect_stderr(err):
            try:
                main()
            except SystemExit as stop:
                code = stop.code or 0
        return Outcome(code, out.getvalue(), err.getvalue())

    def __call__(self, *arguments):
        outcome = self.attempt(*arguments)
        assert outcome.code == 0, outcome.err
        return outcome

    def error(self, *arguments):
        outcome = self.attempt(*arguments)
        assert outcome.code != 0, outcome.out
        assert "Traceback" not in outcome.err
        return outcome.err

    def report_folder(self, game, patch="all"):
        return self.home / "reports" / safe_name(game) / safe_name(patch)

    def report(self, game, patch="all"):
        return json.loads((self.report_folder(game, patch) / "report.json").read_bytes())

    def query(self, sql, *parameters):
        with duckdb.connect(self.home / "warehouse.duckdb", read_only=True) as db:
            return db.execute(sql, parameters).fetchall()

    def outputs(self):
        """When each published file was last written."""
        paths = [self.home / "warehouse.duckdb", *(self.home / "reports").rglob("*.*")]
        return {path: path.stat().st_mtime_ns for path in paths}
