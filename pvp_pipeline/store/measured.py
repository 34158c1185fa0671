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

    def strengths(self, *, as_played: bool) -> pd.DataFrame:
        """As `change_table` takes them. Whole compositions have no figures as played."""
        own = "as_played_" if as_played and self.has_players else ""
        return self.db.sql(f"""
            SELECT 'element' AS kind, '' AS context, element AS name, element_group AS pool,
                {own}log_effect AS value, {own}log_error AS error, picks AS games, measured,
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
