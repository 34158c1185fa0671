"""From fitted models to tables of findings. No Dagster, no DuckDB."""
