"""From counted SQL tables to the arrays the models take."""

from dataclasses import replace

import numpy as np
import pandas as pd
from pyarrow.compute import list_flatten

from pvp_pipeline.models.games.blocks import blocks
from pvp_pipeline.models.games.compositions import EMPTY, JOINER, Array, Compositions, Vocabulary
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.games.seats import UNKNOWN, SeatedGames
from pvp_pipeline.models.players.order import order_of_play
from pvp_pipeline.store.database import Database, row, scalar
from pvp_pipeline.store.names import bracket_order, role_order

# More names than this are no roles, but a column given by mistake.
_MOST_ROLES = 20


def read_compositions(db: Database) -> Compositions:
    """From `numbered_compositions` and `encodings`."""
    elements = db.sql("SELECT DISTINCT element_id, element FROM encodings ORDER BY 1").fetchall()
    # Compositions are numbered in context order, so each context is one run of them.
    contexts = db.sql(
        "SELECT context, count(*) FROM numbered_compositions "
        "GROUP BY context ORDER BY min(composition_id)"
    ).fetchall()
    names, sizes = zip(*contexts, strict=True)
    picks = db.sql("SELECT composition_id, slot, element_id FROM encodings").fetchnumpy()
    members = np.full((sum(sizes), int(np.max(picks["slot"])) + 1), EMPTY, np.int32)
    members[picks["composition_id"], picks["slot"]] = picks["element_id"]
    vocabulary = Vocabulary(tuple(name for _, name in elements), names)
    played = db.sql("SELECT picks FROM numbered_compositions ORDER BY composition_id").fetchnumpy()
    context = np.repeat(np.arange(len(sizes)), sizes)
    return Compositions(vocabulary, members, context, np.asarray(played["picks"]))


def read_matchups(db: Database, *, sided: bool, table: str = "training_rows") -> Matchups:
    query = f"SELECT a, b, wins, losses, draws, skill, coalesce(bucket, -1) AS bucket FROM {table}"
    rows = {name: np.asarray(values) for name, values in db.sql(query).fetchnumpy().items()}
    return Matchups(
        a=rows["a"],
        b=rows["b"],
        wins=rows["wins"],
        losses=rows["losses"],
        draws=rows["draws"],
        skill=rows["skill"].astype(float) if rows["skill"].any() else None,
        group=rows["bucket"] if rows["bucket"].max() >= 0 else None,
        sided=sided,
    )


def read_seated(db: Database, compositions: Compositions, *, sided: bool) -> SeatedGames | None:
    """From `seated_rows`, which is empty where no players, roles or brackets are known."""
    query = "SELECT bracket, avg(level) FROM seated_rows GROUP BY bracket"
    if not (levels := dict(db.sql(query).fetchall())):
        return None
    brackets = bracket_order({name: level for name, level in levels.items() if name is not None})
    size = compositions.members.shape[1]
    columns = db.sql(
        f"""
        SELECT coalesce(list_position(?::VARCHAR[], bracket), 0) - 1 AS bracket,
            list_resize(coalesce(players_a, []), {size}, 0) AS a,
            list_resize(coalesce(players_b, []), {size}, 0) AS b
        FROM seated_rows
        """,
        params=[brackets],
    ).to_arrow_table()
    ids = np.stack([list_flatten(columns[s]).to_numpy().reshape(-1, size) for s in "ab"], axis=1)
    for rows in blocks(len(ids), 2 * size):
        _blank_shared_ids(ids[rows])
    players = np.full(ids.shape, UNKNOWN, np.int32)
    players[ids != 0] = pd.factorize(ids[ids != 0])[0]
    matchups = read_matchups(db, sided=sided, table="seated_rows")
    bracket = columns["bracket"].to_numpy()
    games = SeatedGames(matchups, players, bracket, tuple(brackets), *_read_roles(db, size))
    return _with_order(db, compositions, games)


def _blank_shared_ids(ids: Array) -> None:
    """One id on both sides of a game, such as "guest", is no one player."""
    seats = ids.reshape(len(ids), -1)
    order = seats.argsort(axis=1)
    ordered = np.take_along_axis(seats, order, axis=1)
    starts = np.ones(seats.shape, bool)
    starts[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
    # A run is one id's seats in one game.
    run = starts.cumsum().reshape(seats.shape)
    on_side = np.zeros((2, run.max() + 1), bool)
    on_side[order // ids.shape[2], run] = True
    games, places = np.nonzero((on_side[0] & on_side[1])[run])
    ids[games, *np.divmod(order[games, places], ids.shape[2])] = 0


def _with_order(db: Database, compositions: Compositions, games: SeatedGames) -> SeatedGames:
    """By date where most games with players have one and they differ, else by row."""
    seated, dated, dates_differ, numbered = row(
        db,
        """
        SELECT count(batch), count(played_at), min(played_at) < max(played_at), count(row_position)
        FROM seated_rows
        """,
    )
    by_date = dates_differ and 2 * dated > seated
    if not (by_date or numbered):
        return games
    query = "SELECT epoch_us(played_at), batch, row_position FROM seated_rows"
    time, batch, position = map(np.ma.asarray, db.sql(query).fetchnumpy().values())
    order = order_of_play(compositions, games, time if by_date else None, batch.data, position)
    if order is None:
        return games
    return replace(games, order=order, order_from="dates" if by_date else "rows")


def _read_roles(db: Database, size: int) -> tuple[Array | None, tuple[str, ...]]:
    """A line-up of roles recurs, so each is split only once."""
    if not scalar(db, "SELECT count(roles_a) FROM seated_rows"):
        return None, ()
    sides = db.sql("SELECT coalesce(roles_a, ''), coalesce(roles_b, '') FROM seated_rows").df()
    place, line_ups = pd.factorize(sides.to_numpy().ravel())
    split = [(line_up.split(JOINER) + [""] * size)[:size] for line_up in line_ups]
    names = role_order({name for each in split for name in each} - {""})
    if not 1 < len(names) <= _MOST_ROLES:
        return None, ()
    roles = pd.Index(names).get_indexer(np.ravel(split)).astype(np.int8).reshape(-1, size)
    return roles[place].reshape(-1, 2, size), tuple(names)
