"""Remove or rename a game, and finish a removal or rename that was cut short."""

import logging

import dagster as dg

from pvp_pipeline.alarms.ledger import editing
from pvp_pipeline.assets.history import forget_game, game_of
from pvp_pipeline.assets.partitions import register_partitions
from pvp_pipeline.assets.runs import in_flight
from pvp_pipeline.errors import PvpError
from pvp_pipeline.runs.launcher import Launcher
from pvp_pipeline.sources.registry import BUILT_IN
from pvp_pipeline.store.departures import Departure, clear
from pvp_pipeline.store.filesystem import spelling_on_disk
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.names import safe_name

log = logging.getLogger(__name__)

# One departure at a time, so one note is enough.
_LOCK = "departure"


def remove(game: Game) -> None:
    _depart(game, Departure(key=game.key))


def rename(game: Game, name: str) -> Game:
    home, key = game.home, safe_name(name)
    if key.lower() != game.key.lower():
        Game.named(home, name)
    if (name, key) == (game.config.name, game.key):
        raise PvpError(f"The game is already called {name!r}.")
    if game.config.fetch.enabled and game.key in BUILT_IN and key != game.key:
        raise PvpError(
            f"Only a game called {game.key} can be fetched. To keep its data under another name, "
            f"first run `pvp disable {game.key}`."
        )
    if key in BUILT_IN and any(batch.source != BUILT_IN[key].name for batch in game.batches):
        raise PvpError(
            f"{key} is a built-in game, and this one has other data. Choose another name."
        )
    _depart(game, Departure(key=game.key, new_key=key, new_name=name))
    return Game(home, key)


def finish(home: Home) -> None:
    """A departure whose command is still alive is waited for."""
    with home.lock(_LOCK):
        _finish(Launcher(home))


def _depart(game: Game, departure: Departure) -> None:
    home, launcher = game.home, Launcher(game.home)
    home.settings()  # a fault there would stop the warehouse from following
    with home.lock(_LOCK):
        _finish(launcher)
        try:
            with departure.locked(home):
                _check_free(launcher, game, departure.new_key)
                departure.begin(home)
        except (PvpError, OSError):
            clear(home)
            raise
        _complete(launcher, departure)


def _check_free(launcher: Launcher, game: Game, new_key: str | None) -> None:
    home = game.home
    if not game.exists:
        raise PvpError(f"Another command has just removed or renamed {game.key}.")
    if new_key and spelling_on_disk(home.games / new_key) not in (None, game.key):
        raise PvpError(
            f"There is already a game in {home.games / new_key}. Choose another name, or remove it."
        )
    runs = [run for run in in_flight(launcher.instance, home) if game_of(run) == game.key]
    for run in runs:
        if run.status != dg.DagsterRunStatus.QUEUED:
            raise PvpError(
                f"The run {run.run_id[:8]} is working on {game.key}. Wait for it, or terminate it "
                "in Dagster's UI. Nothing was changed."
            )
    for run in runs:
        launcher.instance.report_run_canceled(run)


def _finish(launcher: Launcher) -> None:
    departure = Departure.noted(launcher.home)
    if departure and departure.is_decided(launcher.home):
        log.info(
            "Finishing the %s of %s", "rename" if departure.new_key else "removal", departure.key
        )
        _complete(launcher, departure)
    clear(launcher.home)


def _complete(launcher: Launcher, departure: Departure) -> None:
    home = launcher.home
    with departure.locked(home):
        departure.move_the_rest(home)
        if departure.new_key != departure.key:
            _move_alarms(home, departure)
            forget_game(launcher.instance, home, departure.key)
    renamed = [Game(home, departure.new_key)] if departure.new_key else []
    try:
        for game in renamed:
            register_partitions(launcher.instance, game)
        launcher.update_and_publish(renamed)
    except PvpError as error:
        # What is left is a refresh's ordinary work, which must not hold up every later command.
        clear(home)
        done = "renamed" if renamed else "removed"
        raise PvpError(
            f"{departure.key} is {done}, but the reports and warehouse are not yet up to date; "
            f"`pvp refresh` completes them. {error}"
        ) from None
    clear(home)


def _move_alarms(home: Home, departure: Departure) -> None:
    """A renamed game keeps its alarms, so that they are not announced again."""
    with editing(home) as ledger:
        watch = ledger.watches.pop(departure.key, None)
        if watch and departure.new_key:
            watch.failures = {
                key.replace(f"{departure.key}__", f"{departure.new_key}__", 1): hint
                for key, hint in watch.failures.items()
            }
            ledger.watches[departure.new_key] = watch
