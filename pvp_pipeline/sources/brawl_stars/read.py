"""Brawl Stars: 3v3 battles, from the Kaggle dataset's CSV file or the API's battle logs."""

from pathlib import Path

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import GameConfig, SourceOptions
from pvp_pipeline.sources.base import Reading, Request
from pvp_pipeline.sources.calendar import install_calendar
from pvp_pipeline.sources.published import beginning, readable, select_columns, unpacked
from pvp_pipeline.store.database import define, file_literal, literal, scalar

CREDIT = "Battle logs from Supercell's Brawl Stars API. Supercell does not endorse this report."

_CSV_COLUMNS = (
    "battletime",
    "player_id",
    "event_map",
    "battle_mode",
    "battle_type",
    "battle_result",
    "battle_teams",
)
_LARGEST_JSON_BYTES = 2**26


class BrawlStarsOptions(SourceOptions):
    """Without `modes`, every 3v3 mode counts."""

    table = "brawl_stars"

    modes: tuple[str, ...] = ()
    friendly: bool = False


def settings(config: GameConfig, batch_id: str) -> object:
    return BrawlStarsOptions.of(config).model_dump(), config.calendar


def read(request: Request) -> Reading:
    define_battles(request)
    request.db.execute("CREATE VIEW source_rows AS FROM stg_brawl_stars")
    return Reading(credit=CREDIT)


def define_battles(request: Request) -> None:
    """Define `stg_brawl_stars`. The batch options `patch` and `player` apply to every battle."""
    db, options, files = request.db, BrawlStarsOptions.of(request.config), unpacked(request)
    if "patch" in request.options:
        db.execute(f"CREATE MACRO patch_on(t) AS {literal(request.options['patch'])}")
    else:
        install_calendar(db, request.config.calendar)
    db.execute(
        "CREATE TABLE brawl_stars_filters AS "
        "SELECT ?::VARCHAR[] AS modes, ?::BOOLEAN AS friendly, ?::VARCHAR AS given_player",
        [[mode.lower() for mode in options.modes], options.friendly, request.options.get("player")],
    )
    tables = [query for path in files if (query := select_columns(path, _CSV_COLUMNS))]
    no_rows = f"SELECT {', '.join(f'NULL::VARCHAR AS {c}' for c in _CSV_COLUMNS)} WHERE false"
    # An archive with the CSV file may hold other JSON, such as the dataset's description.
    documents = [] if tables else [_documents(path) for path in files if _is_json(path)]
    no_documents = "SELECT NULL::VARCHAR AS file, NULL::JSON AS document WHERE false"
    with readable(request.origin, "Brawl Stars battle logs"):
        db.execute(f"CREATE VIEW brawl_stars_csv AS {' UNION ALL '.join([no_rows, *tables])}")
        db.execute(
            f"CREATE VIEW brawl_stars_json AS {' UNION ALL '.join([no_documents, *documents])}"
        )
        define(db, "stg_battle_logs", as_table=True)
    if not scalar(db, "SELECT count(played_at) FROM stg_battle_logs"):
        raise PvpError(
            f"{request.origin} holds no Brawl Stars battles. Expected the API's battle log JSON, "
            f"or a CSV file with the columns {', '.join(_CSV_COLUMNS)}."
        )
    define(db, "stg_brawl_stars")


def _is_json(path: Path) -> bool:
    return beginning(path).lstrip()[:1] in (b"{", b"[")


def _documents(path: Path) -> str:
    return (
        f"SELECT {literal(path.name)}, json FROM read_json_objects({file_literal(path)}, "
        f"format = 'auto', compression = 'none', maximum_object_size = {_LARGEST_JSON_BYTES})"
    )
