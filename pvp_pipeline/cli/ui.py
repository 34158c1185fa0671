"""`pvp ui`."""

import os
import signal
import sys
import warnings
from pathlib import Path
from typing import Annotated

from typer import Option

from pvp_pipeline.cli.console import show
from pvp_pipeline.cli.options import HomeOption

_LAST_PORT = 65535
_DIRECTIONS = """\
Home folder:  {home}
Dagster's UI: {ui}
Reports:      {reports}

Where to click:
  The demo           {ui}/assets/stg_synthetic, then Materialize
  A built-in game    {ui}/asset-groups, the group "sources"; Materialize one alone
  A patch's report   {ui}/assets/report?view=partitions, then its link
  Older aoe2 patches {ui}/locations/pvp_pipeline/jobs/build_report, then Materialize all

Reports follow new data by themselves. Ctrl-C stops everything.
"""


def ui(
    port: Annotated[int, Option(min=1, max=_LAST_PORT, help="The port, on loopback.")] = 3000,
    reports_port: Annotated[
        int | None, Option(min=1, max=_LAST_PORT, help="For the reports. Default: 100 higher.")
    ] = None,
    home: HomeOption = None,
) -> None:
    """Start Dagster's UI and daemon, which runs the nightly refresh, and serve the reports."""
    from pvp_pipeline.report import serving

    beside = port + serving.PORT_OFFSET
    reports_port = reports_port or (beside if beside <= _LAST_PORT else port - serving.PORT_OFFSET)
    with serving.claim(port, "Dagster's UI", "--port"):
        listener = serving.claim(reports_port, "the reports", "--reports-port")

    from dagster._cli import ENV_PREFIX, cli

    from pvp_pipeline.assets.report import relink
    from pvp_pipeline.report.index import write_index
    from pvp_pipeline.resources.instance import dagster_environment, open_instance
    from pvp_pipeline.store.home import Home

    folder = Home.open(home)
    folder.settings()
    with open_instance(folder) as instance:
        if serving.move_address(folder, reports_port):
            relink(instance, folder)
    if not (folder.reports / "index.html").exists():
        write_index(folder.reports, [])
    serving.serve(folder.reports, listener)
    address = f"http://{serving.LOOPBACK}:{port}"
    show(_DIRECTIONS.format(home=folder.root, ui=address, reports=serving.address(folder)))
    sys.stdout.flush()
    os.chdir(folder.dagster)
    os.environ.update(dagster_environment(folder))
    # Its successor, `dg dev`, is another package, and users cannot act on the notice.
    warnings.filterwarnings("ignore", "Function `dev_command` is superseded")
    workspace = Path(__file__).parents[1] / "workspace.yaml"
    command = ["dev", "-w", str(workspace), "-h", serving.LOOPBACK, "-p", str(port)]
    # Dagster treats SIGTERM as it finds SIGINT, which a script's `pvp ui &` leaves ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    cli(command, "dagster", auto_envvar_prefix=ENV_PREFIX)
