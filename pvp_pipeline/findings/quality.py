"""How far the models can be trusted: sample size, held-out fit and confounders.

    detectable edge = 1.3 * sqrt((units + 10) / games),  units = sum(g)^2 / sum(g^2)

The first is our own heuristic. The second is Kish's (1965) effective size, over the games g of
each composition or element.
"""

import numpy as np
import pandas as pd

from pvp_pipeline.balance.significance import Z95
from pvp_pipeline.findings.elements import separated
from pvp_pipeline.findings.fitted import Fitted
from pvp_pipeline.models.counters.search import BY_ELEMENTS
from pvp_pipeline.models.games.patch import Patch
from pvp_pipeline.models.games.seats import UNKNOWN
from pvp_pipeline.models.players.adjustment import MOST_PICKS
from pvp_pipeline.models.rating.confounders import SIDE, confounder_column

# Calibrated on planted rings of three categories; benchmarks/simulations.py checks it.
_DETECTION_FACTOR = 1.3
# A rule of thumb: even with very few units to place, a table must still beat chance.
_BASE_UNITS = 10
# A judgement: if a ring of five points could go unseen, "no counters" would claim too much.
_LARGE_EDGE = 0.05


def too_small(fitted: Fitted) -> bool:
    """True when most picks are of elements with fewer than `min_games` games."""
    games = fitted.element_games
    return bool(games[games >= fitted.settings.min_games].sum() <= games.sum() / 2)


def detectable_edge(units: int, games: float) -> float:
    """Roughly the weakest three-way ring of counters that this many games would reveal."""
    return min(_DETECTION_FACTOR * float(np.sqrt((units + _BASE_UNITS) / max(games, 1))), 0.5)


def summary_table(fitted: Fitted, detectable_pair_edge: float | None) -> pd.DataFrame:
    search, table = fitted.search, fitted.supported.table
    games = fitted.element_games if search.grouping == BY_ELEMENTS else fitted.games
    # Rarely played compositions add little to what must be learnt.
    units = round(games.sum() ** 2 / max((games**2).sum(), 1))
    detectable = detectable_edge(units, fitted.games.sum() / 2)
    small = too_small(fitted)
    verdict = "too_few_games" if small or detectable > _LARGE_EDGE else "no_counters"
    seated = fitted.patch.seated
    players, known = _known_players(fitted.patch)
    summary = {
        "team_size": fitted.compositions.members.shape[1],
        "too_small": small,
        "recipe": fitted.settings.recipe,
        "min_games": fitted.settings.min_games,
        "rating_terms": ", ".join(
            [term.kind for term in fitted.rating.model.terms]
            + ["network"] * (fitted.rating.model.network is not None)
        ),
        "rating_log_loss": fitted.rating.held_out_log_loss,
        "grouping": search.grouping,
        "supported_m": table.m,
        "shrinkage_games": table.shrinkage if table.m > 1 else None,
        "predicts_with": "table" if fitted.supported.element_counters is None else "element_pairs",
        "verdict": "counters" if table.m > 1 else verdict,
        "detectable_edge": detectable,
        "pools": int(fitted.rating.compositions.pool.max()) + 1,
        "contexts": len(fitted.compositions.vocabulary.contexts),
        "detectable_pair_edge": detectable_pair_edge,
        "pick_spread": np.sqrt(fitted.rating.spread or 1.0),
        "basis": _basis(fitted),
        "players": players,
        "known_players": known,
        "order_from": seated.order_from if seated and fitted.players else None,
        "practised_games": fitted.mastery.starts[-1] if fitted.mastery else None,
    }
    return pd.DataFrame([summary])


def _known_players(patch: Patch) -> tuple[int, float] | tuple[None, None]:
    """How many players the data name and the share of seats they fill, allowed for or not."""
    if (games := patch.seated) is None or not games.has_players:
        return None, None
    rows, compositions = games.matchups, patch.compositions
    seats = rows.appearances(len(compositions)) @ compositions.counts.sum(axis=1)
    known = rows.games @ (games.players != UNKNOWN).sum(axis=(1, 2))
    return int(games.players.max()) + 1, float(known / seats)


def _basis(fitted: Fitted) -> str:
    if fitted.patch.seated is None or not fitted.patch.seated.has_players:
        return "as_played"
    if fitted.players is None:
        return "too_many_picks" if len(fitted.element_games) > MOST_PICKS else "ignored_by_recipe"
    told = fitted.element_games[separated(fitted)].sum() > fitted.element_games.sum() / 2
    return "adjusted" if told else "inseparable"


def search_table(fitted: Fitted) -> pd.DataFrame:
    rows = [
        (c.k, c.shrinkage, c.gain, c.error, c.log_loss_gain, c.beats_chance)
        for c in fitted.search.candidates
    ]
    columns = ["m", "shrinkage_games", "brier_gain", "error", "log_loss_gain", "beats_chance"]
    return pd.DataFrame(rows, columns=columns)


def confounder_table(fitted: Fitted) -> pd.DataFrame:
    rows = []
    for each in fitted.rating.confounders:
        column = confounder_column(each.name, fitted.matchups)
        typical = float(np.sqrt(np.average(column**2, weights=fitted.matchups.games)))
        unit = 1.0 if each.name == SIDE else typical
        rows.append((each.name, each.estimate, Z95 * each.error, unit))
    return pd.DataFrame(rows, columns=["confounder", "log_odds", "margin", "typical_difference"])
