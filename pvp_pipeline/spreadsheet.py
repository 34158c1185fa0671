"""CSV for people to open in a spreadsheet."""

import re
from typing import IO

import pandas as pd

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


def write_csv(table: pd.DataFrame, stream: IO[str]) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    safe = table.copy()
    for place, dtype in enumerate(table.dtypes):
        if dtype == "object" or isinstance(dtype, pd.StringDtype):
            cells = table.iloc[:, place].tolist()
            if (defused := list(map(_defused, cells))) != cells:
                safe.isetitem(place, defused)
    safe.columns = pd.Index(map(_defused, table.columns))
    safe.to_csv(stream, index=False, lineterminator="\n", float_format="%.10g")


def _defused(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
