"""The figures that the rules look at, from a patch's stored tables."""

from dataclasses import dataclass, field

import duckdb
import pandas as pd

from pvp_pipeline.alarms.practice import caveats
from pvp_pipeline.alarms.rules import Rules
from pvp_pipeline.balance.significance import Z95
from pvp_pipeline.errors import PvpError
from pvp_pipeline.store.database import attach, connect_briefly, row
from pvp_pipeline.store.partition import Partition

_PICKS = "SELECT element, log_effect AS value, log_error AS error, pick_rate, measured"
_SLICES = f"""
    SELECT kind, slice, element, games, measured, log_odds(edge) AS value,
        (log_odds(high) - log_odds(low)) / {2 * Z95} AS error
    FROM slice_effects"""
_RATINGS = """
    SELECT composition, ln(rating) AS value, log_error AS error
    FROM ratings WHERE pool = 0 AND measured"""
# An interval's end can round to a certain win or loss.
_LOG_ODDS = "CREATE MACRO log_odds(edge) AS ln((0.5 + 1e-12 + edge) / (0.5 + 1e-12 - edge))"


@dataclass(frozen=True)
class Figures:
    """Each `value` and `error` is in log odds. `ratings` are those that the report's Top-D counts.
    `slices` is empty where a game has no brackets or contexts. `caveats` has a clause, often empty,
    for each pick whose edge is a practised player's."""

    games: int
    too_small: bool
    picks: pd.DataFrame
    ratings: pd.DataFrame
    slices: pd.DataFrame = field(default_factory=pd.DataFrame)
    remainders: frozenset[str] = frozenset()
    caveats: dict[str, str] = field(default_factory=dict)


def read_figures(partition: Partition, rules: Rules) -> Figures:
    """Of the partition's current build, which must have been measured."""
    try:
        return _read(partition, rules)
    except duckdb.Error:
        advice = f"Run `pvp refresh {partition.game.key}`."
        raise PvpError(f"The results of {partition.key} cannot be read. {advice}") from None


def _read(partition: Partition, rules: Rules) -> Figures:
    build = partition.build
    with partition.game.home.scratch() as scratch, connect_briefly(scratch) as db:
        for name in ("patches", "element_effects", "ratings"):
            attach(db, name, build.table(name))
        slices = pd.DataFrame()
        if build.table("slice_effects").exists():
            attach(db, "slice_effects", build.table("slice_effects"))
            slices = db.execute(_LOG_ODDS).execute(_SLICES).df()
        clauses = {}
        if build.table("pick_mastery").exists():
            for name in ("pick_mastery", "mastery_curves"):
                attach(db, name, build.table(name))
            clauses = caveats(db)
        games, too_small = row(db, "SELECT games, too_small FROM patches")
        picks = db.execute(f"{_PICKS} FROM element_effects").df()
        # A team game may have millions, which only this rule needs.
        ratings = (
            db.execute(_RATINGS).df() if rules.least_top_d(picks.pick_rate.sum()) else picks[:0]
        )
    return Figures(
        games, too_small, picks, ratings, slices, frozenset(partition.remainders), clauses
    )
