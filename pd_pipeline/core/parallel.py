"""Several small jobs at once, for work on which one DuckDB query cannot keep every core busy."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import AbstractContextManager, contextmanager
from typing import TypeVar

from pd_pipeline.core.database import Connection, scalar

_Job = TypeVar("_Job")
_MOST_AT_ONCE = 4


def share_out(
    work: Callable[[Connection, _Job], None],
    jobs: Sequence[_Job],
    connect: Callable[[], AbstractContextManager[Connection]],
    at_once: int = _MOST_AT_ONCE,
) -> None:
    """Do the jobs on a few threads, each with a connection that it keeps. The first failure stops those not begun."""
    waiting = deque(jobs)

    def take_turns() -> None:
        with connect() as db:
            while True:
                try:
                    job = waiting.popleft()
                except IndexError:
                    return
                work(db, job)

    threads = thread_count(len(jobs), at_once)
    with ThreadPoolExecutor(threads) as pool:
        try:
            for thread in as_completed([pool.submit(take_turns) for _ in range(min(threads, len(jobs)))]):
                thread.result()
        finally:
            waiting.clear()


@contextmanager
def one_thread_a_query(db: Connection) -> Iterator[None]:
    """Where cores are few, run each query on its caller's thread alone. The caller keeps them busy with several.

    Grouping one table then takes less than half the work, since DuckDB has no partial groups to merge.
    """
    threads = scalar(db, "select current_setting('threads')")
    db.execute(f"set threads = {1 if threads <= _MOST_AT_ONCE else threads}")
    yield
    db.execute(f"set threads = {threads}")


def thread_count(jobs: int, at_once: int = _MOST_AT_ONCE) -> int:
    return max(1, min(jobs, at_once, _MOST_AT_ONCE, os.cpu_count() or 1))
