"""From counted SQL tables to the arrays the models take."""

import numpy as np

from pvp_pipeline.models.games.compositions import EMPTY, Compositions, Vocabulary
from pvp_pipeline.models.games.matchups import Matchups
from pvp_pipeline.store.database import Database


def read_compositions(db: Database) -> Compositions:
    """From `numbered_compositions` and `encodings`."""
    elements = db.sql("SELECT DISTINCT element_id, element FROM encodings ORDER BY 1").fetchall()
    # Compositions are numbered in context order, so each context is one run of them.
    contexts = db.sql(
        "SELECT context, count(*) FROM numbered_compositions "
        "GROUP BY context ORDER BY min(composition_id)"
    ).fetchall()
    names, sizes = zip(*contexts, strict=True)
    picks = db.sql("SELECT composition_id, slot, element_id FROM encodings").fetchnumpy()
    members = np.full((sum(sizes), int(np.max(picks["slot"])) + 1), EMPTY, np.int32)
    members[picks["composition_id"], picks["slot"]] = picks["element_id"]
    vocabulary = Vocabulary(tuple(name for _, name in elements), names)
    return Compositions(vocabulary, members, np.repeat(np.arange(len(sizes)), sizes))


def read_matchups(db: Database, *, sided: bool) -> Matchups:
    """From `training_rows`."""
    query = "SELECT * REPLACE (coalesce(bucket, -1) AS bucket) FROM training_rows"
    rows = {name: np.asarray(values) for name, values in db.sql(query).fetchnumpy().items()}
    return Matchups(
        a=rows["a"],
        b=rows["b"],
        wins=rows["wins"],
        losses=rows["losses"],
        draws=rows["draws"],
        skill=rows["skill"].astype(float) if rows["skill"].any() else None,
        group=rows["bucket"] if rows["bucket"].max() >= 0 else None,
        sided=sided,
    )
