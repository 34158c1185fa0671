"""The pipeline's steps as plain functions. The Dagster assets wrap these."""
