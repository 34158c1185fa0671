"""Safe keys for users' names, and the natural order of patches and brackets."""

import hashlib
import json
import re

_SAFE = re.compile(r"[A-Za-z0-9]+([._-][A-Za-z0-9]+)*")
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?|index\.html", re.IGNORECASE)
_LONGEST = 60
_LANES = (("top",), ("jun", "jng"), ("mid",), ("bot", "adc"), ("sup", "utility"))
_RUNGS = (
    *("low", "mid", "medium", "high", "iron", "bronze", "silver", "gold", "platinum", "emerald"),
    *("diamond", "master", "grandmaster", "challenger", "legend"),
)


def safe_name(name: str) -> str:
    """The name itself if it is safe as a folder and in a partition key; else a slug and a hash."""
    if len(name) <= _LONGEST and _SAFE.fullmatch(name) and not _RESERVED.fullmatch(name):
        return name
    slug = "-".join(re.findall(r"[A-Za-z0-9]+", name))[:40].strip("-")
    return f"{slug}-{fingerprint(name)[:8]}".lstrip("-")


def natural_order(patch: str) -> tuple[list[tuple[int, int, str]], str]:
    """A sort key that puts 9.9 before 9.10, and 9.10 before 10.1."""
    parts = re.findall(r"([0-9]+)|([^0-9]+)", patch)
    return [
        (0, int(number), "") if number else (1, 0, text.lower()) for number, text in parts
    ], patch


def bracket_order(levels: dict[str, float | None]) -> list[str]:
    """From low to high: by their games' mean skill where known, else by the usual ladder words."""
    if None not in levels.values():
        return sorted(levels, key=lambda name: (levels[name], name))

    def rung(name: str) -> int:
        words = re.findall(r"[a-z]+", name.lower())
        return next((_RUNGS.index(word) for word in words if word in _RUNGS), len(_RUNGS))

    return sorted(levels, key=lambda name: (rung(name), natural_order(name)))


def role_order(names: set[str]) -> list[str]:
    """Across the map where they are the usual lanes, and otherwise in natural order."""

    def lane(name: str) -> int:
        return next(
            (n for n, start in enumerate(_LANES) if name.lower().startswith(start)), len(_LANES)
        )

    return sorted(names, key=lambda name: (lane(name), natural_order(name)))


def fingerprint(*values: object) -> str:
    text = json.dumps(values, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:16]
