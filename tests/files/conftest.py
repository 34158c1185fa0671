from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import pytest

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.files.holdings import add_files
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.partition import Partition
from pvp_pipeline.store.workspace import open_workspace


@dataclass
class Reader:
    """Adds files to one game and counts them, stopping short of any model."""

    folder: Path

    @property
    def game(self):
        return Game.named(Home.open(self.folder / "home"), "g")

    def write(self, content, name="matches.csv"):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def add(self, content, name="matches.csv", calendar=None, on_change="ask", **options):
        path = content if isinstance(content, Path) else self.write(content, name)
        add_files(self.game, "g", [path], options, calendar, on_change)
        return self

    def refuses(self, content, **options):
        with pytest.raises(PvpError) as raised:
            self.add(content, **options)
        return str(raised.value)

    def rows(self, query):
        found = []
        for partition in Partition.of_game(self.game):
            with open_workspace(partition) as work:
                work.run_sql("matches")
                work.use("matches", "left_out")
                found += [(partition.patch, *row) for row in work.db.sql(query).fetchall()]
        return found

    def games(self):
        """How many games there are of each (side A, side B, result)."""
        found = Counter()
        for _, *game, count in self.rows(
            "SELECT side_a, side_b, result, count(*) FROM matches GROUP BY ALL"
        ):
            found[tuple(game)] += count
        return dict(found)

    def left_out(self):
        return {reason: rows for _, reason, rows in self.rows("FROM left_out")}

    def notices(self):
        return " ".join(notice for batch in self.game.batches for notice in batch.staged.notices)


@pytest.fixture
def reader(tmp_path):
    return Reader(tmp_path)
