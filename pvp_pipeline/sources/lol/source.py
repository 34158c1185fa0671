"""League of Legends, as the registry sees it."""

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.base import Delivery, Import, Incoming, Source
from pvp_pipeline.sources.kaggle.fetch import kaggle_feed
from pvp_pipeline.sources.kaggle.options import KaggleOptions
from pvp_pipeline.sources.lol.read import LolOptions, read, settings
from pvp_pipeline.store.atomic import checksum
from pvp_pipeline.store.names import fingerprint

LOL = "lol"


def _saved(given: Import) -> Delivery:
    """League's files number their rows afresh in each export, so an export is one batch."""
    names = [path.name for path in given.files]
    if len(set(names)) < len(names):
        raise PvpError("Some of these files have the same name. Import one export at a time.")
    batch_id = fingerprint(sorted(map(checksum, given.files)))[:12]
    return Delivery([Incoming(batch_id, LOL, ", ".join(names), given.files)])


SOURCES = (
    Source(
        LOL,
        "stg_lol",
        read,
        settings,
        options=(LolOptions, KaggleOptions),
        game=LOL,
        feed=kaggle_feed(LOL, "paololol/league-of-legends-ranked-matches", (LOL,)),
        saved=_saved,
    ),
)
