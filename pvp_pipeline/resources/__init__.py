"""Dagster resources, and the instance. What a client does is in its source's folder."""
