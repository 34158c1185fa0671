"""The sources, by the name that a batch records."""

from pvp_pipeline.sources import aoestats, brawl_stars, brawl_stars_pairs, hsreplay, lol, synthetic
from pvp_pipeline.sources.base import Source
from pvp_pipeline.sources.files import source as user_file

USER_FILE, SYNTHETIC = "file", "synthetic"
AOESTATS, HSREPLAY, LOL = "aoestats", "hsreplay", "lol"
BRAWL_STARS, BRAWL_STARS_PAIRS = "brawl_stars", "brawl_stars_pairs"

SOURCES: dict[str, Source] = {
    USER_FILE: user_file,
    SYNTHETIC: synthetic,
    AOESTATS: aoestats,
    HSREPLAY: hsreplay,
    LOL: lol,
    BRAWL_STARS: brawl_stars,
    BRAWL_STARS_PAIRS: brawl_stars_pairs,
}
