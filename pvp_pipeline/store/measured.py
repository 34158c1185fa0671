"""Read a finished build, which may be an earlier patch's and from an earlier release."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, holm
from pvp_pipeline.models.field import Rated
from pvp_pipeline.models.players.adjustment import Adjustment
from pvp_pipeline.models.rating.model import LEAST_GAMES_TO_TEST, NO_EVIDENCE, Rating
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
        """The table `element_effects`, with the columns that an earlier release lacks."""
        effects = self.db.sql(f"FROM {self._table('element_effects')}").df()
        if "own_log_effect" not in effects:
            # Releases before 0.4.0 hardly shrank, and gave a pick that met no other no error.
            for own in ("", "as_played_") if "as_played_log_effect" in effects else ("",):
                error = effects[f"{own}log_error"]
                effects[f"{own}own_log_effect"] = effects[f"{own}log_effect"]
                effects[f"{own}own_log_error"] = error.where(error > 0, NO_EVIDENCE)
            readings = (effects[name].to_numpy() for name in ("own_log_effect", "own_log_error"))
            effects["clear"] = holm(*readings) < FALSE_ALARM_RATE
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
        found = pd.DataFrame(elements)
        if as_played or self.facts["team_size"] == self.facts["contexts"] == 1:
            return found
        whole = self.own_ratings(f"games >= {self.facts['min_games']}")
        whole = whole.assign(kind="composition", name=whole["composition"], measured=True)
        return pd.concat([found, whole[list(found)]], ignore_index=True) if len(whole) else found

    def own_ratings(self, condition: str) -> pd.DataFrame:
        """The compositions that meet an SQL condition, each with its `number`, and its log rating's
        `value` and `error` once the shrinking of its elements is undone."""
        found = self.db.sql(f"""
            SELECT context, composition, pool, games, pick_rate, composition_id AS number,
                ln(rating) AS value, log_error AS error
            FROM {self._table("ratings")} WHERE {condition}
        """).df()
        if not len(found):
            return found
        compositions = stored_compositions(self.db, self.build)
        counts = compositions.counts[found["number"].to_numpy()]
        own = self.effects.set_index("element").loc[list(compositions.vocabulary.elements)]
        shift = (own["own_log_effect"] - own["log_effect"]).to_numpy()
        added = np.maximum(own["own_log_error"] ** 2 - own["log_error"] ** 2, 0).to_numpy()
        return found.assign(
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
