"""The nightly refresh: one run per game, so one failing source stops no other."""

from collections.abc import Iterator

import dagster as dg
from pydantic import Field

from pvp_pipeline.assets.metadata import table
from pvp_pipeline.assets.partitions import register_partitions
from pvp_pipeline.assets.runs import GAME_TAG
from pvp_pipeline.resources.clients import client_resources
from pvp_pipeline.resources.home import HomeResource
from pvp_pipeline.sources.base import Wanted
from pvp_pipeline.sources.built_in import existing
from pvp_pipeline.sources.fetching import feed_of, fetch
from pvp_pipeline.sources.ingest import ingest
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.partition import Partition

NIGHTLY = "0 3 * * *"


class RefreshConfig(dg.Config):
    game: str
    patches: list[str] = Field(
        default=[], description="aoe2: fetch these in place of the latest patches."
    )
    all_patches: bool = Field(
        default=False, description="aoe2: fetch the whole archive, several GB."
    )

    def run_config(self) -> dict[str, object]:
        return {"ops": {discover.name: {"config": self.model_dump()}}}


@dg.op(required_resource_keys={"home", *client_resources()})
def discover(context: dg.OpExecutionContext, config: RefreshConfig) -> None:
    """Fetch what is new if the game is on, read edited settings, and register new patches."""
    folder = context.resources.home.open()
    with folder.lock(f"fetch-{Game.named(folder, config.game).key}"):
        before = existing(folder, config.game)
        held = {batch.raw.fingerprint for batch in before.batches}
        if feed := feed_of(before):
            client = getattr(context.resources, feed.resource).configured_by(before.config.fetch)
            game = fetch(before, client, Wanted(config.patches, config.all_patches))
        else:
            game = ingest(before, thorough=True)
    register_partitions(context.instance, game)
    new = [batch for batch in game.batches if batch.raw.fingerprint not in held]
    notes = [{"origin": batch.origin, "notes": " ".join(batch.staged.notices)} for batch in new]
    context.add_output_metadata({"new": table(notes), "patches": len(game.patches)})
    if game.patches and (latest := Partition.chosen(game, None)).last_played:
        context.add_output_metadata({"newest_match": str(latest.last_played)})
        if latest.stale:
            context.log.warning(f"The newest match of {game.key} is old: {latest.last_played}.")


@dg.job(description="New data and patches for one game. The sensor then builds their reports.")
def refresh_game() -> None:
    discover()


def nightly_refresh(cron_schedule: str) -> dg.ScheduleDefinition:
    @dg.schedule(
        name="nightly_refresh",
        job=refresh_game,
        cron_schedule=cron_schedule,
        execution_timezone="UTC",
        default_status=dg.DefaultScheduleStatus.RUNNING,
    )
    def schedule(home: HomeResource) -> Iterator[dg.RunRequest]:
        """One run for each game in the home folder. Only games that are on reach the network."""
        for game in Game.all(home.open()):
            config = RefreshConfig(game=game.key).run_config()
            yield dg.RunRequest(game.key, config, {GAME_TAG: game.key})

    return schedule
