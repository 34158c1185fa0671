"""`pvp follow`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pvp_pipeline.cli.asking import with_answers
from pvp_pipeline.cli.columns import with_column_options
from pvp_pipeline.cli.console import progress, show, show_table
from pvp_pipeline.cli.options import CalendarOption, HomeOption
from pvp_pipeline.cli.outcome import conclude
from pvp_pipeline.errors import PvpError, collecting


@with_column_options
def follow(
    locations: Annotated[
        list[str] | None,
        Argument(
            metavar="[GLOB_OR_URL]",
            help="A folder, a glob in quotes, a SQLite or DuckDB file, or a postgresql:// URL.",
        ),
    ] = None,
    *,
    game: Annotated[str | None, Option("--game", metavar="NAME", help="The game's name.")] = None,
    query: Annotated[
        str | None, Option(metavar="SQL", help="For a database: the SELECT that gives its games.")
    ] = None,
    since: Annotated[
        str | None,
        Option(metavar="COL", help="A column that grows. Default: that of --match-id or --date."),
    ] = None,
    password_env: Annotated[
        str | None,
        Option(metavar="NAME", help="The variable with the password. Default: PVP_DB_PASSWORD."),
    ] = None,
    replace: Annotated[
        bool, Option("--replace", help="Rows that a file or query no longer has stop counting.")
    ] = False,
    add: Annotated[bool, Option("--add", help="A rewritten file holds only new games.")] = False,
    stop: Annotated[bool, Option("--stop", help="Stop following. The games stay.")] = False,
    columns: dict[str, object],
    calendar: CalendarOption = None,
    home: HomeOption = None,
) -> None:
    """Tie a game to a folder or a database query, which every refresh then reads.

    With nothing to follow, lists what is followed.
    """
    location = locations[0] if locations else None
    if locations and len(locations) > 1:
        raise PvpError(
            "Give one folder, glob or URL. Put a glob in quotes, or the shell expands it."
        )
    if replace and add:
        raise PvpError("Give --replace or --add, not both.")
    reading = query or since or password_env or replace or add or columns or calendar
    if reading and (stop or location is None):
        raise PvpError("These options go with a folder, a glob or a database to follow.")
    if location is None and not stop:
        _list(home, game)
        return
    if game is None:
        raise PvpError("Name the game with --game.")
    with progress():
        from pvp_pipeline.runs.launcher import Launcher
        from pvp_pipeline.sources.calendar import read_calendar
        from pvp_pipeline.sources.followed import following
        from pvp_pipeline.store.game import Game
        from pvp_pipeline.store.home import Home

        folder = Home.open(home)
        if stop or location is None:
            for each in following.stop(Game.existing(folder, game), location):
                show(f"No longer following {each.location}. Its games and reports stay.")
            return
        folder.settings()  # a fault there should stop the run before anything is added
        held, dates = Game.named(folder, game), read_calendar(calendar) if calendar else None
    on_change = "replace" if replace else "add" if add else None
    given = {"query": query, "since": since, "password_env": password_env, "on_change": on_change}
    updated, failures = with_answers(
        lambda answers: following.start(held, game, location, columns, dates, answers, **given)
    )
    with progress(), collecting(failures):
        Launcher(folder).update_and_publish([updated])
    show(f"{updated.config.name} now follows it; every `pvp refresh` reads what is new.")
    if not updated.patches:
        show("It has given no games that count so far.")
        for notice in (notice for batch in updated.batches for notice in batch.staged.notices):
            show(f"Note: {notice}")
    conclude([updated], failures)


def _list(home: Path | None, name: str | None) -> None:
    from pvp_pipeline.sources.followed.following import batches_of
    from pvp_pipeline.sources.followed.options import Follows
    from pvp_pipeline.store.game import Game
    from pvp_pipeline.store.home import Home

    folder, rows, failures = Home.open(home), [], list[str]()
    for game in Game.all(folder) if name is None else [Game.existing(folder, name)]:
        with collecting(failures):
            for key, each in Follows.of(game.config, str(game.config_path)).sources.items():
                batches = batches_of(game, key)
                games = sum(p.games for batch in batches for p in batch.staged.patches.values())
                added = max((batch.added[:10] for batch in batches), default="never")
                state = "stopped" if each.stopped else "followed"
                query = " ".join((each.query or "").split())
                rows.append(
                    (game.config.name, key, state, f"{games:,}", added, each.location, query)
                )
    if rows:
        show_table(("game", "id", "state", "games", "last added", "location", "query"), rows)
    else:
        show("Nothing is followed.")
    if failures:
        raise PvpError("\n".join(failures))
