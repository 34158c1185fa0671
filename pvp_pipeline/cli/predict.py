"""`pvp predict`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pvp_pipeline.cli.console import progress
from pvp_pipeline.cli.options import GameOption, HomeOption, PatchOption
from pvp_pipeline.errors import PvpError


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
    """Write side A's win value for each row as CSV.

    Sides are neutral and players equal. Where mastery is measured, they are practised too.
    """
    with progress():
        from pvp_pipeline.findings.predictions import predict as win_values
        from pvp_pipeline.game_config import Columns
        from pvp_pipeline.sources.files.pairings import read_pairings
        from pvp_pipeline.spreadsheet import write_csv
        from pvp_pipeline.store.database import connect
        from pvp_pipeline.store.game import Game
        from pvp_pipeline.store.home import Home
        from pvp_pipeline.store.partition import Partition
        from pvp_pipeline.store.stored_models import load_predictor

        partition = Partition.chosen(Game.existing(Home.open(home), game), patch)
        if not file.is_file():
            raise PvpError(f"{file} is not there; give a file.")
        predictor, config = load_predictor(partition, m), partition.game.config
        choices = [config.columns, *config.file_columns.values(), Columns()]
        with partition.game.home.scratch() as scratch, connect(scratch) as db:
            pairings = read_pairings(
                db, file, scratch, choices, predictor.rating.vocabulary, config.merge
            )
        values = pairings.scatter(win_values(predictor, pairings.compositions, pairings.roles))
    write_csv(pairings.rows.assign(win_a=values), sys.stdout)
