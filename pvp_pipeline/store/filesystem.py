"""Moving and deleting under the rules of Windows and macOS as well as those of Linux."""

import os
import re
import shutil
import stat
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePath

from pvp_pipeline.errors import PvpError

# Windows' codes for a file that is read-only or open: access denied, sharing and lock violation.
_IN_USE = (5, 32, 33)
# A virus scanner, or a reader of ours, lets go well within these.
_WAITS_SECONDS = (0, 0.01, 0.05, 0.2, 0.5, 1, 3)


def move(source: Path, target: Path) -> None:
    """Rename a file over any other, or a folder to a name that is free."""
    rename = source.rename if source.is_dir() else source.replace
    _insist(partial(rename, target), target if target.exists() else source)


def remove_file(path: Path) -> None:
    _insist(partial(path.unlink, missing_ok=True), path)


def remove_tree(folder: Path) -> None:
    """As much of it as can go. A link is removed, and not followed."""
    if folder.is_symlink():
        remove_file(folder)
    shutil.rmtree(folder, ignore_errors=True)
    for parent, _, names in os.walk(folder):
        for path in (Path(parent, name) for name in names):
            with suppress(OSError):
                if not path.is_symlink():
                    path.chmod(stat.S_IREAD | stat.S_IWRITE)
    shutil.rmtree(folder, ignore_errors=True)


def link_or_copy(source: Path, target: Path) -> None:
    """Windows lets only administrators and developers make links, and some disks have none."""
    try:
        target.symlink_to(source.resolve())
    except OSError:
        shutil.copyfile(source, target)


def sqlite_uri(path: PurePath) -> str:
    """An empty authority keeps a Windows network path from being taken for a host."""
    return re.sub(r"^file://(?!/)", "file:////", path.as_uri())


def spelling_on_disk(path: Path) -> str | None:
    """The name of what is at `path`, which may differ from its own where case is ignored."""
    if not path.exists():
        return None
    names = [each.name for each in path.parent.iterdir() if each.name.lower() == path.name.lower()]
    return path.name if path.name in names or not names else names[0]


def _insist(action: Callable[[], object], path: Path) -> None:
    mode = None
    for wait in _WAITS_SECONDS:
        try:
            action()
            return
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _IN_USE:
                raise
        with suppress(OSError):
            mode = mode or path.stat().st_mode
            path.chmod(mode | stat.S_IWRITE)
        time.sleep(wait)
    if mode:
        with suppress(OSError):
            path.chmod(mode)
    raise PvpError(
        f"{path} is in use by another program, or may not be changed. Close whatever has it open, "
        "and run the command again."
    )
