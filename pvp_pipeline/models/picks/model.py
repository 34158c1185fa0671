"""Everything learnt about single picks beyond their strength."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logit

from pvp_pipeline.models.counters.element_counters import ElementCounters
from pvp_pipeline.models.games.compositions import Array, Compositions
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.models.games.patch import Patch
from pvp_pipeline.models.picks.pairs import (
    PairEdges,
    PairSums,
    pair_edges,
    pair_sums,
    with_own_strengths,
)
from pvp_pipeline.models.picks.roles import RoleEffects, fit_roles
from pvp_pipeline.models.picks.slots import infer_slots
from pvp_pipeline.models.picks.smoothing import smooth
from pvp_pipeline.models.picks.styles import Styles, learn_styles
from pvp_pipeline.models.players.adjustment import Adjustment
from pvp_pipeline.models.rating.model import Rating
from pvp_pipeline.models.rating.terms import SYNERGY, WHOLE
from pvp_pipeline.models.streams import Stream

COUNTER = "counter"
# Each pair is estimated alone. A deck's hundreds of pairs share their games, so their sum would
# count the same luck hundreds of times.
_LARGEST_TEAM_FOR_PAIRS = 10


@dataclass(frozen=True)
class PickExtras:
    """What predictions add to the rating. `counters` serve where no table is supported.
    `synergy` is among the `paired` elements, where the rating has no such term of its own."""

    counters: ElementCounters | None = None
    roles: RoleEffects | None = None
    synergy: Array | None = None
    paired: Array | None = None

    def synergy_of(self, compositions: Compositions) -> Array:
        """In log odds, of which a win value is a quarter in an even game."""
        if self.synergy is None or self.paired is None:
            return np.zeros(len(compositions))
        size = len(compositions.vocabulary.elements) + 1
        table = np.zeros((size, size), np.float32)
        table[np.ix_(self.paired, self.paired)] = 4 * self.synergy
        return compositions.pair_totals(table).astype(float)


@dataclass(frozen=True)
class PickModel:
    """`sums` and `pairs` are by kind. `slots` stand in where no `roles` are known.

    The roles in `extras` add to the whole rating, which has part of an odd role's cost already, as
    an unusual team. These add to single picks' strengths, so they hold all of it.
    """

    sums: dict[str, PairSums]
    pairs: dict[str, PairEdges]
    styles: Styles | None
    roles: RoleEffects | None
    slots: Array | None
    extras: PickExtras


def learn_picks(patch: Patch, players: Adjustment | None, rating: Rating, seed: int) -> PickModel:
    compositions, rng = patch.compositions, np.random.default_rng([seed, Stream.PAIRS])
    rows = (players.matchups if players else patch.matchups).without_mirrors()
    styles, additive = learn_styles(compositions), compositions.counts @ rating.elements.value
    sums, pairs, used = {}, {}, {}

    def learn_pairs(kind: str, sign: int, rows: Matchups, expected: Array) -> None:
        expected = with_own_strengths(compositions, rows, expected)
        sums[kind] = pair_sums(kind, compositions, rows, expected)
        found = smooth(sums[kind].total, sums[kind].games, sign, styles, rng, 0.0)
        pairs[kind] = pair_edges(sums[kind], found, sign, teams=compositions.has_teams)
        # Where teams are chosen, not dealt, held-out games favour a spread too small to detect.
        used[kind] = found.with_least_spread() if styles else found

    learn_pairs(COUNTER, -1, rows, rating.expected(rows))
    counters = None
    if compositions.has_teams and used[COUNTER].edge.any():
        counters = ElementCounters(compositions.paired, used[COUNTER].edge)
    shown = ElementCounters(compositions.paired, pairs[COUNTER].edge)
    roles = _roles(patch, players, rating, additive, shown)
    extra_roles = _roles(patch, players, rating, None, counters)
    if compositions.has_teams:
        rows = _with_roles(patch, players, roles) if roles else rows
        learn_pairs(SYNERGY, 1, rows, rating.expected(rows, additive))
    slots = None if roles else infer_slots(compositions, styles)
    extras, kinds = PickExtras(counters, extra_roles), {term.kind for term in rating.model.terms}
    if SYNERGY in pairs and not (rating.model.network or kinds & {SYNERGY, WHOLE}):
        # The trend is the part that the rating's terms of style already hold.
        synergy = used[SYNERGY].edge - used[SYNERGY].trend
        extras = replace(extras, synergy=synergy, paired=compositions.paired)
    if compositions.members.shape[1] > _LARGEST_TEAM_FOR_PAIRS:
        extras = PickExtras(roles=extra_roles)
    return PickModel(sums, pairs, styles, roles, slots, extras)


def _roles(
    patch: Patch,
    players: Adjustment | None,
    rating: Rating,
    log_rating: Array | None,
    counters: ElementCounters | None,
) -> RoleEffects | None:
    """Without a `log_rating` they add to the whole rating, as predictions do."""
    compositions, games = patch.compositions, patch.seated
    if games is None or games.roles is None or not compositions.has_teams:
        return None
    rows = replace(games.matchups, offset=players.seated_offset if players else None)
    expected = rating.expected(rows, log_rating) + (
        counters.edge(compositions, rows.a, rows.b) if counters else 0
    )
    picks = compositions.members[np.stack([rows.a, rows.b], axis=1)]
    size, before = (
        len(compositions.vocabulary.elements),
        logit(with_own_strengths(compositions, rows, expected)),
    )
    return fit_roles(
        games.role_names, size, picks, games.roles, rows, before, predicting=log_rating is None
    )


def _with_roles(patch: Patch, players: Adjustment | None, roles: RoleEffects) -> Matchups:
    """The games, offset by their roles. Otherwise the cost of an odd role would count again, as a
    clash with the pick who has the usual one."""
    assert patch.seated is not None and patch.seated.roles is not None
    rows = replace(patch.seated.matchups, offset=players.seated_offset if players else None)
    picks = patch.compositions.members[np.stack([rows.a, rows.b], axis=1)]
    return replace(
        rows, offset=rows.shift + roles.logit(picks, patch.seated.roles)
    ).without_mirrors()
