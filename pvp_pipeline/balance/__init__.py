"""Balance measures: arrays in, results out. No Dagster, no DuckDB."""
