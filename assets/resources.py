"""The project, as the steps of a run reach it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import dagster as dg

from pd_pipeline.engine.alerts import report_failure
from pd_pipeline.engine.failures import explain_damage, explain_failure
from pd_pipeline.engine.inputs import Inputs, Progress, last_load, load
from pd_pipeline.engine.projects import open_project
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.store.history import Run, now
from pd_pipeline.store.store import Store

from .failures import plain_failure, show_stack_traces
from .jobs import INCOMPLETE_TAG, LOAD_JOB, on_workers
from .partitions import range_of
from .runs import mark_outdated, run_lock


@dataclass(frozen=True)
class RunningStep:
    store: Store
    run: Run
    progress: Progress

    def inputs(self) -> Inputs:
        """The feeds as last loaded. One that failed then is read again, since its bad file may be gone."""
        for feed in FEEDS:
            if (loaded := last_load(self.store, feed)) and loaded.blocked:
                load(self.store, feed, self.progress)
        return Inputs.valid(self.store, self.progress)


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
            try:
                yield self
            finally:
                show_stack_traces()
            if context.run.job_name == LOAD_JOB and not on_workers():
                mark_outdated(context.instance, store)

    @contextmanager
    def step(self, context: dg.OpExecutionContext) -> Iterator[RunningStep]:
        """Hold the store for one step; record a failure, and show a known one without its traceback."""

        def progress(message: str) -> None:
            context.log.info(message)
            logging.getLogger("pd_pipeline").info(message)

        show_stack_traces()
        record = context.instance.get_run_record_by_id(context.run.run_id)
        started = datetime.fromtimestamp(record.start_time, UTC) if record and record.start_time else now()
        allowed = context.run.tags.get(INCOMPLETE_TAG) == "true"
        run = Run(context.run.run_id, range_of(context.run), started.replace(tzinfo=None), allowed)
        store = self.open_store()
        try:
            with store.in_use():
                yield RunningStep(store, run, progress)
        except Exception as error:
            known = explain_failure(error) or explain_damage(store.project)
            report_failure(store, run, known[0] if known else repr(error))
            if known:
                raise plain_failure(*known) from None
            raise
