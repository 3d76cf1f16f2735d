"""Computing stages' months into the store, each month once."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path

from pd_pipeline.core.atomic import commit_folder, scratch
from pd_pipeline.core.database import Connection
from pd_pipeline.core.months import add_months, describe_months, month_range, month_spans
from pd_pipeline.core.stage import Stage
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.engine.inputs import Progress
from pd_pipeline.engine.plan import Plan
from pd_pipeline.engine.result_checks import Checked, ResultsRefusedError, check_results
from pd_pipeline.engine.result_files import ResultFile, write_in_two_parts, write_table
from pd_pipeline.engine.stages import STAGES, owner_of
from pd_pipeline.methods.registry import METHODS
from pd_pipeline.store.history import now
from pd_pipeline.store.records import MonthResult
from pd_pipeline.store.store import RESULT_RECORD

# With fewer rows in the inbox, a query per month or a head start on the warehouse costs more than it saves.
_MANY_ROWS = 500_000
# With fewer months to share a table's keys, so does storing them apart.
_MANY_MONTHS = 6
# The input rows that a batch of months should stand on, on average.
_BATCH_ROWS = 2_500_000


class Computer:
    """Also the `History` that stages see."""

    def __init__(self, plan: Plan, run_id: str, progress: Progress) -> None:
        self.plan = plan
        self.store = plan.store
        self.run_id = run_id
        self.progress = progress

    @property
    def methods(self) -> list[str]:
        return [name for name in self.plan.stages if name in METHODS]

    @property
    def has_many_rows(self) -> bool:
        return self.plan.inputs.rows >= _MANY_ROWS

    def table(self, table: str, months: Iterable[date]) -> str:
        return self.results(owner_of(table).name, table, months)

    def earlier(self, table: str, month: date) -> str:
        return self.table(table, month_range(self.first_month(owner_of(table).name), add_months(month, -1)))

    def first_month(self, stage: str) -> date:
        return self.plan.first_month(stage)

    def results(self, stage: str, table: str, months: Iterable[date]) -> str:
        covered = self.plan.survey.covered
        wanted = [month for month in months if covered and month >= covered[0]]
        return self.store.rows(STAGES[stage].table(table), self.ensure(stage, wanted))

    def stored(self, stage: str, table: str, months: Iterable[date]) -> tuple[str, list[date]]:
        found = self.found(stage, months)
        return self.store.rows(STAGES[stage].table(table), found), [result.month for result in found]

    def found(self, stage: str, months: Iterable[date]) -> list[MonthResult]:
        results = (
            self.store.result(stage, month, self.plan.fingerprint(stage, month)) for month in sorted(set(months))
        )
        return [result for result in results if result]

    def ensure(self, name: str, months: Iterable[date]) -> list[MonthResult]:
        """A stage's results for these months, computed where the store lacks them; none if the stage does not run."""
        if name not in self.plan.stages:
            return []
        stage, wanted = STAGES[name], set(months)
        needed = set(wanted)
        if wanted and stage.graph.carried:
            needed.update(month_range(self.first_month(name), max(wanted)))
        missing = sorted(needed - {result.month for result in self.found(name, needed)})
        for span in month_spans(missing) if stage.graph.carried else [missing]:
            for start in range(0, len(span), size := self._batch_size(stage)):
                batch = span[start : start + size]
                done = missing.index(batch[-1]) + 1
                self.progress(f"{name}: computing {describe_months(batch)} ({done} of {len(missing)})")
                self._compute(stage, batch)
        return self.found(name, wanted)

    def _batch_size(self, stage: Stage) -> int:
        """This is what bounds memory: a large loan book is computed a few months at a time."""
        if stage.compute:
            return stage.months_per_batch
        months = len(self.plan.covered_months) * _BATCH_ROWS // max(self.plan.rows_behind(stage.name), 1)
        return max(1, min(months, stage.months_per_batch))

    def _write_and_check(
        self, db: Connection, stage: Stage, months: list[date], folder: Path
    ) -> tuple[dict[str, list[ResultFile]], dict[str, dict[date, Checked]]]:
        """Python checks the small tables while DuckDB writes the large."""
        large = stage.large_tables if self.has_many_rows else ()
        files, checks = {}, {}
        with db.cursor() as reader, ThreadPoolExecutor(1) as checker:
            for table in sorted(stage.stored_tables, key=lambda table: table.name in large):
                if table.name in large and table.name in stage.two_part_tables and len(months) >= _MANY_MONTHS:
                    files[table.name] = write_in_two_parts(db, table, months, folder)
                else:
                    files[table.name] = write_table(db, table, months, folder, singly=table.name in large)
                checks[table.name] = checker.submit(check_results, reader, self.store.project, table, files[table.name])
        return files, {table.name: checks[table.name].result() for table in stage.stored_tables}

    def _compute(self, stage: Stage, months: list[date]) -> None:
        project = self.store.project
        with scratch(project.staging) as folder, self.plan.inputs.connect() as db:
            stage.run(Workspace(db, project.settings, months, self))
            files, checked = self._write_and_check(db, stage, months, folder)
            failures = {}
            for month in months:
                result = MonthResult(
                    stage=stage.name,
                    month=month,
                    fingerprint=self.plan.fingerprint(stage.name, month),
                    basis=self.plan.basis(stage.name, month),
                    run_id=self.run_id,
                    computed_at=now(),
                    rows={name: by_month[month].rows for name, by_month in checked.items() if month in by_month},
                    files={
                        name: [file.path.name for file in files[name] if file.month == month]
                        for name, by_month in checked.items()
                        if month in by_month
                    },
                    key_files={name: own[0].keys.name for name, own in files.items() if own and own[0].keys},
                    checks=[c for by_month in checked.values() if month in by_month for c in by_month[month].checks],
                )
                if failed := [check for check in result.checks if check.severity == "error" and not check.passed]:
                    failures[month] = failed
                    continue
                staged = folder / str(month)
                staged.mkdir(exist_ok=True)
                (staged / RESULT_RECORD).write_text(result.model_dump_json(), encoding="utf-8")
                commit_folder(staged, self.store.result_folder(stage.name, month, result.fingerprint))
            if failures:
                raise ResultsRefusedError(stage.name, failures)
