"""The `pvp` command: its subcommands, and errors without tracebacks."""

import re
import sys
from typing import Annotated

import typer

from pvp_pipeline.cli import (
    alarms,
    analyze,
    backfill,
    changed,
    check,
    counters,
    demo,
    departing,
    draft,
    evaluate,
    fetching,
    files,
    follow,
    games,
    importing,
    inspecting,
    names,
    predict,
    prune,
    refresh,
    ui,
    worker,
)
from pvp_pipeline.cli.console import show, show_error, use_utf8
from pvp_pipeline.collector import spare_the_collector
from pvp_pipeline.errors import PvpError
from pvp_pipeline.version import __version__

# Unless long paths are turned on.
_LONGEST_ON_WINDOWS = 259

app = typer.Typer(
    help="Balance reports for player-versus-player games, per patch, from match results.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(demo.demo)
app.command()(analyze.analyze)
app.command()(inspecting.inspect)
app.command()(follow.follow)
app.command("import")(importing.import_)
app.command()(fetching.enable)
app.command()(fetching.disable)
app.command()(refresh.refresh)
app.command()(backfill.backfill)
app.command()(check.check)
app.command()(alarms.alarms)
app.command()(games.games)
app.command()(departing.rename)
app.command()(departing.remove)
app.command()(prune.prune)
app.command()(files.files)
app.command()(names.names)
app.command()(changed.changed)
app.command()(predict.predict)
app.command()(counters.counters)
app.command()(draft.draft)
app.command()(evaluate.evaluate)
app.command()(evaluate.reproduce)
app.command()(ui.ui)
app.command()(worker.worker)


def _show_version(asked: bool) -> None:
    if asked:
        show(f"pvp {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the release and exit.")
    ] = False,
) -> None:
    pass


def main() -> None:
    spare_the_collector()
    use_utf8()
    try:
        # Windows' shells leave wildcards to us, quoted or not, and `follow` wants the pattern.
        app(prog_name="pvp", windows_expand_args=sys.argv[1:2] != ["follow"])
    except Exception as error:
        show_error(_explained(error))
        sys.exit(1)


def _explained(error: Exception) -> str:
    # DuckDB and SQLite each have their own words for it, wrapped in several layers.
    if re.search("No space left on device|disk is full|disk I/O error", str(error)):
        return (
            "The disk is full, or cannot be written. The last reports are intact; "
            "free some space and run the command again."
        )
    if isinstance(error, PvpError):
        return str(error)
    path = str(getattr(error, "filename2", None) or getattr(error, "filename", ""))
    if sys.platform == "win32" and len(path) > _LONGEST_ON_WINDOWS:
        return f"{path} is too long for Windows. Use a shorter --home, or turn long paths on."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    return f"{type(error).__name__}: {error}"
