"""Beginning the warehouse while a run's stages still compute, with the processor time that they leave.

Publishing brings whatever draft it gets to what it is to hold, or begins its own. So this changes no result.
"""

import os
import shutil
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from datetime import date
from pathlib import Path

from pd_pipeline.core.atomic import scratch
from pd_pipeline.engine.computing import Computer
from pd_pipeline.engine.stages import STAGES
from pd_pipeline.store.building import Builder
from pd_pipeline.store.draft import Draft, layout
from pd_pipeline.store.records import Publication

# Publishing waits for the piece in hand.
_PIECE_ROWS = 1_200_000
_POLL_SECONDS = 0.2
_NICENESS = 10


class HeadStart:
    def __init__(self) -> None:
        self._held = ExitStack()
        self._stop = threading.Event()
        self._work: Future[Draft] | None = None

    def begin(self, computer: Computer, months: Sequence[date]) -> None:
        """Start, unless it has started or would not pay."""
        if self._work or not computer.has_many_rows or (os.cpu_count() or 1) < 2:
            return
        self._held.enter_context(computer.store.in_use())
        folder = self._held.enter_context(scratch(computer.store.project.staging))
        pool = self._held.enter_context(ThreadPoolExecutor(1))
        self._work = pool.submit(self._build_or_remove, computer, months, folder)

    def take(self) -> Draft | None:
        """Stop, and give the draft as far as it got. If it failed there is none: a lasting cause will show again."""
        self._stop.set()
        return self._work.result() if self._work and not self._work.exception() else None

    def close(self) -> None:
        """Stop, remove what was not published, and let the store be swept."""
        self._stop.set()
        self._held.close()
        self._work = None

    def _build_or_remove(self, computer: Computer, months: Sequence[date], folder: Path) -> Draft:
        try:
            return self._build(computer, months, folder)
        except Exception:
            shutil.rmtree(folder, ignore_errors=True)  # It may have filled the disk, which the stages need.
            raise

    def _build(self, computer: Computer, months: Sequence[date], folder: Path) -> Draft:
        if sys.platform == "linux":  # Elsewhere a thread has no priority of its own.
            with suppress(OSError):
                os.nice(_NICENESS)
        plan, store = computer.plan, computer.store
        last = store.publication() or Publication()
        wanted = {
            stage: last.results.get(stage, {}) | {month: plan.fingerprint(stage, month) for month in months}
            for stage in plan.stages
        }
        with plan.inputs.connect(one_of=2) as db:
            draft = Draft(store, folder / "warehouse.duckdb", layout(db))
            draft.copy_if_useful(last, wanted, {name: stage.tables for name, stage in STAGES.items()})
            with draft.attached(db) as builder:
                for _ in self._fill(draft, builder, computer, months):
                    if self._stop.is_set():
                        break
        return draft

    def _fill(self, draft: Draft, builder: Builder, computer: Computer, months: Sequence[date]) -> Iterator[None]:
        yield from draft.fill_inputs(builder, computer.plan.inputs.loads, _PIECE_ROWS)
        for stage in computer.plan.stages:
            while not computer.found(stage, months[-1:]) or len(results := computer.found(stage, months)) < len(months):
                self._stop.wait(_POLL_SECONDS)
                yield
            for table in STAGES[stage].tables:
                yield from draft.fill_results(builder, table, results, keep_others=True, size=_PIECE_ROWS)
