"""Checks on the data and the models. Each selects the offending rows and shows them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import dagster as dg

from pvp_pipeline.assets.metadata import table
from pvp_pipeline.assets.partitions import PARTITIONS
from pvp_pipeline.assets.rules import rule_results, rule_specs
from pvp_pipeline.assets.trials import workspace
from pvp_pipeline.resources.home import HomeResource
from pvp_pipeline.store.database import records
from pvp_pipeline.store.sql_models import sql_models

_SHOWN = 10


@dataclass(frozen=True)
class Check:
    """A failed check stops the partition before its report, unless it only `warns`."""

    asset: str
    name: str
    description: str
    tables: tuple[str, ...]
    offending: str
    warns: bool = False


def _unique_keys(*names: str) -> Check:
    repeats = " UNION ALL ".join(
        f"SELECT '{name}' AS model, ({', '.join(sql_models()[name].key)})::VARCHAR AS key "
        f"FROM {name} GROUP BY {', '.join(sql_models()[name].key)} HAVING count(*) > 1"
        for name in names
    )
    return Check(
        names[0], "keys_are_unique", f"No key repeats in {', '.join(names)}.", names, repeats
    )


DATA_CHECKS = (
    Check(
        "matchups",
        "every_game_is_counted_once",
        "The matchups hold as many games as the accepted matches.",
        ("accepted_matches", "matchups"),
        """SELECT (SELECT sum(wins_a + wins_b + draws) FROM accepted_matches) AS accepted,
            (SELECT sum(games) FROM matchups) AS counted
        WHERE accepted IS DISTINCT FROM counted""",
    ),
    Check(
        "matchups",
        "counts_are_possible",
        "Every pair has games, and no count is negative.",
        ("matchups",),
        "FROM matchups WHERE games <= 0 OR least(wins_a, wins_b, draws) < 0",
    ),
    _unique_keys("matchups", "compositions"),
)

MODEL_CHECKS = (
    Check(
        "ratings",
        "intervals_hold_their_ratings",
        "Every rating is finite, positive and inside its interval.",
        ("ratings",),
        "FROM ratings WHERE (0 < low AND rating BETWEEN low AND high AND high < 1e300) IS NOT TRUE",
    ),
    Check(
        "counter_tables",
        "edges_are_antisymmetric",
        "What A gains over B, B loses to A.",
        ("counter_tables",),
        """SELECT x.* FROM counter_tables AS x JOIN counter_tables AS y
            ON x.supported = y.supported AND x.m = y.m
            AND x.category_a = y.category_b AND x.category_b = y.category_a
        WHERE (abs(x.edge + y.edge) < 1e-6) IS NOT TRUE""",
    ),
    Check(
        "patches",
        "enough_games_to_judge",
        "Most picks are of elements with enough games.",
        ("patches",),
        "SELECT games, min_games FROM patches WHERE too_small",
        warns=True,
    ),
    Check(
        "patches",
        "rating_is_no_worse_than_a_coin",
        "Held-out log loss is not clearly above a coin's.",
        ("patches",),
        "SELECT rating_log_loss FROM patches WHERE rating_log_loss > ln(2) + 0.01",
        warns=True,
    ),
    _unique_keys("ratings", "measures", "counter_tables"),
)


def run_checks(
    name: str, checks: Sequence[Check], *, with_rules: bool = False
) -> dg.AssetChecksDefinition:
    """The balance rules share a step with other checks, since each step slows every run."""
    specs = [
        dg.AssetCheckSpec(
            check.name,
            asset=check.asset,
            description=check.description,
            blocking=not check.warns,
            partitions_def=PARTITIONS,
        )
        for check in checks
    ]

    @dg.multi_asset_check(name=name, specs=specs + (rule_specs() if with_rules else []))
    def evaluate(
        context: dg.AssetCheckExecutionContext, home: HomeResource
    ) -> Iterator[dg.AssetCheckResult]:
        with workspace(context, home) as work:
            work.use(*{name for check in checks for name in check.tables})
            found = [
                records(work.db, f"FROM ({check.offending}) LIMIT {_SHOWN}") for check in checks
            ]
        for check, rows in zip(checks, found, strict=True):
            yield dg.AssetCheckResult(
                asset_key=check.asset,
                check_name=check.name,
                passed=not rows,
                severity=dg.AssetCheckSeverity.WARN if check.warns else dg.AssetCheckSeverity.ERROR,
                metadata={"offending_rows": table(rows)},
            )
        if with_rules:
            yield from rule_results(work.partition)

    return evaluate
