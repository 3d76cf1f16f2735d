"""Noticing what has changed in a project since it was published."""

from contextlib import suppress
from datetime import date

from pd_pipeline.core.fingerprint import code_version, fingerprint
from pd_pipeline.core.project import Project
from pd_pipeline.engine.plan import Plan
from pd_pipeline.feeds.views import input_parts
from pd_pipeline.store.records import Publication


def folder_signature(project: Project) -> str:
    """Changes when the settings, a suite or an inbox file is written, added or removed. No file is read."""
    entries = []
    for path in sorted([project.root / "pd.toml", *project.inbox.glob("*/**/*"), *project.expectations.rglob("*")]):
        with suppress(FileNotFoundError):
            status = path.stat()
            entries.append((path.relative_to(project.root), status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    return fingerprint(code_version(), entries)


def affected_months(plan: Plan, last: Publication) -> list[date]:
    """The published months that are outdated, and the months that the data has come to cover.

    If there are none but the files have changed, the last month stands in, so that a run publishes them.
    """
    kept = plan.kept_months(last)
    new = [
        month for month in plan.covered_months if not last.covered or not last.covered[0] <= month <= last.covered[1]
    ]
    outdated = plan.outdated(sorted({*kept, *new}), last)
    parts = {feed: input_parts(loaded) for feed, loaded in plan.inputs.loads.items()}
    return outdated or (kept[-1:] if parts != last.parts else [])
