"""The scores that `pvp reproduce` gives for one of the paper's synthetic games."""

from collections.abc import Collection

import pandas as pd

from pvp_pipeline.evaluation.cross_validation import cross_validate
from pvp_pipeline.evaluation.published import beside_published
from pvp_pipeline.models.games.compositions import Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.settings import Settings

# The smallest table with which the paper solves all three games. One size keeps the cost down.
_COUNTED = "NCT M=9"


def reproduced(
    game: str,
    compositions: Compositions,
    matchups: Matchups,
    settings: Settings,
    folds: int,
    only: Collection[str],
    *,
    with_counted: bool,
) -> pd.DataFrame:
    """Our scores beside the paper's. `with_counted` repeats NCT M=9 by the `counted` recipe."""
    scores = beside_published(game, cross_validate(compositions, matchups, settings, folds, only))
    if not with_counted or settings.recipe == "counted" or _COUNTED not in set(scores.method):
        return scores
    counted = settings.changed({"recipe": "counted"})
    row = beside_published(game, cross_validate(compositions, matchups, counted, folds, [_COUNTED]))
    return pd.concat([scores, row.assign(method=f"{_COUNTED}, counted")], ignore_index=True)
