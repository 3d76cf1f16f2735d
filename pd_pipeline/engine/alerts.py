"""Telling somebody of a failed run or an overdue month."""

import json
import logging
import subprocess
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date, timedelta

from pd_pipeline.core.errors import InputError
from pd_pipeline.core.months import add_months, label
from pd_pipeline.core.project import Project
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.settings.notify import NotifySettings
from pd_pipeline.engine.failures import explain_failure
from pd_pipeline.store.audit_tables import RUNS
from pd_pipeline.store.history import Run, history_path, read_history, runs_with, save_history
from pd_pipeline.store.locks import unique
from pd_pipeline.store.records import Publication
from pd_pipeline.store.store import Store
from pd_pipeline.store.warehouse import stamp

_SECONDS = 30
log = logging.getLogger("pd_pipeline")


def report_failure(store: Store, run: Run, message: str) -> None:
    """Record a failed run and tell of it, once however many of its steps fail."""
    earlier: list[str] = []
    with suppress(Exception), store.publishing():  # The disk may be the very fault.
        earlier = [
            row["message"] for row in read_history(store, RUNS) if row["run_id"] == run.id and row.get("message")
        ]
        text = "\n".join(dict.fromkeys([*earlier, message]))
        save_history(store, RUNS, runs_with(store, run, status="failed", message=text))
    if not earlier:
        notify(store.project, "failed", f"A run of {store.project.root} failed.\n{message}")


@contextmanager
def failures_reported(store: Store) -> Iterator[None]:
    """For a command: report what fails inside, unless a step of its run has done so."""
    run, before = Run(unique("command")), stamp(history_path(store, RUNS))
    try:
        yield
    except Exception as error:
        latest = read_history(store, RUNS)[-1:] if stamp(history_path(store, RUNS)) != before else []
        if not any(row["status"] == "failed" for row in latest):
            report_failure(store, run, (explain_failure(error) or [repr(error)])[0])
        raise


def overdue_month(settings: Settings, last: Publication) -> date | None:
    """The latest month that should be published by today, unless it or a later one is."""
    day = settings.schedule.today() - timedelta(settings.notify.overdue_days + 1)
    due = add_months(day, -1 if day.day >= settings.schedule.day else -2)
    return None if last.months and max(last.months) >= due else due


def report_overdue(store: Store, last: Publication, cause: str = "") -> None:
    """Tell of an overdue month, once."""
    project, marker = store.project, store.root / "told_overdue"
    month = overdue_month(project.settings, last)
    if month and not (marker.exists() and marker.read_text(encoding="utf-8") == label(month)):
        text = f"{label(month)} is overdue in {project.root}: it is not published. {cause}".strip()
        if notify(project, "overdue", text):
            store.write(marker, label(month))


def _recipients(project: Project) -> NotifySettings:
    """A fault elsewhere in pd.toml must not silence the message about it."""
    try:
        return project.settings.notify
    except InputError:
        with suppress(ValueError):
            text = (project.root / "pd.toml").read_text(encoding="utf-8-sig")
            return NotifySettings.model_validate(tomllib.loads(text).get("notify", {}))
        return NotifySettings()


def notify(project: Project, event: str, text: str) -> bool:
    """Whether a message went out. One that cannot be sent is a warning, and never a failure of its own."""
    settings, sent = _recipients(project), False
    if settings.command:
        try:
            subprocess.run(settings.command, input=f"{text}\n".encode(), cwd=project.root, timeout=_SECONDS, check=True)
            sent = True
        except (OSError, subprocess.SubprocessError) as error:
            log.warning(f"The command under [notify] failed: {error}")
    if settings.webhook:
        from http.client import HTTPException
        from urllib.request import Request, urlopen

        body = json.dumps({"event": event, "project": str(project.root), "text": text}).encode()
        try:
            urlopen(Request(settings.webhook, body, {"Content-Type": "application/json"}), timeout=_SECONDS).close()
            sent = True
        except (OSError, ValueError, HTTPException) as error:
            log.warning(f"The webhook under [notify] failed: {error}")
    return sent
