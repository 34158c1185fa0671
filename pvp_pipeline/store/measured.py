"""Read a finished build, which may be an earlier patch's and from an earlier release."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from pvp_pipeline.models.field import Rated
from pvp_pipeline.models.players.adjustment import Adjustment
from pvp_pipeline.models.rating.model import Rating
from pvp_pipeline.store.database import Database, parquet, records, scalar
from pvp_pipeline.store.partition import Build
from pvp_pipeline.store.stored_arrays import stored_compositions, stored_matchups
from pvp_pipeline.store.stored_models import PLAYERS, RATING, stored_model

# A judgement: practice counts by its logarithm, so this much more moves an edge by little.
_LIKE_PRACTICE = 1.5


@dataclass(frozen=True)
class EdgeKind:
    """Whose edges a patch gives. `practised_games` is 0 where they are over all players, and
    `takes_learning` is whether any pick is hard to learn or still being learnt."""

    adjusted: bool
    practised_games: int
    takes_learning: bool

    def agrees_with(self, other: "EdgeKind") -> bool:
        """Whether an unchanged game has the same edges in both, so that they can be compared."""
        if self.adjusted != other.adjusted:
            return False
        fewer, more = sorted((self.practised_games, other.practised_games))
        return more <= _LIKE_PRACTICE * fewer or not (self.takes_learning or other.takes_learning)


def edge_kind(db: Database, build: Build | None = None) -> EdgeKind:
    """Of a build, or else of the tables that `db` has open."""
    patches, mastery = (
        parquet([build.table(name)]) if build else name for name in ("patches", "pick_mastery")
    )
    (facts,) = records(db, f"FROM {patches}")
    practised_games = facts.get("practised_games") or 0
    flagged = f"SELECT count(*) FROM {mastery} WHERE hard_to_learn OR being_learnt"
    return EdgeKind(
        facts.get("basis") in ("adjusted", "inseparable"),
        practised_games,
        bool(practised_games and scalar(db, flagged)),
    )


@dataclass(frozen=True)
class Measured:
    db: Database
    patch: str
    build: Build

    def _table(self, name: str) -> str:
        return parquet([self.build.table(name)])

    @cached_property
    def facts(self) -> dict[str, Any]:
        return records(self.db, f"FROM {self._table('patches')}")[0]

    @cached_property
    def effects(self) -> pd.DataFrame:
        effects = self.db.sql(f"FROM {self._table('element_effects')}").df()
        return effects.assign(pick_spread=self.facts.get("pick_spread"))

    @cached_property
    def kind(self) -> EdgeKind:
        return edge_kind(self.db, self.build)

    @property
    def has_players(self) -> bool:
        return self.build.model(PLAYERS).exists()

    @property
    def separable(self) -> bool:
        return self.facts.get("basis") != "inseparable"

    @property
    def depends_on_field(self) -> bool:
        """Always with one pick a side; for teams, where anything beyond single picks was found."""
        facts = self.facts
        if (
            facts["team_size"] == 1
            or facts["supported_m"] > 1
            or facts["rating_terms"] != "element"
        ):
            return True
        return bool(scalar(self.db, f"SELECT count(*) FROM {self._table('element_pairs')}"))

    def strengths(self, *, as_played: bool, cautious: bool) -> pd.DataFrame:
        """As `change_table` takes them. Whole compositions have no figures as played. With
        `cautious`, an error is never under that of the patch's own edge."""
        own = "as_played_" if as_played and self.has_players else ""
        error = f"greatest({own}log_error, log_error)" if cautious else f"{own}log_error"
        return self.db.sql(f"""
            SELECT 'element' AS kind, '' AS context, element AS name, element_group AS pool,
                {own}log_effect AS value, {error} AS error, picks AS games, measured,
                -1 AS number
            FROM {self._table("element_effects")}
            UNION ALL
            SELECT 'composition', context, composition, pool, ln(rating), log_error, r.games, true,
                composition_id
            FROM {self._table("ratings")} AS r, {self._table("patches")} AS p
            WHERE NOT {as_played} AND r.games >= p.min_games AND (p.team_size > 1 OR p.contexts > 1)
        """).df()

    def rated(self, *, as_played: bool) -> Rated:
        rating = stored_model(self.build, Rating, RATING)
        if self.has_players and not as_played:
            rows = stored_model(self.build, Adjustment, PLAYERS).matchups
        else:
            rows = stored_matchups(self.db, self.build, sided=True)
            rating = replace(rating, elements=rating.as_played or rating.elements)
        return Rated(stored_compositions(self.db, self.build), rows.without_mirrors(), rating)
