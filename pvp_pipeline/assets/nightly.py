"""The nightly refresh: one run per game, so one failing source stops no other."""

from collections.abc import Iterator

import dagster as dg

from pvp_pipeline.assets.jobs import REFRESH_GAME
from pvp_pipeline.assets.runs import GAME_TAG
from pvp_pipeline.assets.sources import RefreshConfig, assets_of
from pvp_pipeline.resources.home import HomeResource
from pvp_pipeline.store.game import Game

NIGHTLY = "0 3 * * *"


def nightly_refresh(cron_schedule: str) -> dg.ScheduleDefinition:
    @dg.schedule(
        name="nightly_refresh",
        job=REFRESH_GAME,
        cron_schedule=cron_schedule,
        execution_timezone="UTC",
        default_status=dg.DefaultScheduleStatus.RUNNING,
    )
    def schedule(home: HomeResource) -> Iterator[dg.RunRequest]:
        """Materializes each game's sources, one run a game. Only games that are on are fetched."""
        for game in Game.all(home.open()):
            config = RefreshConfig(game=game.key).run_config()
            yield dg.RunRequest(
                game.key, config, {GAME_TAG: game.key}, asset_selection=assets_of(game)
            )

    return schedule
