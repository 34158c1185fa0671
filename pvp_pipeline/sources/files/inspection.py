"""How a file would be read, with nothing changed."""

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from pvp_pipeline.game_config import Columns, GameConfig
from pvp_pipeline.sources.base import Request
from pvp_pipeline.sources.files import source as user_file
from pvp_pipeline.sources.files.formats.opening import DataFile
from pvp_pipeline.sources.files.holdings import check_file
from pvp_pipeline.sources.files.options import updated
from pvp_pipeline.sources.files.settling import Settled, settle
from pvp_pipeline.sources.merging import merge_names
from pvp_pipeline.sources.staging import check_limits
from pvp_pipeline.store.database import Database, connect, define, records, row
from pvp_pipeline.store.names import natural_order

_EXAMPLES = 3


@dataclass(frozen=True)
class Inspection:
    """`players` is how many are known; none is ever named."""

    reading: Settled
    games: int
    draws: int
    side_a_wins: int | None
    picks: list[str]
    patches: list[str]
    players: int
    left_out: dict[str, int]
    examples: list[str]
    notices: tuple[str, ...]


def inspect_file(
    path: Path, options: Mapping[str, object], config: GameConfig | None = None
) -> Inspection:
    """`config` is that of the game it would be added to."""
    with tempfile.TemporaryDirectory() as folder, connect(Path(folder)) as db:
        return inspect_in(db, Path(folder), path, options, config or GameConfig(name=path.name))


def inspect_in(
    db: Database, scratch: Path, path: Path, options: Mapping[str, object], config: GameConfig
) -> Inspection:
    """The same, leaving the rows that count in `db`, as `accepted_matches`."""
    check_file(path)
    file = DataFile(db, path, scratch, path.name, updated(Columns(), options).encoding)
    settled = settle(file, config.columns, options)
    config = config.model_copy(update={"columns": settled.columns, "file_columns": {}})
    reading = user_file.read_file(file, Request(db, [path], path.name, "", config, scratch))
    merge_names(db, config.merge)
    define(db, "stg_matches", as_table=True)
    names = check_limits(db, path.name)
    db.execute("ALTER TABLE stg_matches ADD COLUMN batch INTEGER DEFAULT 0")
    define(db, "accepted_matches")
    define(db, "left_out")
    totals = "SELECT sum(wins_a), sum(wins_b), sum(draws) FROM accepted_matches"
    wins, losses, draws = (total or 0 for total in row(db, totals))
    seats = "SELECT unnest(players_a || players_b) AS player FROM stg_matches"
    (players,) = row(db, f"SELECT count(DISTINCT player) FROM ({seats}) WHERE player <> 0")
    return Inspection(
        settled,
        games=wins + losses + draws,
        draws=draws,
        side_a_wins=wins if reading.sided else None,
        picks=names["elements"],
        patches=sorted(names["patches"], key=natural_order),
        players=players,
        left_out=dict(db.sql("FROM left_out").fetchall()),
        examples=_examples(db),
        notices=reading.notices,
    )


def _examples(db: Database) -> list[str]:
    query = f"""
        SELECT team_name(side_a) AS a, team_name(side_b) AS b, patch,
            context_name(context) AS context, team_name(bans) AS bans,
            wins_a AS won, wins_b AS lost, draws AS drawn
        FROM stg_matches WHERE left_out IS NULL
        ORDER BY side_a = side_b, hash(side_a, side_b, won, lost, patch), context, match_id
        LIMIT {_EXAMPLES}
    """
    examples = []
    for game in records(db, query):
        a, b, counts = game["a"], game["b"], (game["won"], game["lost"], game["drawn"])
        told = "{} against {}: won {:,}, lost {:,}, drew {:,}".format(a, b, *counts)
        if (games := sum(counts)) in counts:
            verb = ("beat", "lost to", "drew with")[counts.index(games)]
            told = f"{a} {verb} {b}" + f", {games:,} times" * (games > 1)
        notes = [
            f"patch {game['patch']}" if game["patch"] != "all" else "",
            game["context"],
            game["bans"] and f"banned: {game['bans']}",
        ]
        noted = f" ({'; '.join(filter(None, notes))})" if any(notes) else ""
        examples.append(told + noted)
    return examples
