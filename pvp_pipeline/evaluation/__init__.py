"""Cross-validated comparison of methods, as in the paper. No Dagster, no DuckDB."""
