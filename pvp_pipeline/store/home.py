"""The home folder, which holds all state. Paths inside it are never stored, so it can move."""

import json
import logging
import os
import tempfile
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from pvp_pipeline.errors import PvpError
from pvp_pipeline.settings import Settings
from pvp_pipeline.store.atomic import write_atomically
from pvp_pipeline.store.filesystem import remove_tree
from pvp_pipeline.version import FORMAT_VERSION

log = logging.getLogger(__name__)

_SETTINGS_TEMPLATE = """\
# Settings for every game in this folder. Each line shows a default; remove the # to change it.
# A change rebuilds the reports at the next run.

# m = [3, 9, 27, 81]                # sizes of counter table
# gaps = [0.01, 0.02, 0.04, 0.08]   # win-value gaps for Top-D
# min_games = 100                   # games a composition needs to be measured
# seed = 0
# device = "cpu"                    # torch device
# recipe = "default"                # the paper's networks: "counted", or the far slower "paper"
# epochs = 100                      # paper recipe only
# beta_n = 0.01                     # weight of the commitment loss
# beta_m = 0.25                     # weight of the VQ Mean Loss
"""


def home_path(given: Path | str | None = None) -> Path:
    return Path(given or os.environ.get("PVP_HOME") or "~/pvp-home").expanduser().resolve()


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text("utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise PvpError(f"{path} is not valid TOML: {error}") from None


@dataclass(frozen=True)
class Home:
    """`fixed_settings`, where given, stand in for the folder's `settings.toml`."""

    root: Path
    fixed_settings: Settings | None = None

    @classmethod
    def open(cls, root: Path | str | None = None, settings: Settings | None = None) -> "Home":
        """Open a home folder, making it if it is new."""
        home = cls(home_path(root), settings)
        marker = home.root / "format.json"
        if not marker.exists():
            if not (home.root / "settings.toml").exists():
                write_atomically(home.root / "settings.toml", _SETTINGS_TEMPLATE)
            write_atomically(marker, json.dumps({"format_version": FORMAT_VERSION}))
        try:
            version = int(json.loads(marker.read_bytes())["format_version"])
        except (ValueError, KeyError, TypeError):
            raise PvpError(
                f"{marker} is damaged. If no newer release has used this folder, delete that file."
            ) from None
        if version > FORMAT_VERSION:
            raise PvpError(
                f"{home.root} has format version {version}, from a newer release; this one reads "
                f"up to version {FORMAT_VERSION}. Upgrade pvp-pipeline."
            )
        return home

    @property
    def games(self) -> Path:
        return self.root / "games"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    @property
    def warehouse(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def dagster(self) -> Path:
        return self.root / "dagster"

    @property
    def unfinished(self) -> Path:
        """Exists while a game's removal or rename has begun and not ended."""
        return self.root / ".unfinished"

    @property
    def ignores_case(self) -> bool:
        """As the usual disks of Windows and macOS do."""
        return (self.root / "FORMAT.JSON").exists()

    def settings(self) -> Settings:
        path = self.root / "settings.toml"
        if self.fixed_settings is not None:
            return self.fixed_settings
        return Settings.parse(read_toml(path) if path.exists() else {}, str(path))

    def lock_path(self, name: str) -> Path:
        return self.root / "locks" / f"{name}.lock"

    @contextmanager
    def lock(self, name: str) -> Iterator[None]:
        """Held across processes, and let go by the system if the holder dies."""
        lock = FileLock(self.lock_path(name), is_singleton=True)
        try:
            lock.acquire(timeout=2)
        except Timeout:
            log.info("Waiting for another run to finish with %s.", name)
            lock.acquire()
        try:
            yield
        finally:
            lock.release()

    @contextmanager
    def lock_if_free(self, name: str) -> Iterator[bool]:
        """Whether the lock could be taken at once. A holder in this process counts too."""
        lock = FileLock(self.lock_path(name), blocking=False)
        with suppress(Timeout):
            lock.acquire()
        try:
            yield lock.is_locked
        finally:
            lock.release()

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A temporary folder on the home's own file system, so renames out of it are atomic."""
        parent = self.root / "tmp"
        parent.mkdir(exist_ok=True)
        with self.lock("scratch"):
            folder = Path(tempfile.mkdtemp(dir=parent))
            in_use = FileLock(folder / ".in-use").acquire()
        try:
            with in_use:
                yield folder
        finally:
            remove_tree(folder)

    def sweep(self) -> None:
        """Remove the scratch folders of runs that were killed."""
        with self.lock("scratch"):
            for folder in (self.root / "tmp").glob("*/"):
                with suppress(Timeout, OSError):
                    # Let go of at once, since Windows does not delete an open file.
                    with FileLock(folder / ".in-use", timeout=0):
                        pass
                    remove_tree(folder)
