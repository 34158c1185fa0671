"""What `pvp follow` is pointed at: a URL, or the files of a folder or glob."""

import glob
import re
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

from pvp_pipeline.errors import PvpError

_URL = re.compile(r"([A-Za-z][\w+.:-]+)://(.*)", re.DOTALL)
_IN_A_FILE = ("sqlite", "duckdb")
_OURS = (
    "games",
    "reports",
    "dagster",
    "tmp",
    "locks",
    "format.json",
    "alarms.json",
    "warehouse.json",
)
_TEMPORARY = re.compile(
    r"^[.~]|^_(success|temporary|committed|started|(common_)?metadata|delta_log)|~$"
    r"|\.(tmp|temp)([._-]|$)"
    r"|\.(part|partial|filepart|crdownload|download|inprogress|_copying_|swp|lock|crc)$",
    re.IGNORECASE,
)
_DATA = re.compile(
    r"\.(csv|tsv|txt|log|json|jsonl|ndjson|parquet|pq|xlsx?|ods|gz|zip)([._-][\d._-]+)?$",
    re.IGNORECASE,
)


def is_url(location: str) -> bool:
    return bool(_URL.match(location))


def kind_of(url: str) -> str:
    scheme = url.partition("://")[0].partition("+")[0].lower()
    return "postgresql" if scheme == "postgres" else scheme


def database_file(url: str) -> Path | None:
    """As in SQLAlchemy, the path is whatever follows three slashes."""
    return Path(url.partition("://")[2].removeprefix("/")) if kind_of(url) in _IN_A_FILE else None


def refuse_password(location: str) -> None:
    """By pattern, since a password's own `/`, `?` or `@` can mislead a parser of URLs."""
    rest = location.partition("://")[2]
    in_user_part = ":" in rest.rpartition("@")[0] and not rest.startswith("/")
    as_option = re.search(r"(^|[?&; ])\w*(password|passwd|pwd)\s*=", unquote(location), re.I)
    if in_user_part or as_option:
        raise PvpError(
            "The URL holds a password, which would be stored with the game. Leave it out, and put "
            "it in the environment variable PVP_DB_PASSWORD, or in one named by --password-env."
        )


def settled(location: str) -> str:
    """The location as it is stored, which means the same from any working folder."""
    refuse_password(location)
    if not location.strip():
        raise PvpError("Give a folder, a glob or a database to follow.")
    if not is_url(location):
        root, pattern = _split(Path(location).expanduser().absolute())
        path = root.resolve() / pattern
        kind = _database_kind(path)
        return f"{kind}:///{path}" if kind else str(path)
    if kind_of(location) not in (*_IN_A_FILE, "postgresql"):
        raise PvpError(
            "A URL must begin with postgresql://, sqlite:/// or duckdb:///. From anywhere else, "
            "export files to a folder and follow that."
        )
    file = database_file(location)
    return f"{kind_of(location)}:///{file.expanduser().resolve()}" if file else location


def _database_kind(path: Path) -> str | None:
    with suppress(OSError), path.open("rb") as file:
        head = file.read(16)
        return "sqlite" if head == b"SQLite format 3\0" else {b"DUCK": "duckdb"}.get(head[8:12])
    return None


def _split(path: Path) -> tuple[Path, str]:
    """The deepest folder that exists, whose name is then no pattern, and the rest."""
    root = next((folder for folder in (path, *path.parents) if folder.is_dir()), path.parent)
    return root, "" if root == path else str(path.relative_to(root))


def check_exists(location: str) -> None:
    """A glob may match nothing yet, but its folder must be there."""
    root, pattern = _split(Path(location))
    first = root / Path(pattern).parts[0] if pattern else root
    if not first.exists() and not re.search(r"[*?\[]", first.name):
        raise PvpError(f"{first} is not there. Give a folder, a file or a glob in quotes.")


def _is_ours(path: Path, home: Path) -> bool:
    """The home folder may lie within a followed folder, or the other way round."""
    return path.is_relative_to(home) and path.relative_to(home).parts[0] in _OURS


def files_at(location: str, home: Path) -> dict[Path, str]:
    """The files there now, with their names for messages, but for temporary ones and our own."""
    root, pattern = _split(Path(location))
    if pattern and (root / pattern).is_file():
        return {root / pattern: pattern}
    names = glob.glob(pattern or "**/*", root_dir=root, recursive=True)  # noqa: PTH207
    found = {}
    for name in map(Path, names):
        path = root / name
        wanted = (pattern or _DATA.search(name.name)) and not _is_ours(path, home)
        if wanted and not any(map(_TEMPORARY.search, name.parts)) and path.is_file():
            found[path] = name.as_posix()
    return found
