"""The figures that the rules look at, from a patch's stored tables."""

from dataclasses import dataclass, field

import duckdb
import numpy as np
import pandas as pd

from pvp_pipeline.alarms.practice import caveats
from pvp_pipeline.alarms.rules import Rules
from pvp_pipeline.balance.significance import Z95
from pvp_pipeline.errors import PvpError
from pvp_pipeline.store.database import Database, attach, connect_briefly, row
from pvp_pipeline.store.measured import Measured
from pvp_pipeline.store.partition import Partition

# Releases before 0.4.0 stored one figure for a slice, and hardly shrank it.
_EARLIER_SLICES = f"""
    SELECT *, log_odds(edge) AS own_log_effect,
        (log_odds(high) - log_odds(low)) / {2 * Z95} AS own_log_error
    FROM slice_effects"""
_TOP_D = """
    SELECT max(value) FROM measures WHERE pool = 0 AND measure = 'top_d' AND abs(gap - ?) < 1e-9"""
# An interval's end can round to a certain win or loss.
_LOG_ODDS = "CREATE MACRO log_odds(edge) AS ln((0.5 + 1e-12 + edge) / (0.5 + 1e-12 - edge))"
_RENAMED = {
    "picks": "games",
    "own_log_effect": "value",
    "own_log_error": "error",
    "clear": "off_average",
}


@dataclass(frozen=True)
class Figures:
    """Each `value` and `error` is in log odds, and is what is tested. `edge`, `low` and `high` are
    the report's, which are shrunk.

    `ratings` are those that the report's Top-D counts, and `top_d` is that count, if the report has
    it at the rule's gap. `slices` is empty where a game has no brackets or contexts. `caveats` has
    a clause, often empty, for each pick whose edge is a practised player's.
    """

    games: int
    too_small: bool
    picks: pd.DataFrame
    ratings: pd.DataFrame
    slices: pd.DataFrame = field(default_factory=pd.DataFrame)
    remainders: frozenset[str] = frozenset()
    caveats: dict[str, str] = field(default_factory=dict)
    top_d: int | None = None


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
        for name in ("patches", "element_effects", "measures"):
            attach(db, name, build.table(name))
        slices = pd.DataFrame()
        if build.table("slice_effects").exists():
            attach(db, "slice_effects", build.table("slice_effects"))
            slices = _slices(db)
        clauses = {}
        if build.table("pick_mastery").exists():
            for name in ("pick_mastery", "mastery_curves"):
                attach(db, name, build.table(name))
            clauses = caveats(db)
        games, too_small = row(db, "SELECT games, too_small FROM patches")
        measured, ratings = Measured(db, partition.patch, build), pd.DataFrame()
        picks = measured.effects.rename(columns=_RENAMED)
        picks["pick_rate_error"] = picks.get("pick_rate_error", np.nan)
        # A team game may have millions, which only this rule needs.
        if rules.least_top_d(picks.pick_rate.sum()):
            ratings = measured.own_ratings("pool = 0 AND measured")
        ((top_d,),) = db.execute(_TOP_D, [rules.top_d_points / 100]).fetchall()
    remainders = frozenset(partition.remainders)
    return Figures(games, too_small, picks, ratings, slices, remainders, clauses, top_d)


def _slices(db: Database) -> pd.DataFrame:
    table = db.execute("FROM slice_effects").df()
    if "own_log_effect" not in table:
        table = db.execute(_LOG_ODDS).execute(_EARLIER_SLICES).df()
    return table.rename(columns=_RENAMED)
