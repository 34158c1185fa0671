"""`pvp ui`."""

import os
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from pvp_pipeline.cli.console import show
from pvp_pipeline.cli.options import HomeOption


def ui(
    port: Annotated[int, Option(min=1, max=65535, help="The port, on loopback.")] = 3000,
    home: HomeOption = None,
) -> None:
    """Start Dagster's UI and daemon, which runs the nightly refresh."""
    from pvp_pipeline.resources.instance import dagster_environment, open_instance
    from pvp_pipeline.store.home import Home

    folder = Home.open(home)
    folder.settings()
    open_instance(folder).dispose()
    workspace = Path(__file__).parents[1] / "workspace.yaml"
    show(f"Dagster's UI for {folder.root}: http://127.0.0.1:{port}  (Ctrl-C stops it)")
    sys.stdout.flush()
    os.chdir(folder.dagster)
    command = ["-m", "dagster", "dev", "-w", str(workspace), "-h", "127.0.0.1", "-p", str(port)]
    environment = os.environ | dagster_environment(folder)
    # Its successor, `dg dev`, is another package, and users cannot act on the notice.
    quiet = ["-W", "ignore:Function `dev_command` is superseded"]
    os.execve(sys.executable, [sys.executable, *quiet, *command], environment)
