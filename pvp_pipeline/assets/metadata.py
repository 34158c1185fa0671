"""Metadata for Dagster's UI."""

from typing import Any

import dagster as dg


def table(rows: list[dict[str, Any]]) -> dg.MetadataValue:
    """Rows as JSON, which the UI shows as plain text whatever users put in their names."""
    plain = str | int | float | bool | None
    return dg.MetadataValue.json(
        [{key: v if isinstance(v, plain) else str(v) for key, v in row.items()} for row in rows]
    )
