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

# A term in log odds, and its standard error.
Figure = tuple[float, float]


@dataclass(frozen=True)
class Seat:
    """A pick in one role. `figure` stands in for its own where roles are known."""

    share: float
    plausible: bool
    figure: Figure | None


@dataclass(frozen=True)
class Pick:
    figure: Figure
    advisable: bool
    seats: dict[str, Seat]


@dataclass(frozen=True)
class Board:
    """`pairs` has each once, in alphabetical order. `contexts` has what each adds to a pick."""

    team_size: int
    picks: dict[str, Pick]
    roles: list[str]
    inferred: bool
    borrowed: bool
    pairs: dict[tuple[str, str, str], Figure]
    contexts: dict[str, dict[str, float]]

    @classmethod
    def of(cls, tables: Mapping[str, pd.DataFrame], history: pd.DataFrame | None = None) -> "Board":
        """In a thin patch, strengths are those of `history`."""
        effects = tables["element_effects"].sort_values("element").nlargest(_MOST_PICKS, "picks")
        effects, roles = effects.set_index("element").sort_index(), tables["pick_roles"]
        own = used = _figures(effects)
        if borrowed := history is not None and bool(history["used"].any()):
            used = _figures(pd.DataFrame(history).set_index("element").loc[effects.index])
        advisable = (effects["picks"] >= min(_LEAST_PICKS, effects["picks"].median())) & ~effects[
            "remainder"
        ]
        picks = {
            name: Pick(_rounded(*used.loc[name]), bool(advisable[name]), {}) for name in own.index
        }
        for row, (value, error) in zip(roles.itertuples(), _figures(roles).to_numpy(), strict=True):
            if row.element in picks:
                (before, doubt), (now, now_doubt) = own.loc[row.element], used.loc[row.element]
                error = np.sqrt(max(error**2 - doubt**2, 0) + now_doubt**2)
                figure = None if row.inferred else _rounded(value - before + now, error)
                plausible = row.share >= _LEAST_ROLE_SHARE and (
                    row.picks >= _LEAST_ROLE_PICKS or row.share > 0.5
                )
                picks[row.element].seats[row.role] = Seat(round(row.share, 4), plausible, figure)
        pairs = {
            # A win value is a quarter of its log odds, in an even game.
            (p.kind, p.element_a, p.element_b): (
                4 * p.edge,
                4 * round((p.high - p.low) / 2, 4) / Z95,
            )
            for p in tables["pick_pairs"].itertuples()
        }
        contexts: dict[str, dict[str, float]] = {}
        slices = tables["slice_effects"].query("kind == 'context'").head(_MOST_CONTEXT_ROWS)
        for row in slices[slices["element"].isin(own.index)].itertuples():
            added = logit(0.5 + row.edge) - own.loc[row.element, "value"]
            contexts.setdefault(row.slice, {})[row.element] = round(float(added), 4)
        return cls(
            int(tables["patches"]["team_size"].iloc[0]),
            picks,
            roles.sort_values("place")["role"].unique().tolist(),
            bool(roles["inferred"].any()),
            borrowed,
            pairs,
            contexts,
        )


def _figures(rows: pd.DataFrame) -> pd.DataFrame:
    value, low, high = (
        logit(np.clip(0.5 + rows[column].astype(float), 1e-6, 1 - 1e-6))
        for column in ("edge", "low", "high")
    )
    return pd.DataFrame({"value": value, "error": (high - low) / (2 * Z95)})


def _rounded(value: float, error: float) -> Figure:
    return round(float(value), 4), round(float(error), 4)
