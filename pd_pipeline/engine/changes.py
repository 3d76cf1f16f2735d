"""Noticing what has changed in a project since it was published."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from pd_pipeline.core.fingerprint import code_version, fingerprint
from pd_pipeline.core.project import Project
from pd_pipeline.engine.plan import Plan
from pd_pipeline.feeds.views import input_parts
from pd_pipeline.store.records import Publication
from pd_pipeline.store.warehouse import stamp


def folder_signature(project: Project) -> str:
    """Changes when the settings, a suite, a model or an inbox file is written, added or removed. No file is read."""
    folders = {project.inbox: "*/**/*", project.expectations: "**/*", project.models: "*", project.closed: "*/*"}
    entries = []
    for path in sorted(
        [project.root / "pd.toml", *(path for own, names in folders.items() for path in own.glob(names))]
    ):
        with suppress(FileNotFoundError):
            status = path.stat()
            entries.append((path.relative_to(project.root), status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    return fingerprint(code_version(), entries)


def affected_months(plan: Plan, last: Publication) -> list[date]:
    """The published months that are outdated, and the months that the data has come to cover.

    If there are none but files or models have changed, the last month stands in, so that a run publishes them.
    """
    kept = plan.kept_months(last)
    new = [m for m in plan.covered_months if not last.covered or not last.covered[0] <= m <= last.covered[1]]
    outdated = plan.outdated(sorted({*kept, *(month for month in new if not plan.late(month, by_name=True))}), last)
    parts = {feed: input_parts(loaded) for feed, loaded in plan.inputs.loads.items()}
    models = {model.name: model.fingerprint for model in plan.models}
    is_same = (parts, models) == (last.parts, last.models) and plan.store.project.warehouse.exists()
    return outdated or ([] if is_same else kept[-1:])


def state_of(plan: Plan, months: Sequence[date]) -> str:
    """A hash of all that a run of these months reads or leaves. While it stays the same, another would do nothing."""
    project = plan.store.project
    outputs = [project.warehouse, project.store / "audit/runs.jsonl", *sorted(project.reports.glob("*.*"))]
    return fingerprint(
        plan.coverage_path.name,
        [[plan.fingerprint(stage, month) for stage in plan.stages] for month in months],
        [(dict(load), load.checks) for load in plan.inputs.loads.values()],
        plan.inputs.warnings(),
        [model.fingerprint for model in plan.models] + list(plan.closed.values()),
        [(path.name, stamp(path)) for path in outputs],
        months,
    )
