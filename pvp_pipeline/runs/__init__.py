"""Launching jobs: in this process, in parallel, or on Celery. What a job does is in `assets`."""
