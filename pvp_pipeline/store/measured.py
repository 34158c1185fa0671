"""Read a finished build, which may be an earlier patch's and from an earlier release."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pvp_pipeline.models.field import Rated
from pvp_pipeline.models.players.adjustment import Adjustment
from pvp_pipeline.models.rating.model import LEAST_GAMES_TO_TEST, Rating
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
        # Releases before 0.4.0 hardly shrank, and stored no other figures.
        for name in ("log_effect", "log_error", "as_played_log_effect", "as_played_log_error"):
            if name in effects and (own := name.replace("log_", "own_log_")) not in effects:
                effects[own] = effects[name]
        return effects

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
        """As `change_table` takes them, on their own evidence: shrinking, which differs with the
        number of games, would pass for change. Whole compositions have no figures as played. With
        `cautious`, an error is never under that of the patch's own edge."""
        effects, own = self.effects, "as_played_own" if as_played and self.has_players else "own"
        error = effects[f"{own}_log_error"]
        elements = {
            "kind": "element",
            "context": "",
            "name": effects["element"],
            "pool": effects["element_group"],
            "value": effects[f"{own}_log_effect"],
            "error": np.maximum(error, effects["own_log_error"]) if cautious else error,
            "games": effects["picks"],
            "measured": effects["picks"] >= LEAST_GAMES_TO_TEST,
            "number": -1,
        }
        parts = [pd.DataFrame(elements), *(() if as_played else self._compositions())]
        return pd.concat(parts, ignore_index=True)

    def _compositions(self) -> Iterator[pd.DataFrame]:
        """Those with enough games, if any, with the shrinking of their elements undone."""
        found = self.db.sql(f"""
            SELECT 'composition' AS kind, context, composition AS name, pool, ln(rating) AS value,
                log_error AS error, r.games, true AS measured, composition_id AS number
            FROM {self._table("ratings")} AS r, {self._table("patches")} AS p
            WHERE r.games >= p.min_games AND (p.team_size > 1 OR p.contexts > 1)
        """).df()
        if len(found):
            compositions = stored_compositions(self.db, self.build)
            counts = compositions.counts[found["number"].to_numpy()]
            own = self.effects.set_index("element").loc[list(compositions.vocabulary.elements)]
            shift = (own["own_log_effect"] - own["log_effect"]).to_numpy()
            added = np.maximum(own["own_log_error"] ** 2 - own["log_error"] ** 2, 0).to_numpy()
            yield found.assign(
                value=found["value"] + counts @ shift,
                error=np.sqrt(found["error"] ** 2 + counts.multiply(counts) @ added),
            )

    def rated(self, *, as_played: bool) -> Rated:
        rating = stored_model(self.build, Rating, RATING)
        if self.has_players and not as_played:
            rows = stored_model(self.build, Adjustment, PLAYERS).matchups
        else:
            rows = stored_matchups(self.db, self.build, sided=True)
            rating = replace(rating, elements=rating.as_played or rating.elements)
        return Rated(stored_compositions(self.db, self.build), rows.without_mirrors(), rating)
