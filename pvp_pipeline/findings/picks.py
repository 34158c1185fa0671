"""The tables behind each pick's own view: its partners and opponents, its roles, and its like."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.spatial.distance import cdist

from pvp_pipeline.balance.significance import Z95
from pvp_pipeline.findings.fitted import Fitted
from pvp_pipeline.models.counters.element_counters import pick_vectors
from pvp_pipeline.models.games.compositions import Array
from pvp_pipeline.models.picks.model import COUNTER
from pvp_pipeline.models.picks.smoothing import LEAST_SPREAD

# Keeps the page, which carries every pair, to a few megabytes.
MOST_IN_PAIRS = 250
# An inferred role is named after its most played pick.
SLOT = "'s slot"
_SIMILAR, _TYPICAL = 5, 4
# Stress falls little after this many rounds of SMACOF (de Leeuw 1977).
_MAP_ROUNDS = 60
# On the scale of the pick vectors, this weighs style about as much as strong counters.
_STYLE_ON_MAP = 5.0
_PAIR_COLUMNS = ["kind", "element_a", "element_b", "edge", "margin", "games"]
_ROLE_COLUMNS = ["element", "place", "role", "picks", "share", "value", "margin", "inferred"]


def _names(fitted: Fitted) -> Array:
    return np.array(fitted.compositions.vocabulary.elements, object)


def _most_played(fitted: Fitted) -> Array:
    """Places among the `paired` elements."""
    games = fitted.element_games[fitted.compositions.paired]
    return np.sort(np.argsort(-games, kind="stable")[:MOST_IN_PAIRS])


def estimated_pairs(fitted: Fitted) -> pd.DataFrame:
    """Each pair once, shrunk. Sums of these are the draft's model."""
    model, shown, frames = fitted.pick_model, _most_played(fitted), []
    names = _names(fitted)[fitted.compositions.paired]
    least = LEAST_SPREAD**2
    first, second = pair = tuple(shown[each] for each in np.triu_indices(len(shown), 1))
    for kind, found in model.pairs.items():
        games, rest = found.games[pair], (found.raw - found.trend)[pair]
        met, noise = games > 0, model.sums[kind].variance[pair] / np.maximum(games, 1) ** 2
        kept = np.maximum(found.kept[pair], least / (least + noise)) * met
        # A pair that never met is as unsure as the least known that did.
        variance = kept * noise + found.doubt[pair] * rest**2
        variance[~met] = (kept * noise).max(initial=least)
        variance += (1 - kept) ** 2 * found.trend_variance[pair]
        values = (kind, names[first], names[second], found.trend[pair] + kept * rest)
        frames.append(_pairs(*values, Z95 * np.sqrt(variance), games))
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
        value = elements.value[:, None] + known.by_role
        margin = Z95 * np.hypot(elements.error[:, None], known.by_role_error)
    elif model.slots is not None:
        picks = model.slots * (fitted.picks @ fitted.compositions.counts)[:, None]
        picks = picks[:, np.argsort(-picks.max(axis=0))].round()
        roles = np.array([name + SLOT for name in _leaders(picks, names)], object)
        value = margin = np.full(picks.shape, np.nan)
    else:
        return pd.DataFrame(columns=_ROLE_COLUMNS)
    element, role = cell = np.nonzero(picks)
    share = picks[cell] / picks.sum(axis=1)[element]
    values = (names[element], role, roles[role], picks[cell], share, value[cell], margin[cell])
    return pd.DataFrame(dict(zip(_ROLE_COLUMNS, (*values, known is None), strict=True)))


def _leaders(picks: Array, names: Array) -> list[str]:
    leaders: list[str] = []
    for column in picks.T:
        leaders.append(
            next(n for n in names[np.argsort(-column, kind="stable")] if n not in leaders)
        )
    return leaders


def style_table(fitted: Fitted) -> pd.DataFrame:
    """Empty where nothing tells one pick's play from another's."""
    model, paired, shown = fitted.pick_model, fitted.compositions.paired, _most_played(fitted)
    rate, rng = fitted.element_games[paired] + 1e-9, np.random.default_rng(0)
    vectors = pick_vectors(model.pairs[COUNTER].edge, model.styles, rate, rng)[shown]
    if model.styles is not None:
        vectors[:, -model.styles.vectors.shape[1] :] *= _STYLE_ON_MAP
    if not vectors.any() or len(shown) < 3:
        return pd.DataFrame(columns=["element", "x", "y", "similar"])
    apart, names = cdist(vectors, vectors), _names(fitted)[paired][shown]
    nearest = np.argsort(apart + np.diag(np.full(len(apart), np.inf)), axis=1, kind="stable")
    similar = names[nearest[:, : min(_SIMILAR, (len(names) - 1) // 2)]]
    x, y = _flattened(vectors, apart).T
    return pd.DataFrame({"element": names, "x": x, "y": y, "similar": similar.tolist()})


def _flattened(vectors: Array, apart: Array) -> Array:
    """Two dimensions that keep the distances best. Roots spread out picks that crowd together."""
    wanted = np.sqrt(apart / apart.max())
    left, strength, _ = np.linalg.svd(np.c_[vectors - vectors.mean(axis=0), 0 * apart[0]], False)
    # A little of each pick's own place parts those that the two main axes leave together.
    place = left[:, :2] * strength[:2] / strength[0] + 1e-3 * np.random.default_rng(0).normal(
        size=(len(left), 2)
    )
    for _ in range(_MAP_ROUNDS):
        pull = wanted / np.maximum(cdist(place, place), 1e-9)
        place = (pull.sum(axis=1)[:, None] * place - pull @ place) / len(place)
    return (place - place.min(axis=0)) / np.maximum(np.ptp(place, axis=0), 1e-9)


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
