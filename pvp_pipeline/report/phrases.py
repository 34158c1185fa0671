"""Numbers and lists as words."""

from typing import Any

Json = dict[str, Any]

# A judgement: a figure whose interval is wider than this misleads without it.
_WIDE = 0.1


def counted(count: float, noun: str) -> str:
    return f"{count:,.12g} {noun}{'' if count == 1 else 's'}"


def are(count: int) -> str:
    return "is" if count == 1 else "are"


def likely(low: int, high: int) -> str:
    return "" if low == high else f"; likely {low:,} to {high:,}"


def listed(items: list[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


def points(edge: float, *, unit: bool = False) -> str:
    return f"{100 * edge:+.1f}{' points' * unit}"


def span(row: Json) -> str:
    """An interval by its ends, since it may be lopsided."""
    return f"{points(row['low'])} to {points(row['high'])}"


def is_wide(row: Json) -> bool:
    return bool(row["high"] - row["low"] > _WIDE)


def in_slice(row: Json) -> str:
    return f"{'at' if row['kind'] == 'bracket' else 'in'} {row['slice_display_name']}"
