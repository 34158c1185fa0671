"""A game's balance rules as WARN checks. They stop nothing, and send no message themselves."""

import dagster as dg

from pvp_pipeline.alarms.judgement import EDGE, PICK_RATE, TOP_D
from pvp_pipeline.assets.metadata import table
from pvp_pipeline.assets.partitions import PARTITIONS
from pvp_pipeline.errors import PvpError
from pvp_pipeline.stages.alarming import judged
from pvp_pipeline.store.partition import Partition

# Enough for a glance; `pvp check` lists them all.
_SHOWN = 20
# By the start of the rules' keys: the asset, the check's name and its description.
_CHECKS = {
    EDGE: (
        "element_effects",
        "picks_are_within_limits",
        "No pick is clearly beyond the game's `max_points`, overall or in a bracket or context.",
    ),
    PICK_RATE: (
        "element_effects",
        "pick_rates_are_under_the_cap",
        "No pick is clearly taken more often than the game's `max_pick_rate`.",
    ),
    TOP_D: ("measures", "top_d_is_high_enough", "Top-D is not clearly under `min_top_d`."),
}


def rule_specs() -> list[dg.AssetCheckSpec]:
    return [
        dg.AssetCheckSpec(name, asset=asset, description=text, partitions_def=PARTITIONS)
        for asset, name, text in _CHECKS.values()
    ]


def rule_results(partition: Partition) -> list[dg.AssetCheckResult]:
    try:
        found = judged(partition)
    except PvpError as error:
        return [
            _result(rule, False, {"error": dg.MetadataValue.text(str(error))}) for rule in _CHECKS
        ]
    results = []
    for rule in _CHECKS:
        breaches = [{"breach": each.text} for each in found.breaches if each.rule.startswith(rule)]
        doubts = [text for key, text in found.too_few.items() if key.startswith(rule)]
        metadata = {"breaches": table(breaches[:_SHOWN])}
        if off := [each.text for each in found.off_average if each.rule.startswith(rule)]:
            metadata["off_average"] = table([{"finding": text} for text in off[:_SHOWN]])
        if doubts:
            metadata["too_few_games_to_tell"] = dg.MetadataValue.text("; ".join(doubts))
        results.append(_result(rule, not breaches, metadata))
    return results


def log_rule_results(instance: dg.DagsterInstance, partition: Partition) -> None:
    """Editing a rule starts no run, so its checks are brought up to date without one."""
    for (asset, name, _), result in zip(_CHECKS.values(), rule_results(partition), strict=True):
        instance.report_runless_asset_event(
            dg.AssetCheckEvaluation(
                dg.AssetKey(asset),
                name,
                result.passed,
                result.metadata,
                severity=result.severity,
                partition=partition.key,
            )
        )


def _result(rule: str, passed: bool, metadata: dict[str, dg.MetadataValue]) -> dg.AssetCheckResult:
    asset, name, _ = _CHECKS[rule]
    return dg.AssetCheckResult(
        asset_key=asset,
        check_name=name,
        passed=passed,
        severity=dg.AssetCheckSeverity.WARN,
        metadata=metadata,
    )
