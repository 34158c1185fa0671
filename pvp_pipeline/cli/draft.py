"""`pvp draft`."""

import sys
from typing import Annotated

from typer import Option

from pvp_pipeline.cli.console import show, show_table
from pvp_pipeline.cli.options import GameOption, HomeOption, PatchOption
from pvp_pipeline.errors import PvpError

Picks = Annotated[str, Option(metavar="A+B", help="Picks, joined by plus signs.")]
_SHOWN = 10


def draft(
    game: GameOption,
    allies: Picks = "",
    enemies: Picks = "",
    bans: Picks = "",
    role: Annotated[str | None, Option("--role", metavar="ROLE", help="The role to fill.")] = None,
    context: Annotated[str | None, Option(metavar="NAME", help="The map or mode.")] = None,
    patch: PatchOption = None,
    top: Annotated[
        int | None, Option(min=1, help="How many to list. Default: 10, or with --csv all.")
    ] = None,
    csv: Annotated[bool, Option("--csv", help="Write CSV.")] = False,
    home: HomeOption = None,
) -> None:
    """Rank the picks still available in a draft by the allies' chance of winning."""
    import pandas as pd

    from pvp_pipeline.findings.board import TABLES, Board
    from pvp_pipeline.findings.draft import Draft, advise, split_picks, tie_sentence
    from pvp_pipeline.report.names import load_names
    from pvp_pipeline.spreadsheet import write_csv
    from pvp_pipeline.store.game import Game
    from pvp_pipeline.store.home import Home
    from pvp_pipeline.store.partition import Partition
    from pvp_pipeline.store.stored_models import stored_history

    partition = Partition.chosen(Game.existing(Home.open(home), game), patch)
    build, named = partition.measured_build(), load_names(partition.game.display_names_path).element
    if not build.table("pick_pairs").exists():
        raise PvpError(f"This patch was built by an earlier release. Run `pvp refresh {game}`.")
    tables = {name: pd.read_parquet(build.table(name)) for name in (*TABLES, "pick_bans")}
    board = Board.of(tables, stored_history(partition))
    lists = (split_picks(text, board) for text in (allies, enemies, bans))
    asked = Draft(next(lists), next(lists), next(lists), role, context)
    advice = advise(
        board, asked.resolved(board, named, list(tables["pick_bans"]["element"])), named
    )
    if csv:
        write_csv(advice[:top], sys.stdout)
        return
    show(f"Best next picks in {game}, patch {partition.patch}")
    if board.inferred:
        show("Roles are inferred from who is picked with whom.")
    if board.borrowed:
        show("This patch is thin, so strengths borrow from earlier ones.")
    if tie := tie_sentence(advice):
        show(tie)
    rows = [
        (
            named(r.pick),
            r.role or "",
            f"{r.win_chance:.1%}",
            f"{r.low:.1%} to {r.high:.1%}",
            r.reasons,
        )
        for r in advice.head(top or _SHOWN).itertuples()
    ]
    show()
    why = "why, in points" * any(row[-1] for row in rows)
    show_table(("pick", "role" * bool(board.roles), "wins", "95% interval", why), rows)
