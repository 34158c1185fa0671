"""The figures that draft advice adds up, taken from one patch's tables.

The page carries the same board, and scripts/draft.js does what `draft.py` does with it.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import logit

from pvp_pipeline.balance.significance import Z95

TABLES = ("patches", "element_effects", "pick_pairs", "pick_roles", "slice_effects")
# A judgement: with fewer games nobody knows the pick, or the pick in that role, well enough.
_LEAST_PICKS, _LEAST_ROLE_PICKS = 20, 10
# A judgement: below this share of its games, a role is an experiment or a mislabelled seat.
_LEAST_ROLE_SHARE = 0.1
# Keeps the page small. The rest of a larger roster is rarely played.
_MOST_PICKS, _MOST_CONTEXT_ROWS = 1000, 10_000
# A pair that is hardly ever played, such as two of one role, is no news, whatever its trend.
_LEAST_PAIR_GAMES = 30
# Nor is one of under half a point. The most only keeps log odds finite.
_LEAST_EDGE, _MOST_EDGE = 0.005, 0.45

# A term in log odds, and its standard error.
Figure = tuple[float, float]


@dataclass(frozen=True)
class Seat:
    """A pick in one role. `figure` stands in for its own where roles are known. `shared` is
    the part of its variance that all picks in the role have in common."""

    share: float
    plausible: bool
    figure: Figure | None
    shared: float


@dataclass(frozen=True)
class Pick:
    """`usual` is its mean synergy with a team-mate and its mean counter to an opponent."""

    figure: Figure
    advisable: bool
    seats: dict[str, Seat]
    usual: tuple[float, float]


@dataclass(frozen=True)
class Board:
    """`pairs` has each once, in alphabetical order. `contexts` has what each adds to a pick.
    `sure` has the pairs that may be named: those that more games would bear out."""

    team_size: int
    picks: dict[str, Pick]
    roles: list[str]
    inferred: bool
    borrowed: bool
    pairs: dict[tuple[str, str, str], Figure]
    contexts: dict[str, dict[str, Figure]]
    sure: frozenset[tuple[str, str, str]]

    @classmethod
    def of(cls, tables: Mapping[str, pd.DataFrame], history: pd.DataFrame | None = None) -> "Board":
        """In a thin patch, strengths are those of `history`."""
        effects = tables["element_effects"].sort_values("element").nlargest(_MOST_PICKS, "picks")
        effects, roles = effects.set_index("element").sort_index(), tables["pick_roles"]
        # A pick's interval holds for it alone, however odd it is. A sum's errors even out.
        own = _figures(effects)
        used = own.assign(error=effects["log_error"])
        if borrowed := history is not None and bool(history["used"].any()):
            used = _figures(pd.DataFrame(history).set_index("element").loc[effects.index])
        advisable = (effects["picks"] >= min(_LEAST_PICKS, effects["picks"].median())) & ~effects[
            "remainder"
        ]
        size, pairs = int(tables["patches"]["team_size"].iloc[0]), _pairs(tables["pick_pairs"])
        usual = _usual(pairs, effects["picks"], size)
        picks = {
            name: Pick(
                _rounded(*used.loc[name]), bool(advisable[name]), {}, _rounded(*usual.loc[name])
            )
            for name in own.index
        }
        for row, (value, error) in zip(roles.itertuples(), _figures(roles).to_numpy(), strict=True):
            if row.element in picks:
                (before, doubt), (now, now_doubt) = own.loc[row.element], used.loc[row.element]
                error = np.sqrt(max(error**2 - doubt**2, 0) + now_doubt**2)
                figure = None if row.inferred else _rounded(value - before + now, error)
                plausible = row.share >= _LEAST_ROLE_SHARE and (
                    row.picks >= _LEAST_ROLE_PICKS or row.share > 0.5
                )
                # Patches built before 0.4.0 lack the column.
                shared = getattr(row, "shared_variance_share", 0.0) * now_doubt**2
                seat = Seat(round(row.share, 4), plausible, figure, round(float(shared), 8))
                picks[row.element].seats[row.role] = seat
        contexts: dict[str, dict[str, Figure]] = {}
        slices = tables["slice_effects"].query("kind == 'context'").head(_MOST_CONTEXT_ROWS)
        slices = slices[slices["element"].isin(own.index)]
        there, overall = _figures(slices).to_numpy(), own.loc[slices["element"]].to_numpy()
        for row, (value, error), (before, doubt) in zip(
            slices.itertuples(), there, overall, strict=True
        ):
            added = _rounded(value - before, np.sqrt(max(error**2 - doubt**2, 0)))
            contexts.setdefault(row.slice, {})[row.element] = added
        return cls(
            size,
            picks,
            roles.sort_values("place")["role"].unique().tolist(),
            bool(roles["inferred"].any()),
            borrowed,
            dict(zip(pairs.index, zip(pairs["value"], pairs["error"], strict=True), strict=True)),
            contexts,
            frozenset(pairs.index[pairs["sure"]]),
        )


def _pairs(table: pd.DataFrame) -> pd.DataFrame:
    """By kind and pair. A lane is sure or not together with the counter that it adds to."""
    table = table.set_index(["kind", "element_a", "element_b"])
    edge, margin = table["edge"], ((table["high"] - table["low"]) / 2).round(4)
    is_lane = table.index.get_level_values("kind") == "lane"
    beneath = [("counter", *key[1:]) for key in table.index[is_lane]]
    whole, doubt = edge.to_numpy(float, copy=True), margin.to_numpy(float, copy=True)
    if beneath:
        whole[is_lane] += edge.loc[beneath].to_numpy()
        doubt[is_lane] = np.hypot(doubt[is_lane], margin.loc[beneath].to_numpy())
    sure = (np.abs(whole) > np.maximum(doubt, _LEAST_EDGE)) & (table["games"] >= _LEAST_PAIR_GAMES)
    # An edge is a win value in an even game.
    even = 0.5 + edge.astype(float).clip(-_MOST_EDGE, _MOST_EDGE)
    error = margin / (Z95 * even * (1 - even))
    return table[["games"]].assign(value=logit(even), error=error, sure=sure | table["clear"])


def _usual(pairs: pd.DataFrame, picks: pd.Series, size: int) -> pd.DataFrame:
    """A pick's strength holds its pairs as often as they were played. A draft has its own."""
    rows = pairs.assign(total=pairs["value"] * pairs["games"]).reset_index()
    usual = {}
    for kind, sign, others in (("synergy", 1, max(size - 1, 1)), ("counter", -1, size)):
        own = rows[rows["kind"] == kind]
        first, second = (
            own.groupby(end)["total"].sum().reindex(picks.index, fill_value=0)
            for end in ("element_a", "element_b")
        )
        usual[kind] = (first + sign * second) / (others * picks.clip(lower=1))
    return pd.DataFrame(usual)


def _figures(rows: pd.DataFrame) -> pd.DataFrame:
    value, low, high = (
        logit(np.clip(0.5 + rows[column].astype(float), 1e-6, 1 - 1e-6))
        for column in ("edge", "low", "high")
    )
    return pd.DataFrame({"value": value, "error": (high - low) / (2 * Z95)})


def _rounded(value: float, error: float) -> Figure:
    return round(float(value), 4), round(float(error), 4)
