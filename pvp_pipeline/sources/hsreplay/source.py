"""HSReplay, as the registry sees it."""

from pvp_pipeline.sources.base import Feed, Source
from pvp_pipeline.sources.hsreplay.client import HsreplayClient
from pvp_pipeline.sources.hsreplay.fetch import SOURCE, fetch, saved_snapshots
from pvp_pipeline.sources.hsreplay.options import HsreplayOptions, turning_on
from pvp_pipeline.sources.hsreplay.read import read, settings

SOURCES = (
    Source(
        SOURCE,
        "stg_hsreplay",
        read,
        settings,
        options=(HsreplayOptions,),
        game="hearthstone",
        feed=Feed("hsreplay", HsreplayClient, fetch, turning_on=turning_on),
        saved=saved_snapshots,
        flags=("patch", "calendar", "archetypes", "replace"),
    ),
)
