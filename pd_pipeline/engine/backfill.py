"""Computing stages' months into the store, each month once."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from pd_pipeline.core.atomic import commit_folder, scratch
from pd_pipeline.core.database import threads_for
from pd_pipeline.core.months import add_months, describe_months, month_range, month_spans
from pd_pipeline.core.stage import Stage
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.engine.inputs import Progress
from pd_pipeline.engine.plan import Plan
from pd_pipeline.engine.result_checks import Refusals, ResultsRefusedError, check_results, errors, is_own
from pd_pipeline.engine.stages import STAGES, owner_of
from pd_pipeline.methods.registry import METHODS
from pd_pipeline.store.approved import approved_rows
from pd_pipeline.store.history import now
from pd_pipeline.store.records import MonthResult, stored_rows
from pd_pipeline.store.store import RESULT_RECORD
from pd_pipeline.store.writing import write_table

# The input rows that a batch of months should stand on, on average.
_BATCH_ROWS = 1_250_000
_LARGE_MONTH = 20_000


class Backfill:
    """`refused` holds the failed checks of each stage and month that it has tried in vain."""

    def __init__(self, plan: Plan, run_id: str, progress: Progress) -> None:
        self.plan = plan
        self.store = plan.store
        self.run_id = run_id
        self.progress = progress
        self.refused: Refusals = {}

    def found(self, stage: str, months: Iterable[date]) -> list[MonthResult]:
        """The stage's results for those of these months that are in the store."""
        wanted = sorted(set(months)) if stage in self.plan.stages else []
        results = (self.store.result(stage, month, self.plan.fingerprint(stage, month)) for month in wanted)
        return [result for result in results if result]

    def ensure(self, name: str, months: Iterable[date]) -> list[MonthResult]:
        """A stage's results for these months, computed where the store lacks them; none if the stage does not run."""
        stage, wanted = STAGES[name], set(months)
        if len(found := self.found(name, wanted)) == len(wanted) or name not in self.plan.stages:
            return found
        needed = wanted | set(month_range(self.plan.first_month(name), max(wanted)) if stage.graph.carried else ())
        missing = sorted(needed - {result.month for result in self.found(name, needed)})
        for batch in self._batches(stage, [month for month in missing if (name, month) not in self.refused]):
            self.progress(
                f"{name}: computing {describe_months(batch)} ({missing.index(batch[-1]) + 1} of {len(missing)})"
            )
            self._compute(stage, batch)
        if refused := {(name, month): self.refused[name, month] for month in missing if (name, month) in self.refused}:
            raise ResultsRefusedError(refused)
        return self.found(name, wanted)

    def attempt(self, name: str, months: Sequence[date]) -> list[MonthResult]:
        """Like `ensure`, but a month that fails a check, or that needs a faulty one, is just left out."""
        try:
            self.ensure(name, months)
        except ResultsRefusedError:
            for month in months:
                with suppress(ResultsRefusedError):
                    self.ensure(name, [month])
        return self.passed(name, months)

    def passed(self, name: str, months: Iterable[date]) -> list[MonthResult]:
        """The stored results that may be published. The others are noted as refused."""
        found = self.found(name, months)
        self.refused |= {(name, result.month): errors(result) for result in found if errors(result)}
        return [result for result in found if not errors(result)]

    def _rows_a_month(self, stage: Stage) -> int:
        return max(self.plan.rows_behind(stage.name) // max(len(self.plan.covered_months), 1), 1)

    def _batches(self, stage: Stage, months: list[date]) -> Iterator[list[date]]:
        """This is what bounds memory: a large loan book is computed a few months at a time.

        A closed month ends its batch, since the months after it read its signed rows and not those just computed.
        """
        size = max(1, min(_BATCH_ROWS // (stage.row_width * self._rows_a_month(stage)), stage.months_per_batch))
        signed = {one.month for table in stage.signed for one in self.plan.signed_versions(table, date.max)}
        for span in month_spans(months) if stage.graph.carried else [months]:
            batch: list[date] = []
            for month in span:
                if len(batch) == size or (batch and any(batch[0] <= closed < month for closed in signed)):
                    yield batch
                    batch = []
                batch.append(month)
            if batch:
                yield batch

    def _compute(self, stage: Stage, months: list[date]) -> None:
        project, rows = self.store.project, self._rows_a_month(stage)
        is_large = rows >= _LARGE_MONTH
        with scratch(project.staging) as folder, self.plan.inputs.connect() as db:
            # A stage with few rows a month may yet read them all, as the EDF does.
            with threads_for(db, rows * len(months) if is_large else self.plan.rows_behind(stage.name)):
                stage.run(Workspace(db, project.settings, months, StoredHistory(self, stage, months[0]), rows))
            results = {month: self._new_result(stage, month, folder) for month in months}
            with threads_for(db, rows):
                for table in stage.stored_tables:
                    write_table(db, table, results, is_large)
                    found = check_results(db, project, table, list(results.values()), table in stage.tables)
                    for month, checks in found.items():
                        results[month].checks += checks
            for month, result in results.items():
                # What only the project's own suite refuses is stored, so that later months can still build on it.
                if all(map(is_own, errors(result))):
                    (result.folder / RESULT_RECORD).write_text(result.model_dump_json(), encoding="utf-8")
                    commit_folder(result.folder, self.store.result_folder(stage.name, month, result.fingerprint))
                else:
                    self.refused[stage.name, month] = errors(result)
                    if stage.graph.carried:  # The later months stand on this one.
                        break

    def _new_result(self, stage: Stage, month: date, parent: Path) -> MonthResult:
        (folder := parent / str(month)).mkdir()
        return MonthResult(
            stage=stage.name,
            month=month,
            fingerprint=self.plan.fingerprint(stage.name, month),
            basis=self.plan.basis(stage.name, month),
            run_id=self.run_id,
            computed_at=now(),
            rows={},
            files={},
            checks=[],
            folder=folder,
        )


@dataclass(frozen=True)
class StoredHistory:
    """The `History` that a stage sees while it computes the months from `start` on."""

    backfill: Backfill
    reader: Stage
    start: date

    @property
    def methods(self) -> list[str]:
        return [name for name in self.backfill.plan.stages if name in METHODS]

    def first_month(self, stage: str) -> date:
        return self.backfill.plan.first_month(stage)

    def table(self, table: str, months: Iterable[date]) -> str:
        plan, stage, asked = self.backfill.plan, owner_of(table), set(months)
        closings = plan.signed_versions(table, self.start) if table in self.reader.signed else []
        signed = {closing.month: closing for closing in closings if closing.month in asked}
        covered = plan.coverage.covered
        results = self.backfill.ensure(stage.name, [m for m in asked - signed.keys() if covered and m >= covered[0]])
        return stored_rows(stage.table(table), [*signed.values(), *results], this_release=not signed)

    def approved(self, table: str) -> str:
        project = self.backfill.store.project
        return approved_rows(project, self.reader.table(table), project.settings.section(self.reader.settings))

    def earlier(self, table: str, month: date, back: int | None = None) -> str:
        months = month_range(self.first_month(owner_of(table).name), add_months(month, -1))
        return self.table(table, months if back is None else months[max(len(months) - back, 0) :])
