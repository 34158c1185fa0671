"""The one error users are meant to see."""


class PvpError(Exception):
    """A problem the user can fix. The message names the cause and, where there is one, the fix."""
