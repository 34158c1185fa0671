"""Read who plays whom from a file that needs no results."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from pvp_pipeline import limits
from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import Columns
from pvp_pipeline.models.games.compositions import EMPTY, JOINER, Array, Compositions, Vocabulary
from pvp_pipeline.sources.files.formats.opening import DataFile
from pvp_pipeline.sources.files.mapping import map_rows
from pvp_pipeline.sources.files.sheet import Sheet
from pvp_pipeline.sources.merging import merge_names
from pvp_pipeline.store.database import Database

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Pairings:
    """`rows` are for people. `compositions` holds side A of each usable row, then side B, and
    `roles` names each member's."""

    rows: pd.DataFrame
    row_numbers: Array
    usable: Array
    compositions: Compositions
    roles: Array

    def scatter(self, values: Array) -> Array:
        """One value per usable row, spread over all the rows."""
        spread = np.full(len(self.usable), np.nan)
        spread[self.usable] = values
        return spread


def read_pairings(
    db: Database,
    path: Path,
    scratch: Path,
    choices: Sequence[Columns],
    known: Vocabulary,
    merged: Mapping[str, str],
) -> Pairings:
    """Read the file with the first of `choices` that fits its header."""
    sheet = _open(db, path, scratch, choices)
    sheet.load_numbered()
    parts = [part for context in known.contexts for part in context.split(JOINER)]
    map_rows(sheet, {"elements": list(known.elements), "contexts": parts}, merged, results=False)
    merge_names(db, merged, "stg_user_rows")
    db.execute("""
        CREATE TABLE pairings AS
        SELECT r.*, source_row, row_number() OVER (ORDER BY row_id) AS place
        FROM stg_user_rows AS r JOIN raw_rows ON row_id = list_min(row_ids)
    """)
    rows = db.sql("""
        SELECT team_name(join_names(picks_a)) AS side_a, team_name(join_names(picks_b)) AS side_b,
            join_names(context) AS context, left_out IS NULL AS usable,
            source_row AS number
        FROM pairings ORDER BY place
    """).df()
    usable = rows.pop("usable").to_numpy(bool)
    numbers = rows.pop("number").to_numpy()
    if not usable.all():
        log.warning("%s rows cannot be read, so their win_a is empty.", f"{(~usable).sum():,}")
    context, contexts = pd.factorize(rows["context"].fillna("")[usable])
    members, elements, roles = _members(db, usable, path.name)
    sides = Compositions(Vocabulary(elements, tuple(contexts)), members, np.tile(context, 2))
    rows["context"] = rows["context"].fillna("").astype(str).str.replace(JOINER, " / ")
    return Pairings(
        rows if "context" in sheet.layout else rows.drop(columns="context"),
        numbers,
        usable,
        sides,
        roles,
    )


def _open(db: Database, path: Path, scratch: Path, choices: Sequence[Columns]) -> Sheet:
    errors, files = (
        [],
        {c.encoding: DataFile(db, path, scratch, path.name, c.encoding) for c in choices},
    )
    without_context = [each.model_copy(update={"context": ()}) for each in choices if each.context]
    for columns in dict.fromkeys([*choices, *without_context]):
        try:
            return Sheet.of(files[columns.encoding], columns, outcome=False)
        except PvpError as error:
            errors.append(error)
    raise errors[0]


def _members(db: Database, usable: Array, origin: str) -> tuple[Array, tuple[str, ...], Array]:
    picks = db.sql("""
        SELECT side, place, unnest(picks) AS element, unnest(range(len(picks))) AS slot,
            unnest(list_resize(coalesce(roles, []), len(picks))) AS role
        FROM (
            SELECT unnest([0, 1]) AS side, place, unnest([picks_a, picks_b]) AS picks,
                unnest([roles_a, roles_b]::VARCHAR[][]) AS roles
            FROM pairings WHERE left_out IS NULL
        )
    """).df()
    size = int(picks["slot"].to_numpy().max(initial=0)) + 1
    limits.check_limit(origin, "the largest team", size, limits.TEAM_SIZE)
    element, elements = pd.factorize(picks["element"])
    members = np.full((2 * usable.sum(), size), EMPTY, np.int32)
    row = (np.cumsum(usable) - 1)[picks["place"] - 1] + picks["side"] * usable.sum()
    members[row, picks["slot"]] = element
    roles = np.full(members.shape, "", object)
    roles[row, picks["slot"]] = picks["role"].fillna("")
    return members, tuple(elements), roles
