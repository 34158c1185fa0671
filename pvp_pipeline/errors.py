"""The one error users are meant to see."""

from collections.abc import Iterator
from contextlib import contextmanager


class PvpError(Exception):
    """A problem the user can fix. The message names the cause and, where there is one, the fix."""


@contextmanager
def collecting(failures: list[str]) -> Iterator[None]:
    """Note a failure and carry on."""
    try:
        yield
    except PvpError as error:
        failures.append(str(error))
