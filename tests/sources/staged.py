"""Look at a game's staged rows without running Dagster."""

from contextlib import contextmanager

from pvp_pipeline.sources.ingest import ingest
from pvp_pipeline.store.database import define
from pvp_pipeline.store.partition import Partition
from pvp_pipeline.store.workspace import open_workspace


@contextmanager
def _database(game, patch):
    with open_workspace(Partition.chosen(game, patch)) as work:
        work.use("stg_matches")
        define(work.db, "accepted_matches")
        define(work.db, "left_out")
        yield work.db


def accepted(game, patch=None):
    with _database(game, patch) as db:
        frame = db.sql("FROM accepted_matches ORDER BY ALL").df()
    return frame.replace("\x1f", "+", regex=True)


def left_out(game, patch=None):
    with _database(game, patch) as db:
        return dict(db.sql("FROM left_out").fetchall())


def seated(game, patch=None):
    with open_workspace(Partition.chosen(game, patch)) as work:
        return work.seated()


def games(game):
    """Accepted games by patch."""
    counts = ["wins_a", "wins_b", "draws"]
    return {patch: accepted(game, patch)[counts].sum().sum() for patch in game.patches}


def edited(game, toml):
    """The game after its user has added to `game.toml` and refreshed."""
    with game.config_path.open("a") as file:
        file.write(f"\n{toml}\n")
    return ingest(game)
