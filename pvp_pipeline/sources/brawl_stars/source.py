"""The two Brawl Stars games, as the registry sees them."""

from datetime import date

from pvp_pipeline.sources.base import Delivery, Import, Incoming, Source
from pvp_pipeline.sources.brawl_stars.pairs import read_pairs
from pvp_pipeline.sources.brawl_stars.read import BrawlStarsOptions, read, settings
from pvp_pipeline.sources.kaggle.fetch import kaggle_feed
from pvp_pipeline.sources.kaggle.options import KaggleOptions
from pvp_pipeline.store.atomic import checksum

# Some of the balance changes of 2023. It is copied to a new game's `game.toml`, to be edited.
_CALENDAR = {
    "before-2023-04-25": date(2017, 1, 1),
    "2023-04-25": date(2023, 4, 25),
    "2023-09-05": date(2023, 9, 5),
    "2023-10-24": date(2023, 10, 24),
    "2023-12-18": date(2023, 12, 18),
}
_DATASET = "robguilarr/brawl-stars-logs-and-metadata-2023"
_READERS = {"brawl_stars": read, "brawl_stars_pairs": read_pairs}


def _source(name: str) -> Source:
    def saved(given: Import) -> Delivery:
        flags = {"patch": given.flags.patch, "player": given.flags.player}
        options = {flag: value for flag, value in flags.items() if value is not None}
        return Delivery(
            [Incoming(checksum(f)[:12], name, f.name, [f], options) for f in given.files]
        )

    return Source(
        name,
        f"stg_{name}",
        _READERS[name],
        settings,
        options=(BrawlStarsOptions, KaggleOptions),
        game=name,
        calendar=_CALENDAR,
        feed=kaggle_feed(name, _DATASET, tuple(_READERS)),
        saved=saved,
        flags=("patch", "calendar", "player"),
    )


SOURCES = tuple(map(_source, _READERS))
