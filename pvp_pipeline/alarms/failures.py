"""Failed fetches and runs: noted as they happen, and alarms for as long as they matter."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from pvp_pipeline.alarms.ledger import Watch, editing, now
from pvp_pipeline.errors import PvpError
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.partition import Partition
from pvp_pipeline.store.warehouse import is_current, released

FETCH, RUN, PUBLISH, SETTINGS, KILLED = "fetch", "run", "publish", "settings", "killed"
# The key under which the home folder's own faults are kept. No game has it.
HOME = ""

# An error can quote a cell, a path or an address, so only these words of it are ever passed on.
_PUBLIC = re.compile(
    r"answered HTTP \d{3}\b|could not be reached|was silent for|answered too slowly"
    r"|No space left on device|game\.toml"
)
_HINTS = {
    "could not be reached": "the source could not be reached",
    "was silent for": "the source did not answer",
    "No space left on device": "the disk is full",
    "game.toml": "see its game.toml",
}


def _hint(error: str) -> str:
    found = _PUBLIC.search(error)
    return f": {_HINTS.get(found[0], f'the source {found[0]}')}" if found else ""


def note_fetch(game: Game, error: str | None, at: datetime | None = None) -> None:
    """How bringing in a game's data ended. Older news than the ledger's is ignored."""
    at = at or now()
    with editing(game.home) as ledger:
        watch = ledger.watch(game.key)
        if watch.fetched is None or at > watch.fetched:
            watch.fetched = at
            if error is None:
                watch.failures.pop(FETCH, None)
            else:
                watch.failures[FETCH] = _hint(error)


@contextmanager
def noting_fetch(game: Game, failures: list[str]) -> Iterator[None]:
    """Around a command's fetch, which fails by raising or by adding to `failures`."""
    before = len(failures)
    try:
        yield
    except Exception as error:
        note_fetch(game, str(error))
        raise
    note_fetch(game, " ".join(failures[before:]) or None)


@contextmanager
def noting_kills(home: Home) -> Iterator[bool]:
    """Around a whole refresh, which cannot report its own death. Gives whether an earlier one was
    killed, which is an alarm until one runs to its end."""
    with home.scratch() as own:
        home.sweep()
        with editing(home) as ledger:
            alive = [name for name in ledger.refreshing if own.with_name(name).exists()]
            killed, ledger.refreshing = alive != ledger.refreshing, [*alive, own.name]
            if killed:
                line = "The last refresh was killed before it finished, perhaps for lack of memory."
                ledger.watch(HOME).stand(KILLED, "failed_run", [line])
        try:
            yield killed
        finally:
            with editing(home) as ledger:
                ledger.refreshing = [name for name in ledger.refreshing if name != own.name]
                ledger.watch(HOME).stand(KILLED, "failed_run", [])


def note_failed_run(home: Home, partition_key: str | None, error: str) -> None:
    """Of a patch, or else of the warehouse. It stands until that is up to date, however built."""
    with editing(home) as ledger:
        game = partition_key.partition("__")[0] if partition_key else HOME
        ledger.watch(game).failures[partition_key or PUBLISH] = _hint(error)


def update_fetch(watch: Watch, game: Game) -> None:
    lines = []
    if FETCH in watch.failures:
        lines = [f"Bringing in new data failed{watch.failures[FETCH]}. {_advice(game.key)}"]
    watch.stand(FETCH, "failed_fetch", lines)


def update_runs(watch: Watch, game: Game) -> None:
    """One alarm a game, however many of its patches fail."""
    failed = [
        partition
        for partition in Partition.of_game(game)
        if partition.key in watch.failures and partition.outstanding(thorough=True)[0]
    ]
    kept = {FETCH, *(partition.key for partition in failed)}
    watch.failures = {key: hint for key, hint in watch.failures.items() if key in kept}
    lines = []
    if failed:
        others = f" and {len(failed) - 1} more" if len(failed) > 1 else ""
        hint = watch.failures[failed[-1].key]
        lines = [f"Analysing patch {failed[-1].patch}{others} failed{hint}. {_advice(game.key)}"]
    watch.stand(RUN, "failed_run", lines)


def update_home(watch: Watch, home: Home) -> None:
    lines = []
    try:
        home.settings()
    except PvpError:
        lines = [f"Nothing is analysed, since settings.toml cannot be read. {_advice()}"]
    watch.stand(SETTINGS, "failed_run", lines)
    if PUBLISH in watch.failures and _is_published(home):
        del watch.failures[PUBLISH]
    lines = []
    if PUBLISH in watch.failures:
        lines = [f"Building the warehouse failed{watch.failures[PUBLISH]}. {_advice()}"]
    watch.stand(PUBLISH, "failed_run", lines)


def _is_published(home: Home) -> bool:
    try:
        return is_current(home, released(Game.all(home)))
    except PvpError:
        return False


def _advice(game_key: str = "") -> str:
    command = f"pvp refresh {game_key}".strip()
    return f'Run "{command}" to see why.'
