"""The files of a game that is being removed or renamed.

One rename of the game's folder decides either. A note in `Home.unfinished` outlasts the later
steps, each of which can be repeated, so whoever finds it can finish the work or drop it.
"""

import logging
import re
import tomllib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import tomli_w

from pvp_pipeline.store.atomic import write_atomically
from pvp_pipeline.store.filesystem import move, remove_tree, spelling_on_disk
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.home import Home
from pvp_pipeline.store.partition import TRIALS
from pvp_pipeline.store.records import Record

log = logging.getLogger(__name__)

# In the order in which everything else takes them.
_LOCKS = ("runs", "fetch", "game")


class Departure(Record):
    """A removal has no `new_key`."""

    key: str
    new_key: str | None = None
    new_name: str = ""

    @classmethod
    def noted(cls, home: Home) -> "Departure | None":
        return cls.read(_note(home))

    def begin(self, home: Home) -> None:
        self.write(_note(home))
        if self.new_key != self.key:
            move(home.games / self.key, self._destination(home))

    def is_decided(self, home: Home) -> bool:
        destination = self._destination(home)
        if self.new_key not in (None, self.key) and _is_there(home.games / self.key):
            return False
        return _is_there(destination)

    def move_the_rest(self, home: Home) -> None:
        """Whatever is kept under the game's key outside its folder."""
        if self.new_key:
            _set_name(Game(home, self.new_key), self.new_name)
        if self.new_key == self.key:
            return
        with home.lock("publish"):
            for parent in (home.reports, home.reports / TRIALS, home.dagster / "history/arrivals"):
                if not _is_there(parent / self.key):
                    continue
                if self.new_key and not _is_there(parent / self.new_key):
                    move(parent / self.key, parent / self.new_key)
                else:
                    remove_tree(parent / self.key)

    @contextmanager
    def locked(self, home: Home) -> Iterator[None]:
        """Both keys. The lock files of one that names no game are then deleted."""
        keys = [self.key, self.new_key or self.key]
        # Where case is ignored two spellings are one file, which cannot be locked twice.
        distinct = {key.lower() if home.ignores_case else key: key for key in keys}.values()
        with ExitStack() as held:
            for key in distinct:
                for kind in _LOCKS:
                    held.enter_context(home.lock(f"{kind}-{key}"))
            yield
            for key in (key for key in distinct if not (home.games / key).exists()):
                for kind in _LOCKS:
                    # Windows refuses, but there filelock deletes it on letting go.
                    with suppress(OSError):
                        home.lock_path(f"{kind}-{key}").unlink()

    def _destination(self, home: Home) -> Path:
        return home.games / self.new_key if self.new_key else home.unfinished / f"game-{self.key}"


def clear(home: Home) -> None:
    """The note first: without one, what is beside it is litter."""
    _note(home).unlink(missing_ok=True)
    remove_tree(home.unfinished)
    if home.unfinished.exists():
        log.warning("%s could not be deleted. The next command tries again.", home.unfinished)


def _is_there(path: Path) -> bool:
    return spelling_on_disk(path) == path.name


def _note(home: Home) -> Path:
    return home.unfinished / "departure.json"


def _set_name(game: Game, name: str) -> None:
    """In place where possible, so that the user's comments stay."""
    text, line = game.config_path.read_text("utf-8-sig"), tomli_w.dumps({"name": name}).strip()
    edited = re.sub(r"""(?m)^name\s*=\s*("(\\.|[^"\\])*"|'[^']*')""", lambda _: line, text, count=1)
    with suppress(tomllib.TOMLDecodeError):
        if tomllib.loads(edited) == tomllib.loads(text) | {"name": name}:
            write_atomically(game.config_path, edited)
            return
    game.save_config(game.config.model_copy(update={"name": name}))
