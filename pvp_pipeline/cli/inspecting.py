"""`pvp inspect`."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from pvp_pipeline.cli.columns import with_column_options
from pvp_pipeline.cli.console import progress, show
from pvp_pipeline.cli.options import CalendarOption, HomeOption

if TYPE_CHECKING:
    from pvp_pipeline.sources.files.inspection import Inspection

_MOST_LISTED = 8


@with_column_options
def inspect(
    file: Annotated[Path, Argument(help="Any file that `pvp analyze` takes.")],
    columns: dict[str, object],
    calendar: CalendarOption = None,
    game: Annotated[
        str | None, Option("--game", metavar="NAME", help="Try this game's saved options first.")
    ] = None,
    home: HomeOption = None,
) -> None:
    """Show how a file would be read: a few games in words, the counts, and the command to use.

    Nothing is changed.
    """
    with progress():
        from pvp_pipeline.game_config import Columns, GameConfig
        from pvp_pipeline.sources.calendar import read_calendar
        from pvp_pipeline.sources.files.inspection import inspect_file
        from pvp_pipeline.sources.files.options import as_flags
        from pvp_pipeline.sources.files.wording import in_words
        from pvp_pipeline.store.game import Game
        from pvp_pipeline.store.home import Home, home_path

        config = GameConfig(name=file.name)
        if game and (held := Game.named(Home(home_path(home)), game)).exists:
            config = held.config
        if calendar:
            config = config.model_copy(update={"calendar": read_calendar(calendar)})
        found = inspect_file(file, columns, config)
    reading = found.reading
    show(f"{file.name}{f' is an export of {reading.export}' if reading.export else ''}")
    show(f"  {in_words(reading.columns)}\n\nFor example:")
    for example in found.examples:
        show(f"  {example}")
    show()
    _show_counts(found)
    for notice in found.notices:
        show(f"Note: {notice}")
    words = ["pvp", "analyze", str(file), "--game", game or "GAME"]
    for name, value in (("--calendar", calendar), ("--home", home if game else None)):
        words += [name, str(value)] if value else []
    show(f"\nTo add it:\n  {shlex.join(words)} {as_flags(reading.columns)}".rstrip())
    if reading.extras:
        extras = as_flags(Columns.parse(dict(reading.extras), file.name))
        show(f"You could also give {extras}")
        if "skill_a" in reading.extras:
            show("  Ratings must be from before each game.")


def _show_counts(found: "Inspection") -> None:
    won = "" if found.side_a_wins is None else f"; side A won {found.side_a_wins:,}"
    show(f"Games: {found.games:,} ({found.draws:,} drawn{won})")
    for title, names in (("Picks", found.picks), ("Patches", found.patches)):
        more = ", ..." if len(names) > _MOST_LISTED else ""
        show(f"{title}: {len(names):,} ({', '.join(names[:_MOST_LISTED])}{more})")
    if found.players:
        show(f"Players: {found.players:,}")
    if found.left_out:
        show(f"Rows left out: {'; '.join(f'{why} ({n:,})' for why, n in found.left_out.items())}")
