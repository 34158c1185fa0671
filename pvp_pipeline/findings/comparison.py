"""One patch against an earlier one.

    difference = after - before,  variance = error_before^2 + error_after^2

The patches are taken as independent samples. Differences are centred within each pool by
`relative_change`, then z-tested with Holm's (1979) correction.
"""

import numpy as np
import pandas as pd

from pvp_pipeline.balance.change import match_categories, relative_change
from pvp_pipeline.balance.significance import FALSE_ALARM_RATE, Z95, holm
from pvp_pipeline.models.counters.table import CounterTable
from pvp_pipeline.models.field import Rated, against_shared_field
from pvp_pipeline.models.games.compositions import Array, Compositions, Vocabulary

_KEY = ["kind", "context", "name"]


def change_table(
    before: pd.DataFrame, after: pd.DataFrame, *, repeated: bool = False
) -> pd.DataFrame:
    """Compare two tables of `kind, context, name, pool, value, error, games, measured`.

    Elements are listed even when added or removed; whole compositions only when in both.
    With `repeated`, the test holds however often the later patch is looked at as it grows.
    """
    both = before.merge(after, "outer", _KEY, suffixes=("_before", "_after"), indicator="found")
    both = both[(both["found"] == "both") | (both["kind"] == "element")].reset_index(drop=True)
    change, error, p_value = (np.full(len(both), np.nan) for _ in range(3))
    difference = (both["value_after"] - both["value_before"]).to_numpy(float)
    variance = (both["error_after"] ** 2 + both["error_before"] ** 2).to_numpy(float)
    for rows in both.groupby(["kind", "pool_before", "pool_after"]).indices.values():
        if np.isfinite(difference[rows]).all():
            change[rows], error[rows] = relative_change(difference[rows], variance[rows])
    tested = (both["measured_before"].eq(True) & both["measured_after"].eq(True)).to_numpy()
    p_value[tested] = holm(change[tested], error[tested], repeated=repeated)
    status = np.select(
        [
            both["found"] == "right_only",
            both["found"] == "left_only",
            ~tested,
            p_value >= FALSE_ALARM_RATE,
            change > 0,
        ],
        ["added", "removed", "too_few_games", "no_clear_change", "stronger"],
        "weaker",
    )
    return both[[*_KEY, "games_before", "games_after"]].assign(
        status=status, log_change=change, margin=Z95 * error, p_value=p_value, repeated=repeated
    )


def on_shared_field(strengths: pd.DataFrame, own: Rated, other: Rated) -> pd.DataFrame:
    """`strengths` are `own`'s, as for `change_table`, with each composition's `number`."""
    shift, added = against_shared_field(own, other)
    teams, number = strengths["kind"].eq("composition").to_numpy(), strengths["number"].to_numpy()
    elements = pd.Index(own.compositions.vocabulary.elements).get_indexer(strengths["name"][~teams])
    moved = np.zeros((len(strengths), 2))
    moved[~teams] = np.c_[shift, added][elements]
    moved[teams] = own.compositions.counts[number[teams].astype(int)] @ np.c_[shift, added]
    error = np.sqrt(strengths["error"] ** 2 + moved[:, 1])
    return strengths.assign(value=strengths["value"] + moved[:, 0], error=error)


def category_match_table(
    compositions: Compositions,
    picks: Array,
    table: CounterTable,
    earlier: CounterTable,
    earlier_vocabulary: Vocabulary,
) -> pd.DataFrame:
    """Which earlier category each of today's continues: the earlier model places today's
    compositions, and categories are paired by the picks they share."""
    theirs = earlier.placer(compositions.in_vocabulary(earlier_vocabulary))
    partner, overlap = match_categories(table.categories, theirs, picks)
    return pd.DataFrame(
        {"category": np.arange(len(partner)), "previous_category": partner, "overlap": overlap}
    )
