"""`pvp predict`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pvp_pipeline.cli.console import progress
from pvp_pipeline.cli.options import GameOption, HomeOption, PatchOption


def predict(
    file: Annotated[
        Path, Argument(help="Who plays whom, in the game's columns. No result needed.")
    ],
    game: GameOption,
    patch: PatchOption = None,
    m: Annotated[
        int | None,
        Option("--m", help="Use the counter table at this M. Default: the supported one."),
    ] = None,
    home: HomeOption = None,
) -> None:
    """Write side A's win value for each row as CSV, for neutral sides and equal players."""
    with progress():
        from pvp_pipeline.spreadsheet import write_csv
        from pvp_pipeline.stages.predicting import predict_file
        from pvp_pipeline.store.game import Game
        from pvp_pipeline.store.home import Home
        from pvp_pipeline.store.partition import Partition

        partition = Partition.chosen(Game.existing(Home.open(home), game), patch)
        rows = predict_file(partition, file, m)
    write_csv(rows, sys.stdout)
