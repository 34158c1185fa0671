"""Age of Empires II: one week of aoestats.io, a Parquet file of matches and one of players."""

from pathlib import Path

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import GameConfig
from pvp_pipeline.sources.aoestats.options import AoestatsOptions
from pvp_pipeline.sources.base import Reading, Request
from pvp_pipeline.sources.published import readable
from pvp_pipeline.store.database import Database, define, parquet

# The batch option that lists patches of which this week holds only the end or the start.
UNWANTED = "unwanted_patches"

_COLUMNS = {
    "matches": {"game_id", "started_timestamp", "leaderboard", "num_players", "patch", "map"},
    "players": {"game_id", "team", "winner", "civ", "old_rating", "profile_id"},
}
_CREDIT = (
    "Match data from aoestats.io. Age of Empires II is Microsoft's, and is used under its Game "
    "Content Usage Rules."
)


def kind_of(db: Database, path: Path, origin: str) -> str:
    """`matches` or `players`, by the file's columns."""
    with readable(origin, "an aoestats Parquet file"):
        found = set(db.sql(f"FROM {parquet([path])}").columns)
    kind = min(_COLUMNS, key=lambda each: len(_COLUMNS[each] - found))
    if missing := _COLUMNS[kind] - found:
        raise PvpError(
            f"{origin} is not an aoestats {kind} file: it lacks {', '.join(sorted(missing))}."
        )
    return kind


def settings(config: GameConfig, batch_id: str) -> object:
    return AoestatsOptions.of(config).model_dump(include={"min_elo", "max_elo", "maps"})


def read(request: Request) -> Reading:
    db, options = request.db, AoestatsOptions.of(request.config)
    files = {kind_of(db, path, request.origin): path for path in request.files}
    if files.keys() != _COLUMNS.keys():
        raise PvpError(f"{request.origin}: a week needs one file of matches and one of players.")
    maps = ["_".join(name.lower().split()) for name in options.maps]
    db.execute(
        "CREATE TABLE aoestats_filters AS SELECT ?::INTEGER AS min_elo, ?::INTEGER AS max_elo, "
        "?::VARCHAR[] AS maps, ?::VARCHAR[] AS unwanted_patches",
        [options.min_elo, options.max_elo, maps, request.options.get(UNWANTED, "").split()],
    )
    with readable(request.origin, "an aoestats week"):
        for kind, path in files.items():
            db.execute(f"CREATE VIEW aoestats_{kind} AS FROM {parquet([path])}")
        define(db, "stg_aoestats", as_table=True)
    db.execute("CREATE VIEW source_rows AS FROM stg_aoestats")
    return Reading(credit=_CREDIT, notices=_filters_in_words(options))


def _filters_in_words(options: AoestatsOptions) -> tuple[str, ...]:
    filters = [
        f"mean Elo {bound} {elo}"
        for bound, elo in (("at least", options.min_elo), ("at most", options.max_elo))
        if elo is not None
    ]
    if options.maps:
        filters.append(f"the maps {', '.join(options.maps)}")
    return (f"Only some matches are counted: {'; '.join(filters)}.",) if filters else ()
