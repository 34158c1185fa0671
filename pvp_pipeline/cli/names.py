"""`pvp names`."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pvp_pipeline.cli.console import progress, show
from pvp_pipeline.cli.options import GameOption, HomeOption
from pvp_pipeline.errors import PvpError

_MOST_SHOWN = 5


def names(
    game: GameOption,
    file: Annotated[
        Path | None, Argument(metavar="FILE", help="A CSV file with an id and a name on each line.")
    ] = None,
    clear: Annotated[bool, Option("--clear", help="Go back to showing ids.")] = False,
    merge: Annotated[
        list[str] | None,
        Option("--merge", metavar="OLD=NEW", help="Count one pick as another. May repeat."),
    ] = None,
    unmerge: Annotated[
        list[str] | None, Option("--unmerge", metavar="OLD", help="Count it apart again.")
    ] = None,
    home: HomeOption = None,
) -> None:
    """Give a game's ids display names, or merge names, and rewrite its reports."""
    if [clear, file is not None, bool(merge or unmerge)].count(True) != 1:
        raise PvpError("Give either a file of names or --clear; or --merge or --unmerge.")
    if merge or unmerge:
        _merge(game, merge or [], unmerge or [], home)
        return
    with progress():
        from pvp_pipeline.report.names import DisplayNames, read_names
        from pvp_pipeline.runs.launcher import Launcher
        from pvp_pipeline.store.atomic import write_atomically
        from pvp_pipeline.store.game import Game
        from pvp_pipeline.store.home import Home
        from pvp_pipeline.store.partition import Partition

        held = Game.existing(Home.open(home), game)
        given = DisplayNames() if file is None else read_names(file)
        if file is None:
            held.display_names_path.unlink(missing_ok=True)
        elif given:
            write_atomically(held.display_names_path, given.as_csv())
        else:
            raise PvpError(f"{file} holds no names. Write lines such as chr_0008,Kazuya.")
        Launcher(held.home).update_and_publish([held])
    if file is None:
        show(f"{held.config.name} has no display names now.")
        return
    show(f"Display names stored in {held.display_names_path}: {len(given):,}")
    for latest in Partition.of_game(held.reopened())[-1:]:
        report = json.loads((latest.report_folder / "report.json").read_bytes())
        named = {key.casefold() for key in given.names}
        ids = [row["element"] for row in report["elements"]]
        if bare := sorted(each for each in ids if each.casefold() not in named):
            listed = ", ".join(bare[:_MOST_SHOWN]) + (", ..." if len(bare) > _MOST_SHOWN else "")
            show(
                f"Without a name in patch {latest.patch}: {len(bare):,} of {len(ids):,} ({listed})"
            )
        show(f"Report: {latest.report_folder / 'index.html'}")


def _merge(game: str, merge: list[str], unmerge: list[str], home: Path | None) -> None:
    with progress():
        from pvp_pipeline.runs.launcher import Launcher
        from pvp_pipeline.sources.files.merges import change_merges
        from pvp_pipeline.store.game import Game
        from pvp_pipeline.store.home import Home

        held = change_merges(Game.existing(Home.open(home), game), merge, unmerge)
        Launcher(held.home).update_and_publish([held])
    for old, new in held.config.merge.items():
        show(f"{old} counts as {new}.")
    if not held.config.merge:
        show(f"{held.config.name} has no merged names now.")
