"""The best and worst answers to a composition, or to the field as it was played."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import expit

from pvp_pipeline.balance.significance import Z95
from pvp_pipeline.findings.spelling import matched
from pvp_pipeline.models.counters.table import win_value
from pvp_pipeline.models.games.compositions import Compositions, Vocabulary, team_name
from pvp_pipeline.models.predictor import Predictor

if TYPE_CHECKING:
    from pvp_pipeline.report.names import DisplayNames
    from pvp_pipeline.store.database import Database

TABLES = (
    "ratings",
    "matchups",
    "pools",
    "patches",
    "element_pairs",
    "element_effects",
    "encodings",
)
_MOST_CANDIDATES, _MOST_MATCHUPS = 200_000, 3
# With how far each log rating may be below and above its estimate, since intervals can be lopsided.
_RATINGS = "(SELECT *, ln(rating / low) AS below, ln(high / rating) AS above FROM ratings)"


@dataclass(frozen=True)
class Answers:
    """`rows` are best first, with `name`, `win`, `low`, `high` and `games`."""

    opponent: str
    rows: pd.DataFrame
    notes: list[str]


class Adviser:
    """Answers from one patch's models. `db` holds its `TABLES`."""

    def __init__(self, db: "Database", predictor: Predictor, names: "DisplayNames") -> None:
        self._db, self._predictor, self._names = db, predictor, names
        (self._patch,) = self._records("FROM patches")

    def _records(self, query: str, *parameters: object) -> list[dict]:
        return self._db.execute(query, parameters).df().to_dict("records")

    def answers(self, name: str | None, context: str | None) -> Answers:
        pools = self._pools(context)
        if name is None:
            return self._to_the_field(pools[0])
        picks = self._picks(name)
        if len(picks) == 1 and self._patch["team_size"] > 1 and not self._played(picks, pools):
            return self._to_an_element(picks[0])
        return self._to_a_composition(picks, pools)

    def _pools(self, context: str | None) -> list[dict]:
        pools = self._records("FROM pools ORDER BY pool")
        spellings = {
            s: p["context"]
            for p in pools
            for s in (p["context"], self._names.context(p["context"]))
        }
        chosen = pools[0]["context"] if context is None else matched(context, spellings, "context")
        return [pool for pool in pools if pool["context"] == chosen]

    def _picks(self, name: str) -> list[str]:
        elements = self._predictor.rating.vocabulary.elements
        spellings = {s: e for e in elements for s in (self._names.element(e), e)}
        whole = self._patch["team_size"] == 1 or name.casefold() in map(str.casefold, spellings)
        return sorted(matched(p, spellings, "pick") for p in ([name] if whole else name.split("+")))

    def _played(self, picks: list[str], pools: list[dict]) -> dict | None:
        query = f"FROM {_RATINGS} WHERE composition = ? AND context = ?"
        return next(iter(self._records(query, team_name(picks), pools[0]["context"])), None)

    def _notes(self, pool: dict, rows: pd.DataFrame) -> list[str]:
        notes = [f"Context: {self._names.context(pool['context'])}."] if pool["context"] else []
        if self._patch["supported_m"] == 1:
            singles = self._records("FROM element_pairs WHERE kind = 'counter' LIMIT 1")
            which = "between categories" if singles else "at this sample size"
            notes.append(f"The data show no counters {which}, so strength alone decides.")
        if len(rows) and not (self._parted(pool) and (rows["low"] > 0.5).any()):
            notes.append("None clearly wins more often than it loses, so these are best estimates.")
        return notes

    def _single_matchups(self, pick: str) -> list[str]:
        """Those that stand out from chance, which the model's figures may leave out."""
        query = "FROM element_pairs WHERE kind = 'counter' AND ? IN (element_a, element_b)"
        name = self._names.element
        return [
            f"Beyond strength, their own games give {name(row['element_a'])} "
            f"{100 * row['low']:+.1f} points or more over {name(row['element_b'])}."
            for row in self._records(f"{query} ORDER BY low DESC LIMIT {_MOST_MATCHUPS}", pick)
        ]

    def _parted(self, pool: dict) -> bool:
        """Whether the games tell any two apart. One interval of many can clear even by luck."""
        if "viable" not in pool:  # built by an earlier release
            return not self._patch["too_small"]
        return (
            self._patch["supported_m"] > 1
            or pool["viable"] < pool["measured"]
            or bool(
                self._records("FROM ratings WHERE pool = ? AND tier = 'A' LIMIT 1", pool["pool"])
            )
        )

    def _to_the_field(self, pool: dict) -> Answers:
        rows = self._db.execute(
            f"""
            SELECT composition AS name, win_value_against_field AS win, games,
                win - below * win * (1 - win) AS low, win + above * win * (1 - win) AS high
            FROM {_RATINGS} WHERE pool = ? AND measured ORDER BY win DESC, composition_id
            """,
            [pool["pool"]],
        ).df()
        return Answers("the field as played", rows, self._notes(pool, rows))

    def _to_an_element(self, element: str) -> Answers:
        # A patch built before there were estimates for every pair has only those that stand out.
        every_pair = bool(self._records("FROM duckdb_views() WHERE view_name = 'pick_pairs'"))
        table = "pick_pairs" if every_pair else "(SELECT *, true AS clear FROM element_pairs)"
        rows = self._db.execute(
            f"""
            WITH pairs AS (
                SELECT if(element_b = $1, element_a, element_b) AS name, games, clear,
                    if(element_b = $1, edge, -edge) AS edge, (high - low) / 2 AS margin
                FROM {table} WHERE kind = 'counter' AND $1 IN (element_a, element_b) AND games > 0
            )
            SELECT name, 0.5 + edge AS win, win - margin AS low, win + margin AS high, games, clear
            FROM pairs ORDER BY win DESC, name
            """,
            [element],
        ).df()
        notes = ["What each pick gains against it, between teams that are otherwise even."]
        if clear := [
            self._names.element(name) for name in rows["name"][rows["clear"] & (rows["win"] > 0.5)]
        ]:
            notes.append(f"Beyond chance: {', '.join(clear)}.")
        else:
            notes.append("None stands out from chance, so these are best estimates.")
        return Answers(self._names.element(element), rows, notes)

    def _to_a_composition(self, picks: list[str], pools: list[dict]) -> Answers:
        seen = self._played(picks, pools)
        pool = next((p for p in pools if seen and p["pool"] == seen["pool"]), pools[0])
        own_id = seen["composition_id"] if seen else -1
        rows = self._db.execute(
            f"""
            WITH met AS (
                SELECT composition_a_id + composition_b_id - $1 AS composition_id, games
                FROM matchups WHERE $1 IN (composition_a_id, composition_b_id)
            )
            SELECT composition_id, composition AS name, below, above,
                coalesce(met.games, 0) AS games
            FROM {_RATINGS} LEFT JOIN met USING (composition_id)
            WHERE pool = $2 AND measured AND composition_id <> $1
            ORDER BY rating DESC, composition_id LIMIT {_MOST_CANDIDATES}
            """,
            [own_id, pool["pool"]],
        ).df()
        sides = self._encoded(rows, picks, pool["context"])
        a, b = np.arange(len(rows)), np.full(len(rows), len(rows))
        rows["win"] = self._predictor(sides, a, b)
        log_rating = self._predictor.rating.log_rating(sides)
        rated = expit(log_rating[a] - log_rating[b])
        cell = 0.0
        if table := self._predictor.table:
            categories = table.placer(sides)
            cell = Z95 * np.pad(table.error, (0, 1))[categories[a], categories[b]]
        # The answer is at its worst where it is below its estimate and the opponent is above.
        for end, ours, theirs in (("low", "below", "above"), ("high", "above", "below")):
            margin = np.hypot(rows[ours], seen[theirs] if seen else rows[theirs].median())
            margin = np.hypot(rated * (1 - rated) * margin, cell)
            rows[end] = win_value(rows["win"], -margin if end == "low" else margin)
        notes = self._notes(pool, rows)
        if self._patch["team_size"] == 1 and self._patch["supported_m"] == 1:
            notes += self._single_matchups(picks[0])
        notes += ["It was never played here; this is the model's estimate."] * (not seen)
        rows = rows.sort_values("win", ascending=False, kind="stable")
        return Answers(self._names.composition(team_name(picks)), rows, notes)

    def _encoded(self, rows: pd.DataFrame, picks: list[str], context: str) -> Compositions:
        """The candidates in `rows`, and last the opponent."""
        vocabulary: Vocabulary = self._predictor.rating.vocabulary
        self._db.register("candidates", rows[["composition_id"]].assign(place=np.arange(len(rows))))
        found = self._db.sql("FROM candidates JOIN encodings USING (composition_id)").df()
        members = np.full((len(rows) + 1, max(self._patch["team_size"], len(picks))), -1, np.int32)
        members[found["place"], found["slot"]] = found["element_id"]
        members[-1, : len(picks)] = sorted(map(vocabulary.elements.index, picks))
        contexts = [vocabulary.context_name(n) for n in range(len(vocabulary.contexts))]
        return Compositions(vocabulary, members, np.full(len(members), contexts.index(context)))
