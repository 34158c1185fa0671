"""`pvp counters`."""

from typing import Annotated

from typer import Argument, Option

from pvp_pipeline.cli.console import show, show_table
from pvp_pipeline.cli.options import GameOption, HomeOption, PatchOption


def counters(
    game: GameOption,
    name: Annotated[
        str | None, Argument(help="A pick, or a team as A+B+C. Default: the field as played.")
    ] = None,
    patch: PatchOption = None,
    context: Annotated[
        str | None, Option(metavar="NAME", help="The map or mode. Default: the most played.")
    ] = None,
    top: Annotated[int, Option(min=1, help="How many answers to list.")] = 10,
    home: HomeOption = None,
) -> None:
    """List the best answers to a composition, or to the field."""
    from pvp_pipeline.findings.answers import TABLES, Adviser
    from pvp_pipeline.report.names import load_names
    from pvp_pipeline.store.database import attach, connect
    from pvp_pipeline.store.game import Game
    from pvp_pipeline.store.home import Home
    from pvp_pipeline.store.partition import Partition
    from pvp_pipeline.store.stored_models import load_predictor

    partition = Partition.chosen(Game.existing(Home.open(home), game), patch)
    names = load_names(partition.game.display_names_path)
    predictor = load_predictor(partition)
    with partition.game.home.scratch() as scratch, connect(scratch) as db:
        for table in TABLES:
            attach(db, table, partition.measured_build().table(table))
        if (pairs := partition.measured_build().table("pick_pairs")).exists():
            attach(db, "pick_pairs", pairs)
        answers = Adviser(db, predictor, names).answers(name, context)
    show(f"Best answers to {answers.opponent} in {game}, patch {partition.patch}")
    for note in answers.notes:
        show(note)
    rows = [
        (names.composition(r.name), f"{r.win:.1%}", f"{r.low:.1%} to {r.high:.1%}", f"{r.games:,}")
        for r in answers.rows.head(top).itertuples()
    ]
    if rows:
        show()
        show_table(("answer", "wins", "95% interval", "games"), rows)
