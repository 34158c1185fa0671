"""Numbers and lists as words."""

from typing import Any

Json = dict[str, Any]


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


def in_slice(row: Json) -> str:
    return f"{'at' if row['kind'] == 'bracket' else 'in'} {row['slice_display_name']}"
