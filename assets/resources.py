"""The project, as the steps of a run reach it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import dagster as dg
from filelock import FileLock, Timeout
from pydantic import PrivateAttr

from pd_pipeline.core.tuning import tune_process
from pd_pipeline.engine.failures import explain_failure
from pd_pipeline.engine.head_start import HeadStart
from pd_pipeline.engine.inputs import Progress
from pd_pipeline.engine.projects import open_project
from pd_pipeline.store.history import Run, now, record_failure
from pd_pipeline.store.store import Store

from .partitions import months_of

EXIT_CODE = "exit_code"


@dataclass(frozen=True)
class Step:
    store: Store
    run: Run
    progress: Progress


def run_lock(store: Store, run_id: str) -> FileLock:
    """Held by a run's process for as long as it lives."""
    return FileLock(store.lock_path(f"run-{run_id}"))


class ProjectResource(dg.ConfigurableResource["ProjectResource"]):
    """The project folder."""

    folder: str
    _head_start: HeadStart = PrivateAttr(default_factory=HeadStart)

    @property
    def head_start(self) -> HeadStart:
        """Shared by the steps that run in one process."""
        return self._head_start

    def open_store(self) -> Store:
        return Store.open(open_project(Path(self.folder)))

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator["ProjectResource"]:
        if not context.run:
            yield self
            return
        tune_process()
        lock = run_lock(self.open_store(), context.run.run_id)
        with suppress(Timeout):  # Where steps run side by side, another of this run's has it.
            lock.acquire(blocking=False)
        try:
            yield self
        finally:
            self._head_start.close()
            lock.release()

    @contextmanager
    def step(self, context: dg.AssetExecutionContext) -> Iterator[Step]:
        """Hold the store for one step; record a failure, and show a known one without its traceback."""

        def progress(message: str) -> None:
            context.log.info(message)
            logging.getLogger("pd_pipeline").info(message)

        record = context.instance.get_run_record_by_id(context.run.run_id)
        started = datetime.fromtimestamp(record.start_time, UTC) if record and record.start_time else now()
        run = Run(context.run.run_id, months_of(context), started.replace(tzinfo=None))
        store = self.open_store()
        try:
            with store.in_use():
                yield Step(store, run, progress)
        except Exception as error:
            known = explain_failure(error)
            with suppress(Exception):  # The disk or the settings may be the very fault.
                record_failure(store, run, known[0] if known else repr(error))
            if known:
                raise dg.Failure(known[0], metadata={EXIT_CODE: known[1]}, allow_retries=False) from None
            raise
