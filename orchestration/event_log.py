"""Keeping Dagster's SQLite event log open through a run.

Dagster makes an engine, compiles its SQL and checkpoints the file afresh for every event, which
is a tenth of a weekly run. This reaches into one private method, and does nothing if it is gone.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import dagster as dg
import sqlalchemy


@contextmanager
def kept_open(instance: dg.DagsterInstance) -> Iterator[None]:
    storage: Any = instance.event_log_storage
    if type(storage).__name__ != "SqliteEventLogStorage" or not hasattr(storage, "_connect"):
        yield
        return
    usual, engines, turn = storage._connect, {}, threading.RLock()

    @contextmanager
    def connect(shard: str) -> Iterator[sqlalchemy.Connection]:
        with turn:
            if shard not in engines:
                with usual(shard):  # creates the shard's tables
                    engines[shard] = _engine(storage.conn_string_for_shard(shard))
            with engines[shard].begin() as connection:
                yield connection

    storage._connect = connect
    try:
        yield
    finally:
        del storage._connect
        for engine in engines.values():
            engine.dispose()


def _engine(address: str) -> sqlalchemy.Engine:
    engine = sqlalchemy.create_engine(address, connect_args={"timeout": 60})

    @sqlalchemy.event.listens_for(engine, "connect")
    def sync_at_checkpoints(connection: Any, _record: Any) -> None:
        # With a write-ahead log, a power cut can then lose the last events but not the file.
        connection.execute("pragma synchronous = normal")

    return engine
