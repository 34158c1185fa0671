"""Limits on input, well above real use. docs/input.md lists them."""

from pvp_pipeline.errors import PvpError

ELEMENTS = 100_000
ELEMENTS_IN_TEAMS = 10_000
CONTEXTS = 10_000
BRACKETS = 1_000
ROLES = 1_000
TEAM_SIZE = 250
PATCHES = 1_000
NAME_LENGTH = 200
COLUMNS = 5_000
NESTING = 20
# JSON that is not JSON Lines is read whole, and takes several times its size in memory.
JSON_BYTES = 2**29
UNPACKED_BYTES = 50 * 2**30
# Above a quarter of a gigabyte, an archive may unpack to at most this many times its size.
UNPACKED_RATIO = 200
_ALWAYS_UNPACKED_BYTES = 2**28


def check_limit(origin: str, what: str, found: int, limit: int, advice: str = "") -> None:
    if found > limit:
        raise PvpError(f"{origin}: {what} is {found:,}; the limit is {limit:,}. {advice}".strip())


def check_unpacked(origin: str, packed: int, unpacked: int) -> None:
    limit = min(max(_ALWAYS_UNPACKED_BYTES, UNPACKED_RATIO * packed), UNPACKED_BYTES)
    if unpacked > limit:
        raise PvpError(
            f"{origin}: it unpacks to more than {limit:,} bytes, the limit for an archive of its "
            "size. If you trust it, unpack it yourself and give the file inside."
        )
