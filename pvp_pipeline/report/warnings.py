"""What a reader should know before acting on a report's figures."""

from typing import Any

from pvp_pipeline.findings.fitted import MOST_POOLS


def warnings(summary: dict[str, Any], patch: dict[str, Any]) -> list[str]:
    found = []
    if summary["synthetic"]:
        found.append("These games are synthetic: generated, not played.")
    if summary["stale"]:
        found.append(
            f"This is the latest patch with data, and its newest match is old: "
            f"{summary['last_match'][:10]}. The game may have changed since."
        )
    if patch["too_small"]:
        found.append(
            f"Most picks have fewer than {patch['min_games']:,} games each, so this patch is too "
            "small to judge as a whole. Only what is beyond chance is named."
        )
    elif patch["verdict"] == "too_few_games" and patch["team_size"] == 1:
        more = "more " * bool(summary["counters"])
        found.append(
            f"There are too few games to tell whether {more}counters exist: a ring weaker than "
            f"about {100 * patch['detectable_edge']:.0f} points would go unseen."
        )
    if patch["pools"] > patch["contexts"]:
        found.append(
            "Some groups of compositions never meet, so ratings cannot be compared between them. "
            "The headline figures are for the most played group."
        )
    # A team game's opening is about picks, over every context.
    if patch["contexts"] > 1 and patch["team_size"] == 1:
        found.append(
            "Ratings are comparable only within one context, such as a map or mode, and there are "
            f"{patch['contexts']:,}. The headline figures are for the most played, "
            f"{summary['context_display_name']}."
        )
    if patch["pools"] > MOST_POOLS:
        found.append(f"Only the {MOST_POOLS} most played of {patch['pools']:,} pools are measured.")
    if clashes := summary["left_out"].get("repeat of a match id with other picks or result"):
        found.append(
            f"{clashes:,} rows repeat a match id but differ in picks or result; one row of each "
            "match was kept. Check that the id is unique to a game."
        )
    if patch["recipe"] != "default":
        found.append(
            "Ratings come from the paper's network, which can overfit. It gives no intervals, so "
            "those shown have the width of a linear model's."
        )
    return found
