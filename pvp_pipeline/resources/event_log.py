"""Dagster's SQLite event log, with connections that last for a run.

The stock one opens a database and compiles its SQL for each event, which for a small patch
takes longer than the analysis. The files are the same, so the UI reads them as usual.
"""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, Self

from dagster._core.storage.event_log import SqliteEventLogStorage
from sqlalchemy import Connection, Engine, create_engine, event

_BUSY_SECONDS = 60


class EventLog(SqliteEventLogStorage):
    def __init__(self, base_dir: str, inst_data: Any = None) -> None:
        self._engines: dict[str, Engine] | None = None
        self._schema: set[tuple[str, str]] = set()
        self._partitions: set[tuple[str, str]] = set()
        super().__init__(base_dir, inst_data)

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> Self:
        return cls(inst_data=inst_data, **config_value)

    @contextmanager
    def kept_open(self) -> Iterator[None]:
        engines = self._engines = {}
        try:
            yield
        finally:
            self._engines = None
            self._partitions.clear()
            for engine in engines.values():
                engine.dispose()

    def _has(self, kind: str, name: str, ask: Callable[[str], bool]) -> bool:
        """Dagster inspects its schema for each event. What is there once stays there."""
        if (kind, name) not in self._schema and ask(name):
            self._schema.add((kind, name))
        return (kind, name) in self._schema

    def has_table(self, table_name: str) -> bool:
        return self._has("table", table_name, super().has_table)

    def has_secondary_index(self, name: str) -> bool:
        return self._has("index", name, super().has_secondary_index)

    def _has_asset_key_col_on_connection(self, conn: Connection, column_name: str) -> bool:
        ask = partial(super()._has_asset_key_col_on_connection, conn)
        return self._has("column", column_name, ask)

    def has_dynamic_partition(self, partitions_def_name: str, partition_key: str) -> bool:
        """Dagster asks for each asset of a run."""
        if (asked := (partitions_def_name, partition_key)) in self._partitions:
            return True
        if (found := super().has_dynamic_partition(*asked)) and self._engines is not None:
            self._partitions.add(asked)
        return found

    @contextmanager
    def _connect(self, shard: str) -> Iterator[Connection]:
        if self._engines is not None and shard in self._engines:
            with self._engines[shard].begin() as connection:
                yield connection
            return
        # The first connection also creates the tables.
        with super()._connect(shard) as connection:
            yield connection
        if self._engines is not None:
            url = self.conn_string_for_shard(shard)
            self._engines[shard] = create_engine(url, connect_args={"timeout": _BUSY_SECONDS})
            event.listen(self._engines[shard], "connect", _sync_less)


def _sync_less(connection: sqlite3.Connection, _: object) -> None:
    """With a write-ahead log, a power cut may then lose the last events but damages nothing."""
    connection.execute("PRAGMA synchronous = NORMAL")
