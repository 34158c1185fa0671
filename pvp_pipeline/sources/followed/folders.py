"""Bring in what has changed in a followed folder. One bad file holds up no other."""

import logging
import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from pvp_pipeline.errors import PvpError
from pvp_pipeline.game_config import GameConfig
from pvp_pipeline.sources.base import Store
from pvp_pipeline.sources.followed.ledger import Ledger, Refusal, stamp
from pvp_pipeline.sources.followed.locations import files_at
from pvp_pipeline.sources.followed.options import Follow
from pvp_pipeline.sources.followed.reading import UnusableFilesError
from pvp_pipeline.sources.followed.rows import open_rows
from pvp_pipeline.sources.followed.snapshots import UnfinishedError
from pvp_pipeline.sources.followed.versions import Found, Intake
from pvp_pipeline.store.game import Game
from pvp_pipeline.store.names import fingerprint, natural_order
from pvp_pipeline.version import __version__

log = logging.getLogger(__name__)

_ABANDONED_SECONDS = 24 * 3600
_MOST_NAMED = 20


def read_folder(game: Game, config: GameConfig, name: str, follow: Follow, store: Store) -> None:
    """Raises at the end, naming the files that could not be read."""
    visit = _Visit(game, config, name, follow, store, Ledger.of(game))
    before = visit.ledger.model_copy(deep=True)
    if changed := visit.changed_files():
        # A fault of the game's own must not be blamed on each file in turn.
        visit.game = store(game, config=config)
        visit.absorb(changed)
    if visit.ledger != before:
        visit.ledger.save(visit.game)
    if failures := visit.failures:
        more = len(failures) - _MOST_NAMED
        rest = [f"{more:,} more files cannot be read either."] * (more > 0)
        raise PvpError("\n".join(failures[:_MOST_NAMED] + rest))


@dataclass
class _Visit:
    game: Game
    config: GameConfig
    name: str
    follow: Follow
    store: Store
    ledger: Ledger
    failures: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.settings = fingerprint(__version__, self.follow.model_dump(), self.config.calendar)

    def changed_files(self) -> list[Found]:
        seen, refused, changed = self.ledger.files, self.ledger.refused, []
        present = files_at(self.follow.location, self.game.home.root)
        if not present:
            log.warning("There are no files at %s.", self.follow.location)
        for path, name in present.items():
            with suppress(FileNotFoundError):
                file = Found(path, name, stamp(path.stat()))
                refusal, entry = refused.get(str(path)), seen.get(str(path))
                if refusal and (refusal.stamp, refusal.settings) == (file.stamp, self.settings):
                    self.failures.append(refusal.message)
                elif not entry or entry.stamp != file.stamp or entry.gone:
                    refused.pop(str(path), None)
                    changed.append(file)
        for known in seen.keys() - map(str, present):
            if not seen[known].gone and not Path(known).exists():
                seen[known] = seen[known].model_copy(update={"gone": True})
        # Of files written within one tick of the clock, a name that is new may be a rotated file's.
        order = lambda f: (f.stamp[1], str(f.path) in seen, natural_order(f.name))  # noqa: E731
        return sorted(changed, key=order)

    def absorb(self, files: list[Found]) -> None:
        """Files are stored together. If that fails and does not say for which, in halves."""
        with open_rows(self.game, self.config, self.name, self.follow.columns.date) as rows:
            intake = Intake(rows, self.follow, dict(self.ledger.files))
            files = [file for file in files if self._took(intake, file)]
            intake.settle()
            try:
                self.game = rows.commit(self.store, intake.taken_over)
            except PvpError as error:
                fault = error
            else:
                self.ledger.files.update(intake.seen)
                return
        named = fault.messages if isinstance(fault, UnusableFilesError) else {}
        if bad := [file for file in files if file.name in named]:
            for file in bad:
                self._refuse(file, named[file.name])
            parts = [[file for file in files if file.name not in named]]
        elif len(files) > 1:
            parts = [files[: len(files) // 2], files[len(files) // 2 :]]
        else:
            # The message begins with the batch's name, and the batch may hold other files too.
            cause = re.sub(r"^.*? and [\d,]+ more:? ", "", str(fault))
            name = files[0].name
            self._refuse(files[0], cause if cause.startswith(name) else f"{name}: {cause}")
            return
        for part in filter(None, parts):
            self.absorb(part)

    def _took(self, intake: Intake, file: Found) -> bool:
        try:
            intake.take(file)
        except UnfinishedError as error:
            if file.age < _ABANDONED_SECONDS:
                log.warning("%s; it will be read once it is finished.", error)
            elif file.stamp[0]:
                self.failures.append(f"{error}, and has been for over a day.")
        except PvpError as error:
            text = str(error)
            self._refuse(file, text if file.name in text else f"{file.name}: {text}")
        except OSError as error:
            if error.filename != str(file.path):
                raise
            if not isinstance(error, FileNotFoundError):
                self.failures.append(f"{file.name} cannot be opened: {error.strerror}.")
        else:
            return True
        return False

    def _refuse(self, file: Found, message: str) -> None:
        """It is named at every refresh, but not read again until it or the options change."""
        refusal = Refusal(stamp=file.stamp, settings=self.settings, message=message)
        self.ledger.refused[str(file.path)] = refusal
        self.failures.append(message)
