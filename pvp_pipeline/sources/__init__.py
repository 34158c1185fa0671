"""One folder per source, and what they share: from a service or a file to canonical rows.

Nothing here knows Dagster or the models' mathematics. `base.py` says what a source is.
"""
