"""Making Dagster's bookkeeping in SQLite cheap.

Dagster opens and closes a connection for every event, and closing a file's last connection writes its log back and
syncs it. A backfill has thousands of events, so the connections are kept for the length of a run.
"""

import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sqlalchemy import Engine, event


@contextmanager
def pooled_sqlite() -> Iterator[None]:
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
