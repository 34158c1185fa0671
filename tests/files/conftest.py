import shlex
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pytest
import typer

from pvp_pipeline.cli.columns import OPTIONS
from pvp_pipeline.cli.main import app
from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import GameConfig
from pvp_pipeline.sources.files.holdings import add_files
from pvp_pipeline.sources.files.inspection import Inspection, inspect_in
from pvp_pipeline.sources.files.options import as_flags
from pvp_pipeline.store.database import connect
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


@dataclass
class Look:
    """What `pvp inspect` finds in a file, and the rows that count. It needs no home folder."""

    found: Inspection
    rows: pd.DataFrame

    @property
    def games(self):
        found = Counter()
        for row in self.rows.itertuples():
            for result, count in ((1, row.wins_a), (0, row.wins_b), (0.5, row.draws)):
                found[row.side_a, row.side_b, result] += count
        return dict(+found)

    @property
    def wins(self):
        """How often each team beat each other, whichever side it was on."""
        found = Counter()
        for (a, b, result), count in self.games.items():
            found[(a, b) if result else (b, a)] += count * (result != 0.5)
        return dict(+found)

    @property
    def options(self):
        return as_flags(self.found.reading.columns)

    @property
    def notices(self):
        return " ".join(self.found.notices)


def look(content, **options):
    """`content` is a path, text, bytes or a DataFrame."""
    with tempfile.TemporaryDirectory() as folder, connect(Path(folder)) as db:
        path = content if isinstance(content, Path) else Path(folder) / "matches.csv"
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False)
        if path is not content:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        found = inspect_in(db, Path(folder), path, options, GameConfig(name="g"))
        lists = ("side_a", "side_b", "roles_a", "roles_b", "bans")
        named = ", ".join(f"team_name({column}) AS {column}" for column in lists)
        return Look(found, db.sql(f"SELECT * REPLACE ({named}) FROM accepted_matches").df())


def refusal(content, **options):
    with pytest.raises(PvpError) as raised:
        look(content, **options)
    return str(raised.value)


def typed(flags):
    """Options as the command line would pass them on."""
    command = typer.main.get_command(app).commands["inspect"]
    given = command.make_context("inspect", ["file", *shlex.split(flags)]).params
    return {name: given[name] for name in OPTIONS if given[name]}
