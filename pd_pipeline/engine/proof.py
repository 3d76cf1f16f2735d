"""Proving closed months: every hash is checked, and each month is computed again from its kept inputs alone."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from pd_pipeline import __version__
from pd_pipeline.core.database import parquet_scan
from pd_pipeline.core.errors import InputError, RunError
from pd_pipeline.core.fingerprint import code_version
from pd_pipeline.core.highlights import some
from pd_pipeline.core.months import label
from pd_pipeline.core.project import Project
from pd_pipeline.core.wording import counted
from pd_pipeline.engine.backfill import Backfill
from pd_pipeline.engine.inputs import Inputs, Progress
from pd_pipeline.engine.plan import Plan
from pd_pipeline.engine.result_checks import ResultsRefusedError
from pd_pipeline.engine.stages import STAGES
from pd_pipeline.store.closings import inspect_closings
from pd_pipeline.store.differences import write_differences
from pd_pipeline.store.kept_inputs import lay_out
from pd_pipeline.store.records import Closing
from pd_pipeline.store.store import Store

_EXAMPLES = 3


@dataclass(frozen=True)
class Verdict:
    """On one folder of `closed/`, such as `2024-06/v1`."""

    name: str
    is_sound: bool
    summary: str
    details: list[str] = field(default_factory=list)


class Replica:
    """A project in a temporary folder, made of one closing's kept inputs at a time. Its store serves them all."""

    def __init__(self, project: Project, folder: Path) -> None:
        self.project, self.folder = project, folder
        self.held: dict[str, str] = {}

    def load(self, closing: Closing, progress: Progress) -> Inputs:
        lay_out(self.project, closing.inputs or {}, self.folder, self.held)
        self.held = closing.inputs or {}
        inputs = Inputs.read(Store.open(Project(self.folder, self.project.settings_model)), progress)
        if inputs.blocked:
            raise InputError(inputs.problems())
        return inputs


@contextmanager
def replica_of(project: Project) -> Iterator[Replica]:
    with tempfile.TemporaryDirectory(prefix="pd-pipeline-") as folder:
        yield Replica(project, Path(folder))


def verify(project: Project, month: date | None, progress: Progress) -> Iterator[Verdict]:
    """Every version is checked for damage. Those in force are computed again too."""
    found = inspect_closings(project, thorough=True)
    asked = [one for one in found if not month or one.name.startswith(label(month))]
    if month and not asked:
        raise InputError(f"{label(month)} is not closed.")
    closings = [one.closing for one in found if one.closing]
    with replica_of(project) as replica:
        for one in asked:
            whole = f"{counted(one.files, 'file')} as sealed"
            seal = [f"Seal {one.closing.seal}"] if one.closing else []
            before = [fault for other in found if other.name[:7] < one.name[:7] for fault in other.faults]
            if not (closing := one.closing):
                yield Verdict(one.name, False, "DAMAGED.", one.faults)
            elif closing.inputs is None:
                text = f"{whole}. It has no kept inputs, as an earlier release closed it, and cannot be computed again."
                yield Verdict(one.name, True, text, seal)
            elif closing.reopened_at:
                yield Verdict(one.name, True, f"{whole}. It was reopened, and is not computed again.", seal)
            elif before:
                yield Verdict(one.name, False, f"{whole}, but it builds on an earlier closing that is damaged.", before)
            elif differences := list(_differences(replica, closing, closings, progress)):
                text = f"DIFFERS. Nothing is damaged ({whole}), but the kept inputs now give other results."
                yield Verdict(one.name, False, text, [*seal, *_circumstances(closing), *differences])
            else:
                text = f"proved. {whole}, and the kept inputs give the signed rows."
                yield Verdict(one.name, True, text, [*seal, *_circumstances(closing)])


def _circumstances(closing: Closing) -> Iterator[str]:
    """What could explain a difference."""
    if closing.code_version != code_version():
        then, now = f"{closing.release} ({closing.code_version})", f"{__version__} ({code_version()})"
        yield f"Another release computed it: {then}. This is {now}."
    if closing.changed_inputs:
        yield f"Between its run and its closing, these had changed: {some(closing.changed_inputs)}."
    if cause := next(filter(None, (row.get("stale_because") for row in closing.stages)), None):
        yield f"It was stale when it was signed ({cause})."


def _differences(replica: Replica, closing: Closing, others: Sequence[Closing], progress: Progress) -> Iterator[str]:
    try:
        plan = Plan(replica.load(closing, progress))
        # A month builds on what had been signed for the months before it.
        plan.closed = {
            one.month: one
            for one in others
            if one.month < closing.month and one.closed_at < closing.closed_at
            if not one.reopened_at or one.reopened_at > closing.closed_at
        }
        backfill = Backfill(plan, "verify", progress)
        results = {name: next(iter(backfill.ensure(name, [closing.month])), None) for name in STAGES}
    except (InputError, RunError, ResultsRefusedError) as error:
        yield f"The kept inputs are refused: {error}"
        return
    path = replica.folder / "differences.parquet"
    with plan.store.project.connect() as db:
        for name, stage in STAGES.items():
            for table in stage.tables:
                path.unlink(missing_ok=True)
                write_differences(db, table, closing, results[name], path)
                listing = "select count(*) over (), row_key, column_name, closed_value, current_value"
                listing += f" from {parquet_scan([path])} order by all limit {_EXAMPLES}"
                if rows := db.execute(listing).fetchall() if path.exists() else []:
                    yield f"{table.name}: {counted(rows[0][0], 'value differs', 'values differ')}, such as"
                    yield from (f"  {key} {column}: signed {old}, now {new}" for _, key, column, old, new in rows)
