"""CSV for people to open in a spreadsheet."""

from typing import IO

import pandas as pd

_FORMULA = r"^(?:\s*[=+\-@]|[\t\r])"


def write_csv(table: pd.DataFrame, stream: IO[str]) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    safe = table.copy()
    for place in range(safe.shape[1]):
        column = safe.iloc[:, place]
        if column.dtype == object or isinstance(column.dtype, pd.StringDtype):
            safe.isetitem(place, _defused(column))
    safe.columns = _defused(pd.Series(safe.columns))
    safe.to_csv(stream, index=False, lineterminator="\n", float_format="%.10g")


def _defused(text: pd.Series) -> pd.Series:
    text = text.astype("string")
    return text.mask(text.str.contains(_FORMULA, na=False), "'" + text)
