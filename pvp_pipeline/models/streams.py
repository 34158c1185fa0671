"""One random stream for each use of the seed, so that drawing more in one moves no other."""

from enum import IntEnum


class Stream(IntEnum):
    """Used as `default_rng([seed, stream])`. The numbers are arbitrary, but figures follow them."""

    FOLDS = 1
    POSTERIOR = 2
    ENCODER = 3
    SCHEDULE = 4
    RATING_TERM = 5
    SEARCH = 6
    TABLES = 7
    BOOTSTRAP = 8
    ELO = 9
    PLAYERS = 10
    PAIRS = 30
