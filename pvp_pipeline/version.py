"""Version numbers."""

# Part of every fingerprint: raise it with any change to a figure, and stored results are rebuilt.
__version__ = "0.4.0"

# Until a refresh rebuilds them, `pvp check` judges the results that these releases stored.
EARLIER_VERSIONS = ("0.3.0", "0.2.0")

# The layout of a home folder and of `report.json`. Raising it needs a tested migration.
FORMAT_VERSION = 1
