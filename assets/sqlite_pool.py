"""Making Dagster's bookkeeping in SQLite cheap.

For every event Dagster makes an engine, which must compile its statements anew, and opens and closes a connection;
closing a file's last connection writes its log back and syncs it. A backfill has thousands of events, so engines and
connections are kept for the length of a run.
"""

import sqlite3
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from sqlalchemy import Engine, create_engine, event

_STORAGES = (
    "dagster._core.storage.event_log.sqlite.sqlite_event_log",
    "dagster._core.storage.runs.sqlite.sqlite_run_storage",
)


@contextmanager
def pooled_sqlite() -> Iterator[None]:
    with _kept_connections(), _kept_engines():
        yield


@contextmanager
def _kept_engines() -> Iterator[None]:
    """These modules are private to Dagster. Where a release has moved them, a run is only slower."""
    engines: dict[str, Engine] = {}

    def kept_engine(url: str, **options: Any) -> Engine:
        if url not in engines:
            engines[url] = create_engine(url, **options)
        return engines[url]

    with ExitStack() as undo:
        for names in (vars(sys.modules[name]) for name in _STORAGES if name in sys.modules):
            if names.get("create_engine") is create_engine:
                names["create_engine"] = kept_engine
                undo.callback(names.update, create_engine=create_engine)
        yield


@contextmanager
def _kept_connections() -> Iterator[None]:
    idle: dict[str, list[sqlite3.Connection]] = defaultdict(list)
    pooling = True

    class Pooled(sqlite3.Connection):
        path = ""

        def close(self) -> None:
            if pooling:
                idle[self.path].append(self)
            else:
                super().close()

    def connect(dialect: Any, record: Any, arguments: Any, options: dict[str, Any]) -> sqlite3.Connection | None:
        if dialect.name != "sqlite":
            return None
        if idle[arguments[0]]:
            return idle[arguments[0]].pop()
        options = {**options, "check_same_thread": False}
        connection = sqlite3.connect(arguments[0], factory=Pooled, **options)
        connection.path = arguments[0]
        # In write-ahead mode, a power cut can then lose the last events but cannot damage the file.
        connection.execute("pragma synchronous = normal")
        return connection

    event.listen(Engine, "do_connect", connect)
    try:
        yield
    finally:
        event.remove(Engine, "do_connect", connect)
        pooling = False
        for connections in idle.values():
            for connection in connections:
                connection.close()
