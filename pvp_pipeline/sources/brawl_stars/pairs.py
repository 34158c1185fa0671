"""The paper's two-brawler variant of Brawl Stars: each battle as nine games between pairs."""

from pvp_pipeline.sources.base import Reading, Request
from pvp_pipeline.sources.brawl_stars.read import CREDIT, define_battles
from pvp_pipeline.store.database import define

_NINE_GAMES = (
    "Each battle counts as nine games, one for each two brawlers against each two. The nine share "
    "a result, so the evidence is less than the number of games suggests."
)


def read_pairs(request: Request) -> Reading:
    define_battles(request)
    define(request.db, "stg_brawl_stars_pairs")
    request.db.execute("CREATE VIEW source_rows AS FROM stg_brawl_stars_pairs")
    return Reading(credit=CREDIT, notices=(_NINE_GAMES,))
