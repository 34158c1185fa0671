"""League of Legends: the CSV files of Kaggle's "League of Legends Ranked Matches"."""

from pydantic import Field

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import GameConfig, SourceOptions
from pvp_pipeline.sources.base import Reading, Request
from pvp_pipeline.sources.published import readable, select_columns, unpacked
from pvp_pipeline.store.database import define

_COLUMNS = {
    "matches": ("id", "gameid", "platformid", "duration", "creation", "version"),
    "participants": ("id", "matchid", "player", "championid"),
    "stats": ("id", "win"),
    "champs": ("id", "name"),
}
_OPTIONAL = {"roles": ("id", "role", "position"), "bans": ("matchid", "championid", "banturn")}
_CREDIT = 'Match data from the Kaggle dataset "League of Legends Ranked Matches".'


class LolOptions(SourceOptions):
    table = "lol"

    min_duration_seconds: int = Field(default=0, ge=0)


def settings(config: GameConfig, batch_id: str) -> object:
    return LolOptions.of(config).model_dump()


def read(request: Request) -> Reading:
    db, files = request.db, unpacked(request)
    db.execute(
        "CREATE TABLE lol_filters AS SELECT ?::BIGINT AS min_duration_seconds",
        [LolOptions.of(request.config).min_duration_seconds],
    )
    for table, columns in (_COLUMNS | _OPTIONAL).items():
        parts = [query for path in files if (query := select_columns(path, columns))]
        if not parts and table in _OPTIONAL:
            parts = [f"SELECT {', '.join(f'NULL::VARCHAR AS {c}' for c in columns)} WHERE false"]
        elif not parts:
            raise PvpError(
                f"{request.origin} has no {table} file, with the columns {', '.join(columns)}. "
                "Give the dataset's zip file, or matches.csv, participants.csv, stats1.csv, "
                "stats2.csv and champs.csv together."
            )
        with readable(f"{request.origin}: the {table} file", "CSV"):
            db.execute(f"CREATE TABLE lol_{table} AS {' UNION ALL '.join(parts)}")
    define(db, "stg_lol")
    db.execute("CREATE VIEW source_rows AS FROM stg_lol")
    return Reading(credit=_CREDIT)
