"""A large supported table, merged into a few kinds that a person can read.

    share = sum over kinds of games * edge^2 / the same sum over categories

A kind's cell is the games-weighted mean of its categories' cells, so the share is the part of the
table's variance that survives the merge.
"""

import numpy as np

from pvp_pipeline.models.counters.clustering import Clustering
from pvp_pipeline.models.counters.residuals import Residuals
from pvp_pipeline.report.phrases import Json
from pvp_pipeline.store.database import Database

# A judgement: a grid of up to this many categories can be read as it is.
_READABLE = 9
# The fewest kinds that hold this share are shown, or else the most. Three is the least for a cycle.
_KINDS, _ENOUGH = range(3, 8), 0.7
_STARTS = 12


def counter_overview(db: Database) -> Json | None:
    """`kinds` lists each one's categories; `cells` are as in the page's other tables."""
    query = "FROM counter_tables WHERE supported AND category_a < category_b ORDER BY ALL"
    cells = db.sql(query).df()
    if cells.empty or (size := int(cells["category_b"].max()) + 1) <= _READABLE:
        return None
    a, b, games, edge = (cells[c].to_numpy() for c in ("category_a", "category_b", "games", "edge"))
    residuals = Residuals(a.astype(int), b.astype(int), games.astype(float), games * edge)
    clustering = Clustering(residuals, np.arange(size), np.random.default_rng(0))
    for number in _KINDS:
        # Categories come most played first, and so then do the kinds.
        labels = clustering.categories(number, _STARTS).tolist()
        order = list(dict.fromkeys(labels))
        kind = np.array([order.index(label) for label in labels])
        total, played = residuals.cells(kind, len(order))
        mean = total / np.maximum(played, 1)
        share = float((mean * total).sum() / 2 / max(games @ edge**2, 1e-12))
        if share >= _ENOUGH:
            break

    def merged(values: np.ndarray) -> np.ndarray:
        return Residuals(residuals.a, residuals.b, values, 0 * values).cells(kind, len(order))[1]

    width = (cells["high"] - cells["low"]).to_numpy() / 2
    margin = np.sqrt(merged((games * width) ** 2)) / np.maximum(played, 1)
    return {
        "share": round(share, 3),
        "kinds": [np.flatnonzero(kind == each).tolist() for each in range(len(order))],
        "cells": [
            [
                i,
                j,
                *(round(mean[i, j] + s * margin[i, j], 4) for s in (0, -1, 1)),
                int(played[i, j]),
            ]
            for i in range(len(order))
            for j in range(i + 1, len(order))
            if played[i, j]
        ],
    }
