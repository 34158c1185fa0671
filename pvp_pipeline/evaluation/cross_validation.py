"""Five-fold cross-validation of the methods on one game.

    reported score = mean over folds of score(fold, method trained on the other four)

The protocol of Lin et al. (2024, section 4.2).
"""

import logging
from collections.abc import Collection
from dataclasses import asdict

import pandas as pd

from pvp_pipeline.errors import PvpError
from pvp_pipeline.evaluation.methods import Methods
from pvp_pipeline.evaluation.scores import score
from pvp_pipeline.models.games.compositions import Compositions
from pvp_pipeline.models.games.matchups import FOLDS, Matchups
from pvp_pipeline.progress import at
from pvp_pipeline.settings import Settings

log = logging.getLogger(__name__)


def cross_validate(
    compositions: Compositions,
    matchups: Matchups,
    settings: Settings,
    folds: int = FOLDS,
    only: Collection[str] = (),
) -> pd.DataFrame:
    """One row per method, averaged over the first `folds` of the five, each with its own seed.

    `only` keeps the methods it names; `NCT` names every M.
    """
    known = [name for name, _ in Methods(compositions, matchups, settings)]
    wanted = {name.strip().lower() for name in only}
    if unknown := wanted - {"nct", *map(str.lower, known)}:
        raise PvpError(f"There is no method {min(unknown)!r}. Choose from: {', '.join(known)}.")
    rows = []
    for number, held_out in enumerate(matchups.folds(settings.seed)[:folds]):
        splits = {"train": matchups.without(held_out).played(), "test": held_out.played()}
        if not all(map(len, splits.values())):
            raise PvpError("There are too few games, or groups of games, to fill five folds.")
        log.info("Fold %d of %d", number + 1, folds, extra=at(number, folds))
        seeded = settings.model_copy(update={"seed": settings.seed + number})
        for name, train in Methods(compositions, splits["train"], seeded):
            if wanted and not {name.lower(), name.lower().partition(" m=")[0]} & wanted:
                continue
            method, used_m = train()
            row: dict[str, object] = {"method": name, "used_m": used_m}
            for split, games in splits.items():
                scores = asdict(score(games, method(games.a, games.b)))
                row |= {f"{split}_{measure}": value for measure, value in scores.items()}
            rows.append(row)
    by_method = pd.DataFrame(rows).astype({"used_m": float}).groupby("method", sort=False)
    spread = by_method["test_accuracy"].std().rename("test_accuracy_sd")
    return by_method.mean().join(spread).reset_index()
