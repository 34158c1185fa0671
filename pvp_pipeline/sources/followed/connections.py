"""Read-only connections to a studio's database, whose errors give away no password or player."""

import os
import re
import sqlite3
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb

from pvp_pipeline.errors import PvpError
from pvp_pipeline.sources.followed.locations import database_file, kind_of
from pvp_pipeline.sources.followed.options import PASSWORD_VARIABLE, Follow

_WAIT_SECONDS = 20
_ROWS_AT_ONCE = 10_000
_QUOTED_OR_COMMENT = re.compile(
    r"""\bE'(?:\\.|[^'\\])*'|'[^']*'|"[^"]*"|(\$\w*\$).*?\1|--[^\n]*|/\*.*?\*/""", re.DOTALL
)

Result = tuple[list[str], Iterator[Sequence[Any]]]


@dataclass(frozen=True)
class Connection:
    """`run` gives a query's column names and rows. `digest` gives SQL for a 32-bit hash of a row
    of `q`, from its quoted column names. `as_sql` is SQL that writes the value `v` as a literal."""

    run: Callable[[str], Result]
    digest: Callable[[list[str]], str]
    as_sql: str


def label(follow: Follow) -> str:
    """Reports show it, so it has no host, user or folder."""
    file = database_file(follow.location)
    name = file.name if file else follow.location.partition("?")[0].partition("://")[2]
    return f"the query on {name if file else name.partition('/')[2] or 'PostgreSQL'}"


def single_select(query: str) -> str:
    bare = _QUOTED_OR_COMMENT.sub(lambda found: " " * len(found[0]), query)
    first, _, rest = bare.partition(";")
    if rest.strip("; \t\r\n") or not re.match(r"[\s(]*(select|with|from|table)\b", first, re.I):
        raise PvpError("--query must be one SELECT statement; the database is only ever read.")
    return query[: len(first)]


@contextmanager
def connected(follow: Follow) -> Iterator[Connection]:
    file, kind = database_file(follow.location), kind_of(follow.location)
    if file is not None and not file.is_file():
        raise PvpError(f"{file} is not there.")
    password = os.environ.get(follow.password_env or PASSWORD_VARIABLE)
    opened: AbstractContextManager[Connection]
    if file is not None:
        opened = _sqlite(file) if kind == "sqlite" else _duckdb(file)
    elif kind != "postgresql":
        raise PvpError("A URL must begin with postgresql://, sqlite:/// or duckdb:///.")
    elif follow.password_env and password is None:
        # The name is not repeated, in case it is a password given by mistake.
        raise PvpError(f"{follow.location}: the variable that --password-env names is not set.")
    else:
        opened = _postgresql(follow.location, password)
    try:
        with opened as connection:
            yield connection
            return
    except _DriverError as error:
        message = _discreet(str(error), password)
    # Raised out here, it carries no trace of the driver's own error.
    if "password" in message:
        message += f" The password is read from {follow.password_env or PASSWORD_VARIABLE}."
    raise PvpError(f"{follow.location} cannot be read: {message}")


class _DriverError(Exception):
    pass


@contextmanager
def _driver(*kinds: type[Exception]) -> Iterator[None]:
    try:
        yield
    except kinds as error:
        cause = getattr(error, "orig", error)
        text = (str(cause).strip() or type(cause).__name__).splitlines()[0]
        # An error in the data quotes the value, which may be a player's name.
        in_data = str(getattr(cause, "pgcode", "")).startswith(("22", "P0")) or isinstance(
            cause, duckdb.DataError | duckdb.InvalidInputException
        )
        if in_data or "decode" in text or "JSON" in text:
            text = re.sub(r"""["'].*""", "(a value)", text)
        raise _DriverError(text) from None


def _discreet(message: str, password: str | None) -> str:
    for secret in filter(None, (password, os.environ.get("PGPASSWORD"))):
        message = message.replace(secret, "***")
    return message.rstrip(".") + "."


def _runner(execute: Callable[[str], Any], *errors: type[Exception]) -> Callable[[str], Result]:
    def rows(cursor: Any) -> Iterator[Sequence[Any]]:
        while True:
            with _driver(*errors):
                some = cursor.fetchmany(_ROWS_AT_ONCE)
            if not some:
                return
            yield from some

    def run(query: str) -> Result:
        with _driver(*errors):
            cursor = execute(query)
        names = cursor.keys() if hasattr(cursor, "keys") else [c[0] for c in cursor.description]
        return list(names), rows(cursor)

    return run


@contextmanager
def _sqlite(path: Path) -> Iterator[Connection]:
    with _driver(sqlite3.Error):
        # An empty authority keeps a Windows network path from being taken for a host.
        uri = re.sub(r"^file://(?!/)", "file:////", path.absolute().as_uri())
        db = sqlite3.connect(f"{uri}?mode=ro", _WAIT_SECONDS, uri=True)
    with closing(db):
        # No transaction is held, as it would keep the game's server from writing between queries.
        db.create_function("pvp_digest", 1, _mixed, deterministic=True)
        yield Connection(
            _runner(db.execute, sqlite3.Error),
            lambda names: f"pvp_digest(CAST({' || '.join(f'quote({n})' for n in names)} AS BLOB))",
            "quote(v)",
        )


def _mixed(text: bytes) -> int:
    """A CRC is linear, so two rows that swap results could leave a sum of them as it was."""
    return zlib.crc32(text) ** 2 % 4294967291


@contextmanager
def _duckdb(path: Path) -> Iterator[Connection]:
    with _driver(duckdb.Error):
        db = duckdb.connect(path, read_only=True, config={"autoinstall_known_extensions": False})
    with db:
        db.execute("SET TimeZone = 'UTC'; SET enable_progress_bar = false")
        yield Connection(
            _runner(db.execute, duckdb.Error),
            lambda _: "hash(q::VARCHAR) % 4294967296",
            "chr(39) || replace(v::VARCHAR, chr(39), repeat(chr(39), 2)) || chr(39)",
        )


@contextmanager
def _postgresql(location: str, password: str | None) -> Iterator[Connection]:
    import psycopg2
    import sqlalchemy

    errors = (sqlalchemy.exc.SQLAlchemyError, psycopg2.Error, ValueError)
    with _driver(*errors):
        url = sqlalchemy.make_url(location).set(drivername="postgresql+psycopg2")
        usual = {"connect_timeout": _WAIT_SECONDS, "application_name": "pvp-pipeline"}
        options = {key: value for key, value in usual.items() if key not in url.query}
        engine = sqlalchemy.create_engine(
            url,
            poolclass=sqlalchemy.NullPool,
            connect_args=options | ({"password": password} if password else {}),
            isolation_level="REPEATABLE READ",
            # With no parameters, a `%` or `:` in the user's SQL is plain text.
            execution_options={"postgresql_readonly": True, "no_parameters": True},
        )
        db = engine.connect()
    with db:
        with _driver(*errors):
            db.exec_driver_sql(
                "SET LOCAL TIME ZONE 'UTC'; SET LOCAL standard_conforming_strings = on"
            )
        stream = db.execution_options(stream_results=True).exec_driver_sql
        yield Connection(
            _runner(stream, *errors), lambda _: "hashtext(CAST(q.* AS text))", "quote_literal(v)"
        )
