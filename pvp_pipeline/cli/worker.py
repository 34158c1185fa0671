"""`pvp worker`."""

import sys
from importlib.util import find_spec
from typing import Annotated

from typer import Option

from pvp_pipeline.cli.options import HomeOption
from pvp_pipeline.errors import PvpError


def worker(
    runs: Annotated[int, Option(min=1, help="Runs at a time. Each needs a core.")] = 1,
    home: HomeOption = None,
) -> None:
    """Run patches for a cluster, as a Celery worker."""
    if sys.platform == "win32":
        raise PvpError("Celery's workers fork, which Windows cannot. Run this one under WSL.")
    if find_spec("dagster_celery") is None:
        raise PvpError("Workers need the celery extra. In a clone: pip install '.[celery]'")
    from pvp_pipeline.runs.celery_workers import work
    from pvp_pipeline.store.home import Home

    work(Home.open(home), runs)
