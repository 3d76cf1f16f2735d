"""The project, as the steps of a run reach it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import dagster as dg

from pd_pipeline.engine.alerts import report_failure
from pd_pipeline.engine.failures import explain_failure
from pd_pipeline.engine.inputs import Progress
from pd_pipeline.engine.projects import open_project
from pd_pipeline.store.history import Run, now
from pd_pipeline.store.store import Store

from .jobs import INCOMPLETE_TAG, LOAD_JOB, on_workers
from .partitions import range_of
from .runs import mark_outdated, run_lock

EXIT_CODE = "exit_code"


@dataclass(frozen=True)
class RunningStep:
    store: Store
    run: Run
    progress: Progress


class ProjectResource(dg.ConfigurableResource["ProjectResource"]):
    """The project folder."""

    folder: str

    def open_store(self) -> Store:
        return Store.open(open_project(Path(self.folder)))

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator["ProjectResource"]:
        if not context.run or not context.instance:
            yield self
            return
        store, name = self.open_store(), run_lock(context.run)
        with nullcontext() if on_workers() or store.locks.is_alive(name) else store.locks.alive(name):
            yield self
            if context.run.job_name == LOAD_JOB and not on_workers():
                mark_outdated(context.instance, store)

    @contextmanager
    def step(self, context: dg.OpExecutionContext) -> Iterator[RunningStep]:
        """Hold the store for one step; record a failure, and show a known one without its traceback."""

        def progress(message: str) -> None:
            context.log.info(message)
            logging.getLogger("pd_pipeline").info(message)

        record = context.instance.get_run_record_by_id(context.run.run_id)
        started = datetime.fromtimestamp(record.start_time, UTC) if record and record.start_time else now()
        allowed = context.run.tags.get(INCOMPLETE_TAG) == "true"
        run = Run(context.run.run_id, range_of(context.run), started.replace(tzinfo=None), allowed)
        store = self.open_store()
        try:
            with store.in_use():
                yield RunningStep(store, run, progress)
        except Exception as error:
            known = explain_failure(error)
            report_failure(store, run, known[0] if known else repr(error))
            if known:
                raise dg.Failure(known[0], metadata={EXIT_CODE: known[1]}, allow_retries=False) from None
            raise
