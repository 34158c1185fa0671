"""The `pvp` command: its subcommands, and errors without tracebacks."""

import gc
import re
import sys

import typer

from pvp_pipeline.cli import (
    alarms,
    analyze,
    backfill,
    changed,
    check,
    counters,
    demo,
    evaluate,
    fetching,
    files,
    follow,
    importing,
    inspecting,
    names,
    predict,
    refresh,
    ui,
    worker,
)
from pvp_pipeline.cli.console import show_error
from pvp_pipeline.errors import PvpError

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
app.command()(files.files)
app.command()(names.names)
app.command()(changed.changed)
app.command()(predict.predict)
app.command()(counters.counters)
app.command()(evaluate.evaluate)
app.command()(evaluate.reproduce)
app.command()(ui.ui)
app.command()(worker.worker)


def main() -> None:
    # By default the collector spends a fifth of start-up rescanning freshly imported modules.
    gc.set_threshold(100_000)
    try:
        app(prog_name="pvp")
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
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    return f"{type(error).__name__}: {error}"
