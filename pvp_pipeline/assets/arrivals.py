"""What a source asset reports: the files that arrived since it last did, and the rows left out."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import dagster as dg

from pvp_pipeline.assets.metadata import table
from pvp_pipeline.sources.base import Source
from pvp_pipeline.sources.registry import sources_of, watched_by
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.partition import Partition
from pvp_pipeline.store.records import Batch, Record


class _Reported(Record):
    """The staged fingerprints that Dagster's history already tells of, and by id the games and
    the rows left out of batches that may yet grow."""

    batches: frozenset[str] = frozenset()
    counts: dict[str, tuple[int, dict[str, int]]] = {}  # noqa: RUF012 (pydantic copies defaults)


def _record_path(game: Game, source: Source) -> Path:
    return game.home.dagster / "history" / "arrivals" / game.key / f"{source.name}.json"


def arrived(game: Game, source: Source) -> list[Batch]:
    reported = (_Reported.read(_record_path(game, source)) or _Reported()).batches
    own = [batch for batch in game.batches if batch.source == source.name]
    return [batch for batch in own if batch.staged.fingerprint not in reported]


def take_arrivals(source: Source, games: Sequence[Game]) -> dict[str, object]:
    """The metadata of a source's materialization. Each file is reported once."""
    new = [(game, batch) for game in games for batch in arrived(game, source)]
    left_out = sum((Counter(batch.staged.left_out) for _, batch in new), Counter[str]())
    new_games = sum(_games_in(batch) for _, batch in new)
    for game in games:
        reported = _Reported.read(_record_path(game, source)) or _Reported()
        growing = [b for b in game.batches if source.watch and b.source == source.name]
        same = {batch.id for batch in growing if batch.staged.fingerprint in reported.batches}
        for batch_id in reported.counts.keys() - same:
            new_games -= reported.counts[batch_id][0]
            left_out -= Counter(reported.counts[batch_id][1])
        staged = frozenset(batch.staged.fingerprint for batch in game.batches)
        counts = {batch.id: (_games_in(batch), batch.staged.left_out) for batch in growing}
        _Reported(batches=staged, counts=counts).write(_record_path(game, source))
    return {
        "new_files": len(new),
        "new_games": max(new_games, 0),
        "rows_left_out": left_out.total(),
        "arrived": table([_described(game, batch) for game, batch in new]),
        "left_out": table([{"reason": why, "rows": rows} for why, rows in left_out.most_common()]),
        "held": table([_holding(game) for game in games]),
    }


def record_arrivals(instance: dg.DagsterInstance, game: Game) -> None:
    """For files that came in outside a source asset's own run."""
    for source in sources_of(game):
        if arrived(game, source):
            metadata = take_arrivals(source, [game])
            event = dg.AssetMaterialization(source.model, metadata=metadata)  # type: ignore[arg-type]
            instance.report_runless_asset_event(event)


def _games_in(batch: Batch) -> int:
    return sum(patch.games for patch in batch.staged.patches.values())


def _described(game: Game, batch: Batch) -> dict[str, object]:
    return {
        "game": game.key,
        "origin": batch.origin,
        "games": _games_in(batch),
        "patches": ", ".join(batch.staged.patches),
        "notes": " ".join(batch.staged.notices),
    }


def _holding(game: Game) -> dict[str, object]:
    latest = Partition.of_game(game)[-1:]
    return {
        "game": game.key,
        "fetched": game.config.fetch.enabled or bool(watched_by(game)),
        "patches": len(game.patches),
        "patches_not_fetched": len(game.unfetched),
        "newest_match": latest[0].last_played if latest else None,
    }
