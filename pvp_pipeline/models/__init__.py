"""Ratings and counter tables: arrays in, models out. No Dagster, no DuckDB."""
