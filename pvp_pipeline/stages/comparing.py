"""Compare a patch with the one before it."""

import pandas as pd

from pvp_pipeline.findings.comparison import category_match_table, change_table
from pvp_pipeline.models.counters.training import SupportedModel
from pvp_pipeline.models.rating.model import Rating
from pvp_pipeline.store.database import parquet, scalar
from pvp_pipeline.store.partition import Build
from pvp_pipeline.store.stored_models import PLAYERS, RATING, SUPPORTED, stored_model
from pvp_pipeline.store.workspace import Workspace


def compare(work: Workspace) -> dict[str, int]:
    """Build the change marts; they are empty for a game's first patch. Returns their rows."""
    history = work.partition.history
    usable = [(patch, build) for patch, build in history if not _too_small(work, build)]
    patch, earlier = (usable or history or [("", work.partition.build)])[-1]
    builds = earlier, work.partition.build
    # Players known in one patch alone would make every pick that they bend seem to have changed.
    alike = len({build.model(PLAYERS).exists() for build in builds}) == 1
    strengths = change_table(*(_strengths(work, build, alike) for build in builds))
    compositions = work.compositions()
    categories = category_match_table(
        compositions,
        work.matchups().appearances(len(compositions)),
        work.load(SupportedModel, SUPPORTED).table,
        stored_model(earlier, SupportedModel, SUPPORTED).table,
        stored_model(earlier, Rating, RATING).model.vocabulary,
    )
    frames = {"compared_strengths": strengths, "compared_categories": categories}
    kept = slice(None) if history else slice(0)
    return work.run_sql(
        "changes",
        {name: frame.assign(previous_patch=patch)[kept] for name, frame in frames.items()},
    )


def _too_small(work: Workspace, build: Build) -> bool:
    return bool(scalar(work.db, f"SELECT too_small FROM {parquet([build.table('patches')])}"))


def _strengths(work: Workspace, build: Build, alike: bool) -> pd.DataFrame:
    own = "as_played_" if build.model(PLAYERS).exists() and not alike else ""
    elements, ratings, patches = (
        parquet([build.table(name)]) for name in ("element_effects", "ratings", "patches")
    )
    return work.db.sql(f"""
        SELECT 'element' AS kind, '' AS context, element AS name, element_group AS pool,
            {own}log_effect AS value, {own}log_error AS error, picks AS games, measured
        FROM {elements}
        UNION ALL
        SELECT 'composition', context, composition, pool, ln(rating), log_error, r.games, true
        FROM {ratings} AS r, {patches} AS p
        WHERE {alike} AND r.games >= p.min_games AND (p.team_size > 1 OR p.contexts > 1)
    """).df()
