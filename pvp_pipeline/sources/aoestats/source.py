"""aoestats, as the registry sees it."""

from pvp_pipeline.sources.aoestats.client import AoestatsClient
from pvp_pipeline.sources.aoestats.fetch import fetch
from pvp_pipeline.sources.aoestats.options import AoestatsOptions
from pvp_pipeline.sources.aoestats.read import read, settings
from pvp_pipeline.sources.aoestats.saved import saved_weeks
from pvp_pipeline.sources.aoestats.weeks import SOURCE, missing_weeks
from pvp_pipeline.sources.base import Feed, Source

SOURCES = (
    Source(
        SOURCE,
        "stg_aoestats",
        read,
        settings,
        options=(AoestatsOptions,),
        game="aoe2",
        feed=Feed("aoestats", AoestatsClient, fetch, has_archive=True),
        saved=saved_weeks,
        gaps=missing_weeks,
    ),
)
