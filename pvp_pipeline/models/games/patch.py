"""Everything that the models are given about one patch."""

from dataclasses import dataclass

from pvp_pipeline.models.games.compositions import Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.games.seats import SeatedGames


@dataclass(frozen=True)
class Patch:
    """One patch's counted games. `remainders` name elements that stand for several others."""

    compositions: Compositions
    matchups: Matchups
    seated: SeatedGames | None = None
    remainders: tuple[str, ...] = ()
