"""Compare a patch with those before it."""

import pandas as pd

from pvp_pipeline.findings.comparison import category_match_table, change_table, on_shared_field
from pvp_pipeline.findings.history import history_table
from pvp_pipeline.findings.intentions import intention_table
from pvp_pipeline.findings.pick_rates import pick_rate_table
from pvp_pipeline.models.counters.training import SupportedModel
from pvp_pipeline.models.rating.model import Rating
from pvp_pipeline.store.measured import Measured
from pvp_pipeline.store.stored_models import RATING, SUPPORTED, stored_model
from pvp_pipeline.store.workspace import Workspace


def compare(work: Workspace) -> dict[str, int]:
    """Build the change marts; most are empty for a game's first patch. Returns their rows."""
    partition = work.partition
    now = Measured(work.db, partition.patch, partition.build)
    history = [Measured(work.db, patch, build) for patch, build in partition.history]
    before = ([each for each in history if not each.facts["too_small"]] or history or [now])[-1]
    # Pick rates need few games, so they are set against the patch just before.
    last = (history or [now])[-1]
    repeated = partition.watched
    changes = change_table(*_strengths(before, now), repeated=repeated)
    frames = {
        "compared_strengths": changes.assign(previous_patch=before.patch),
        "compared_categories": _categories(work, before, now).assign(previous_patch=before.patch),
        "compared_rates": pick_rate_table(last.effects, now.effects, repeated=repeated).assign(
            previous_patch=last.patch
        ),
        "compared_intentions": intention_table(
            partition.game.intended.get(now.patch, {}), changes, now.effects, repeated=repeated
        ),
    }
    frames = {name: frame if history else frame[:0] for name, frame in frames.items()}
    return work.run_sql("changes", frames | {"borrowed": _borrowed(work, history, now)})


def _strengths(before: Measured, now: Measured) -> list[pd.DataFrame]:
    as_played = not before.kind.agrees_with(now.kind)
    # Errors as played ignore who happened to play, which would pass for change.
    cautious = before.has_players and now.has_players
    strengths = [each.strengths(as_played=as_played, cautious=cautious) for each in (before, now)]
    # Weighting teams costs precision, so it waits for a sign that opponents or team-mates matter.
    if before is now or not (before.depends_on_field or now.depends_on_field):
        return strengths
    rated = [each.rated(as_played=as_played) for each in (before, now)]
    return [on_shared_field(strengths[n], rated[n], rated[1 - n]) for n in (0, 1)]


def _categories(work: Workspace, before: Measured, now: Measured) -> pd.DataFrame:
    compositions = work.compositions()
    return category_match_table(
        compositions,
        work.matchups().appearances(len(compositions)),
        stored_model(now.build, SupportedModel, SUPPORTED).table,
        stored_model(before.build, SupportedModel, SUPPORTED).table,
        stored_model(before.build, Rating, RATING).model.vocabulary,
    )


def _borrowed(work: Workspace, history: list[Measured], now: Measured) -> pd.DataFrame:
    """Doubt about a pick's players is the same in every patch, so averaging must not lessen it."""
    usable = [
        each.effects if each.kind.agrees_with(now.kind) and each.separable else each.effects[:0]
        for each in (history if now.separable else [])
    ]
    patches = [*history[: len(usable)], now]
    listed = [work.partition.game.intended.get(each.patch, {}) for each in patches]
    return history_table([*usable, now.effects], listed, too_small=now.facts["too_small"])
