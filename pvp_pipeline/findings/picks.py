"""The tables behind each pick's own view: its partners and opponents, and its roles."""

import numpy as np
import pandas as pd
from scipy import sparse

from pvp_pipeline.balance.significance import Z95
from pvp_pipeline.findings.fitted import Fitted
from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.slices import in_part

# Keeps the page, which carries every pair, to a few megabytes.
MOST_IN_PAIRS = 250
# An inferred role is named after its most played pick.
SLOT = "'s slot"
_TYPICAL = 4
_PAIR_COLUMNS = ["kind", "element_a", "element_b", "edge", "margin", "games"]
_ROLE_COLUMNS = [
    *("element", "place", "role", "picks", "share", "value", "middle", "margin"),
    *("inferred", "shared_variance_share"),
]


def _names(fitted: Fitted) -> Array:
    return np.array(fitted.compositions.vocabulary.elements, object)


def most_played(fitted: Fitted) -> Array:
    """Places among the `paired` elements."""
    games = fitted.element_games[fitted.compositions.paired]
    return np.sort(np.argsort(-games, kind="stable")[:MOST_IN_PAIRS])


def estimated_pairs(fitted: Fitted) -> pd.DataFrame:
    """Each pair once, shrunk. Sums of these are the draft's model."""
    model, shown, frames = fitted.pick_model, most_played(fitted), []
    names = _names(fitted)[fitted.compositions.paired]
    first, second = pair = tuple(shown[each] for each in np.triu_indices(len(shown), 1))
    for kind, found in model.pairs.items():
        values = (kind, names[first], names[second], found.edge[pair])
        frames.append(_pairs(*values, Z95 * found.error[pair], model.sums[kind].games[pair]))
    if (roles := model.roles) is not None:
        a, b = np.divmod(roles.lane_keys, len(roles.picks))
        both = np.isin([a, b], fitted.compositions.paired[shown]).all(axis=0)
        # A quarter is the slope of win value in log odds, in an even game.
        values = ("lane", _names(fitted)[a], _names(fitted)[b], roles.lanes / 4)
        frames.append(_pairs(*values, Z95 * roles.lane_error / 4, roles.lane_games)[both])
    return pd.concat(frames, ignore_index=True)


def _pairs(*values: object) -> pd.DataFrame:
    return pd.DataFrame(dict(zip(_PAIR_COLUMNS, values, strict=True)))


def role_table(fitted: Fitted) -> pd.DataFrame:
    model, elements, names = fitted.pick_model, fitted.rating.elements, _names(fitted)
    if (known := model.roles) is not None:
        picks, roles = known.picks, np.array(known.names, object)
        figures = [each.T for each in in_part(elements, known.by_role.T, known.by_role_error.T)]
    elif model.slots is not None:
        picks = model.slots * (fitted.picks @ fitted.compositions.counts)[:, None]
        picks = picks[:, np.argsort(-picks.max(axis=0))].round()
        roles = np.array([name + SLOT for name in _leaders(picks, names)], object)
        figures = [np.full(picks.shape, np.nan)] * 3
    else:
        return pd.DataFrame(columns=_ROLE_COLUMNS)
    element, role = cell = np.nonzero(picks)
    share = picks[cell] / picks.sum(axis=1)[element]
    values = (names[element], role, roles[role], picks[cell], share, *(f[cell] for f in figures))
    more = known is None, _shared_variance_share(fitted, picks)[cell]
    return pd.DataFrame(dict(zip(_ROLE_COLUMNS, (*values, *more), strict=True)))


def _shared_variance_share(fitted: Fitted, picks: Array) -> Array:
    """Elements by roles. Where every team has one of each, no game tells one role's worth from
    another's. That doubt is in each pick's error, and cancels between two picks in one role."""
    draws = fitted.rating.weight_noise[:, : len(picks)].astype(float)

    def spread_about(played: Array) -> Array:
        return (draws - (draws @ played / (played.sum() + 1e-9))[:, None]).var(axis=0)

    overall = spread_about(picks.sum(axis=1)) + 1e-12
    within = np.stack([spread_about(role) / overall for role in picks.T], axis=1)
    return np.maximum(1 - within, 0)


def _leaders(picks: Array, names: Array) -> list[str]:
    leaders: list[str] = []
    for column in picks.T:
        leaders.append(
            next(n for n in names[np.argsort(-column, kind="stable")] if n not in leaders)
        )
    return leaders


def typical_picks(fitted: Fitted) -> pd.DataFrame:
    """For each category of teams, the picks that it holds most beyond their usual share."""
    compositions, rows = fitted.compositions, []
    for supported, table in fitted.all_tables if compositions.has_teams else ():
        held = (
            sparse.csr_array((fitted.picks, (table.categories, np.arange(len(compositions)))))
            @ compositions.counts
        )
        sides = np.bincount(table.categories, fitted.picks)[:, None]
        share, usual = held.toarray() / sides, held.sum(axis=0) / sides.sum()
        for category, own in enumerate(share if table.used_m > 1 else ()):
            order = np.argsort(usual - own, kind="stable")[:_TYPICAL]
            rows += [
                (supported, table.m, category, rank, _names(fitted)[e], own[e], usual[e])
                for rank, e in enumerate(order[own[order] > usual[order]], 1)
            ]
    columns = ["supported", "m", "category", "rank", "element", "share", "usual_share"]
    return pd.DataFrame(rows, columns=columns)
