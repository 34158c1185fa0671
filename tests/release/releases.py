"""The released commits, and a way to run their own code."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from tests.support import ROOT

# One line a release. Every test in this folder runs against each that has what it tests.
RELEASES = [
    "68797ddee2dd5351ddd92844c17cc79232fa756a",  # 0.1.0, format version 1
    "3f81743de022de4bc841a38761afc09aa35d88fe",  # 0.2.0, format version 1
]


@dataclass
class Release:
    tree: Path

    @classmethod
    def unpack(cls, commit, tree):
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
        if archive.returncode:
            reason = f"the release {commit[:7]} is not in this clone's history"
            # A shallow clone must not switch these tests off unnoticed.
            stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
            stop(f"{reason}; try `git fetch --unshallow` ({archive.stderr.decode().strip()})")
        subprocess.run(["tar", "-x", "-C", tree], input=archive.stdout, check=True)
        return cls(tree)

    def page(self, name):
        return (self.tree / "docs" / name).read_text()

    def run(self, function, *arguments):
        """What a function of `program.py` returns under this release's code."""
        answer = self.tree / "answer.json"
        command = [sys.executable, Path(__file__).with_name("program.py"), answer]
        # PYTHONPATH comes before the editable install of today's code.
        environment = os.environ | {"PYTHONPATH": str(self.tree)}
        done = subprocess.run(
            [*command, function.__name__, *arguments],
            cwd=self.tree,
            env=environment,
            capture_output=True,
            text=True,
            timeout=900,
        )
        assert done.returncode == 0, done.stderr
        found = json.loads(answer.read_bytes())
        assert all(Path(path).is_relative_to(self.tree) for path in found["imported"])
        return found["result"]


def shrinkage(games, team_size=1):
    """How far a win chance may move from a release's, which hardly shrank: about its own error."""
    return (team_size / games) ** 0.5
