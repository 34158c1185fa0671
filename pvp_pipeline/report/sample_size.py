"""What a patch's games rule out, and how many more would tell more."""

from math import ceil

from pvp_pipeline.balance.significance import Z95
from pvp_pipeline.report.phrases import Json
from pvp_pipeline.store.database import Database, row

_POINTS = (10, 5, 2)


def sample_size(db: Database, summary: Json) -> Json:
    """The fields of `report.json` that speak of the sample's size."""
    (error,) = row(db, "SELECT median(own_log_error) FROM element_effects")
    # A point is 0.04 in log odds, and errors fall with the root of the games.
    needed = {str(n): ceil(summary["games"] * (Z95 * error / (0.04 * n)) ** 2) for n in _POINTS}
    return {"games_needed": needed}
