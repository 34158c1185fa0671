"""Other systems' documented file rules, imposed on this one."""

import ctypes
import errno
import os
import stat
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from pvp_pipeline.store import atomic, filesystem
from pvp_pipeline.store.home import Home


@pytest.fixture
def pvp(pvp):
    (Home.open(pvp.home).root / "settings.toml").write_text("m = [3]")
    return pvp


def refuse(code, path):
    error = PermissionError(errno.EACCES, "Refused as on Windows", str(path))
    error.winerror = code
    raise error


@pytest.fixture
def windows(monkeypatch):
    """Gives the waits, which are recorded and not waited."""
    fcntl = pytest.importorskip("fcntl")
    if not Path("/proc/self/fd").exists():
        pytest.skip("the simulation needs Linux")
    real = SimpleNamespace(**vars(os), CDLL=ctypes.CDLL)

    def check_free(path, *, deleting):
        path = Path(path).absolute()
        if any(Path(f.path).is_relative_to(path) for f in psutil.Process().open_files()):
            refuse(32, path)
        if deleting and path.is_file() and not path.stat().st_mode & stat.S_IWRITE:
            refuse(5, path)

    def fsync(descriptor):
        if fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDONLY:
            raise OSError(errno.EBADF, "Bad file descriptor")

    def replace(source, target):
        check_free(source, deleting=False)
        if Path(target).is_dir():
            refuse(5, target)
        check_free(target, deleting=True)
        real.replace(source, target)

    def rename(source, target):
        if Path(target).exists():
            raise FileExistsError(errno.EEXIST, "File exists", str(target))
        replace(source, target)

    def unlink(path, *, dir_fd=None):
        whole = Path(path) if dir_fd is None else Path(f"/proc/self/fd/{dir_fd}").readlink() / path
        # There, filelock closes a lock's file and deletes it on letting go.
        if whole.parent.name != "locks" and not whole.name.startswith(".filelock"):
            check_free(whole, deleting=True)
        real.unlink(path, dir_fd=dir_fd)

    def symlink(source, target, *_):
        refuse(1314, target)

    def library(name, *arguments, **options):
        if name is None:
            raise TypeError("argument of type 'NoneType' is not iterable")
        return real.CDLL(name, *arguments, **options)

    for function in (fsync, replace, rename, unlink, symlink):
        monkeypatch.setattr(os, function.__name__, function)
    monkeypatch.setattr(atomic, "ctypes", SimpleNamespace(CDLL=library))
    monkeypatch.setattr(atomic, "sys", SimpleNamespace(platform="win32"))
    waits = []
    monkeypatch.setattr(filesystem, "time", SimpleNamespace(sleep=waits.append))
    return waits


@pytest.fixture
def case_ignored(monkeypatch, tmp_path):
    """A file is found under any spelling of its name."""
    real = os.stat

    def lenient(path, **options):
        try:
            return real(path, **options)
        except FileNotFoundError:
            if not str(path).startswith(str(tmp_path)):
                raise
            for other in Path(path).parent.iterdir():
                if other.name.lower() == Path(path).name.lower():
                    return real(other, **options)
            raise

    monkeypatch.setattr(os, "stat", lenient)
