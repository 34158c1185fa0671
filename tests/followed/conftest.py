import os
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.fetching import catch_up
from pvp_pipeline.sources.followed import following
from pvp_pipeline.store.database import connect, define, parquet
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.partition import Partition

HEADER = "side_a,side_b,result\n"


def games(count, seed):
    """Three picks, so that equal rows abound and only their order tells files apart."""
    random = np.random.default_rng(seed)
    return [
        (*random.choice(list("ABC"), 2).tolist(), int(random.integers(2))) for _ in range(count)
    ]


def lines(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@dataclass
class Studio:
    """Follows things for one game and counts its games, stopping short of any model."""

    root: Path

    @property
    def folder(self):
        (self.root / "export").mkdir(exist_ok=True)
        return self.root / "export"

    @property
    def game(self):
        return Game.named(Home.open(self.root / "home"), "g")

    def write(self, name, content, mode="wb", age=0):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        with path.open(mode) as file:
            file.write(content.encode() if isinstance(content, str) else content)
        if age:
            os.utime(path, (time.time() - age,) * 2)
        return path

    def append(self, name, content):
        self.write(name, content, "ab")

    def follow(self, location=None, **options):
        own = {k: options.pop(k, None) for k in ("query", "since", "password_env", "on_change")}
        return following.start(self.game, "g", str(location or self.folder), options, **own)[1]

    def refresh(self):
        catch_up(self.game)
        return self

    def fails(self):
        with pytest.raises(PvpError) as raised:
            self.refresh()
        return str(raised.value)

    def by_patch(self):
        found = {}
        with connect(self.root) as db:
            for partition in Partition.of_game(self.game):
                files = parquet(partition.staged_files)
                staged = f"SELECT *, file_index AS batch FROM {files}"
                db.execute(f"CREATE OR REPLACE VIEW stg_matches AS {staged}")
                define(db, "accepted_matches")
                found[partition.patch] = counts = Counter()
                query = "SELECT side_a, side_b, wins_a, wins_b, draws FROM accepted_matches"
                for a, b, *results in db.sql(query).fetchall():
                    for result, count in zip((1, 0, 0.5), results, strict=True):
                        counts[a.replace("\x1f", "+"), b.replace("\x1f", "+"), result] += count
        return {patch: +counts for patch, counts in found.items()}

    def holds(self, rows):
        assert sum(self.by_patch().values(), Counter()) == Counter(rows)

    def stored_bytes(self):
        files = (path for path in (self.root / "home").rglob("*") if path.is_file())
        return b"".join(path.read_bytes() for path in files)


@pytest.fixture
def studio(tmp_path):
    return Studio(tmp_path)
