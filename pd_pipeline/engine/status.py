"""The state of a project, read without computing or changing anything."""

from collections.abc import Iterator
from datetime import date

from pd_pipeline.core.database import Connection, column_types
from pd_pipeline.core.month_view import MonthView, published_months
from pd_pipeline.core.months import describe_months, label
from pd_pipeline.core.project import Project
from pd_pipeline.core.wording import printable
from pd_pipeline.engine.alerts import overdue_month
from pd_pipeline.engine.findings import folder_findings, in_words, month_findings
from pd_pipeline.engine.inputs import Inputs
from pd_pipeline.engine.plan import Plan
from pd_pipeline.report.results import open_results
from pd_pipeline.store.audit_tables import RUNS
from pd_pipeline.store.closings import all_closings, closed_months
from pd_pipeline.store.history import read_history
from pd_pipeline.store.kept_inputs import run_inputs, settings_changed
from pd_pipeline.store.records import Publication
from pd_pipeline.store.store import Store
from pd_pipeline.store.warehouse import open_warehouse


def _months(db: Connection, query: str) -> str:
    months: list[date] = [month for (month,) in db.execute(f"select distinct month {query} order by 1").fetchall()]
    return describe_months(months)


def _stale(db: Connection) -> Iterator[str]:
    if months := _months(db, "from audit.months where status = 'stale'"):
        yield f"Stale: files, settings or code have changed since {months} ran. A run with no month updates them."


def _marks(db: Connection) -> Iterator[str]:
    if "incomplete" not in column_types(db, "audit.months"):  # An earlier release wrote the warehouse.
        return
    for (feeds,) in db.execute("select distinct incomplete from audit.months where incomplete is not null").fetchall():
        months = _months(db, f"from audit.months where incomplete = '{feeds}'")
        yield f"Incomplete: {months} without rows of {feeds}. This is marked in audit.months."
    if months := _months(db, "from audit.closed_differences"):
        yield f"Closed: {months} would be different if computed now. Nothing changed; see audit.closed_differences."


def month_notes(db: Connection) -> list[str]:
    """What a reader of the warehouse should know about its months."""
    return [*_stale(db), *_marks(db)]


def _findings(project: Project, month: date) -> list[str]:
    """What would be put before whoever closes the latest month."""
    closings = all_closings(project)
    with open_results(project) as db:
        found = month_findings(MonthView(db, month))
        if not any(closing.month == month and not closing.reopened_at for closing in closings):
            found[:0] = folder_findings(run_inputs(project, db, closings), settings_changed(project, db))
    return [f"Findings in {label(month)}:"] * bool(found) + [f"  {printable(in_words(one))}" for one in found]


def project_status(project: Project) -> tuple[list[str], list[str]]:
    """Some facts, and the problems."""
    store, facts, months = Store(project), [], []
    problems: list[str] = []
    if project.warehouse.exists():
        with open_warehouse(project) as db:
            months = published_months(db)
            facts += [f"Published: {describe_months(months) or 'no month'}.", *_marks(db)]
            problems += _stale(db)
        facts += _findings(project, months[-1]) if months else []
    if closed := describe_months(list(closed_months(project))):
        facts.append(f"Closed: {closed}.")
    inputs = Inputs.last(store)
    loads = inputs.loads.items() if inputs else ()
    if reach := ", ".join(f"{feed} {load.last_date}" for feed, load in loads if load.last_date):
        facts.append(f"Last dates: {reach}.")
    for run in read_history(store, RUNS)[-1:]:
        facts.append(f"Last run: {run['status']}, {run['finished_at'][:16]} UTC.")
        if run["status"] == "failed":
            problems.append("the last run failed.\n" + "\n".join(map(printable, run["message"].splitlines())))
    if alive := [store.locks.is_alive(path.name) for path in store.locks.folder.glob("run-*")]:
        facts += ["A run is under way."] * any(alive)
        problems += ["a run was killed before it ended. Run again."] * (not all(alive))
    if not months:
        problems.append("nothing is published yet.")
    elif month := overdue_month(project.settings, Publication(months=months)):
        plan = Plan(inputs) if inputs else None
        waits = plan and plan.coverage_path.exists() and plan.late(month, by_name=True)
        problems.append(f"{label(month)} is overdue. {plan.why_waiting([month]) if plan and waits else ''}".strip())
    return facts, problems
