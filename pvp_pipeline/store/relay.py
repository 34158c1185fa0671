"""Processes taking turns through a list, by files in a folder they share.

Work on an item may start at once, but can wait for all the items before it to end. The system lets
go of a dead process's lock, so nobody waits for ever.
"""

from collections.abc import Generator
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock


@dataclass(frozen=True)
class Relay:
    folder: Path
    length: int

    def turns(self) -> Generator[int, None, None]:
        """The places that fall to this process, in order. Each ends when the next is asked for."""
        for place in range(self.length):
            taken, lock = self.folder / f"{place}.taken", FileLock(self.folder / f"{place}.lock")
            with FileLock(self.folder / "taking.lock"):
                if (self.folder / "stopped").exists():
                    return
                if taken.exists():
                    continue
                taken.touch()
                held = lock.acquire()
            with held:
                yield place
                wait_for(self.before(place))

    def before(self, place: int) -> Path:
        return self.folder / f"{place - 1}.taken"

    def stop(self) -> None:
        (self.folder / "stopped").touch()


def wait_for(turn: Path) -> None:
    if turn.exists():
        with FileLock(turn.with_suffix(".lock")):
            pass
