"""Closing and reopening a month. Neither computes anything, and each happens wholly or not at all."""

import json
import logging
import shutil
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from pd_pipeline.core.atomic import scratch
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.fingerprint import fingerprint
from pd_pipeline.core.month_view import MonthView, published_month
from pd_pipeline.core.months import label
from pd_pipeline.core.project import Project
from pd_pipeline.core.wording import counted, printable
from pd_pipeline.engine.findings import folder_findings, in_words, month_findings
from pd_pipeline.engine.stages import STAGES
from pd_pipeline.report.page import SEALABLE, render_page
from pd_pipeline.report.results import open_results
from pd_pipeline.store.closings import UNSEALED_PAGE, closed_months, signed_report
from pd_pipeline.store.history import now
from pd_pipeline.store.kept_inputs import SETTINGS, other_inputs, run_inputs, settings_changed
from pd_pipeline.store.publication import known_closings, last_publication, publish_closings
from pd_pipeline.store.records import Closing, Publication
from pd_pipeline.store.sealing import closed_unless_failure, copy_rows, reopened_unless_failure, seal_folder
from pd_pipeline.store.seals import sha256
from pd_pipeline.store.store import Store
from pd_pipeline.store.warehouse import stamp

log = logging.getLogger("pd_pipeline")
_TABLES = [table for stage in STAGES.values() for table in stage.tables]


def close_month(project: Project, month: date, by: str, accept: str | None = None) -> Closing:
    """Sign a month off as the warehouse shows it, with its report, its findings and the files that made it."""
    store = Store.open(project)
    with store.in_use(), store.publishing(), scratch(project.staging) as folder:
        last = last_publication(store)
        earlier = known_closings(store, last)
        if closing := closed_months(project).get(month):
            if last.closed.get(month) != closing.version:  # The command that closed it was killed.
                publish_closings(store, last, _TABLES)
            raise InputError(
                f"{label(month)} is already closed, by {closing.closed_by} on {closing.closed_at:%Y-%m-%d}, with the "
                f"seal {closing.seal}. To change it, use pd-pipeline reopen."
            )
        contents = other_inputs(project)
        with open_results(project) as db:
            view = MonthView(db, published_month(db, month))
            closing = _record(project, view, by, accept, earlier, contents)
            _refuse_unaccepted(project, closing)
            closing.rows = copy_rows(db, month, folder)
            closing.files = {name: [f"{name}.parquet"] for name, count in closing.rows.items() if count}
            _add_report(project, view, closing, folder)
        closing.seal = seal_folder(project, closing, folder, earlier)
        with closed_unless_failure(project, closing, folder, contents):
            _show_in_warehouse(store, last)
        try:
            signed_report(project, month)
        except OSError as error:
            log.warning(f"The signed report is not in reports/ yet ({error.strerror}). pd-pipeline report copies it.")
    return closing


def _record(
    project: Project, view: MonthView, by: str, accept: str | None, earlier: Sequence[Closing], others: dict[str, bytes]
) -> Closing:
    inputs, has_other_settings = run_inputs(project, view.db, earlier), settings_changed(project, view.db)
    version = 1 + max((one.version for one in earlier if one.month == view.month), default=0)
    stages = view.rows("select to_json(one) as stage from warehouse.audit.months as one where month = $month")
    (release,) = view.step("warehouse/computing_release")
    return Closing(
        month=view.month,
        fingerprint=fingerprint(view.month, version, now()),
        rows={},
        files={},
        version=version,
        closed_by=by,
        closed_at=now(),
        stages=[json.loads(row["stage"]) for row in stages],
        inputs=inputs.hashes | {name: sha256(content) for name, content in others.items()},
        changed_inputs=inputs.lost + [SETTINGS] * has_other_settings,
        findings=[*folder_findings(inputs, has_other_settings), *month_findings(view)],
        accepted_because=accept,
        **release,
    )


def _refuse_unaccepted(project: Project, closing: Closing) -> None:
    if closing.findings and project.settings.closing.strict and not closing.accepted_because:
        lines = [f"{label(closing.month)} is not closed. It has {counted(len(closing.findings), 'finding')}:"]
        lines += [f"  {printable(in_words(finding))}" for finding in closing.findings]
        raise InputError(
            "\n".join([*lines, 'Mend them and run again, or sign in spite of them with --accept "REASON".'])
        )


def _add_report(project: Project, view: MonthView, closing: Closing, folder: Path) -> None:
    """An earlier release's page of these very runs is the one that people have read, so it is signed as it is."""
    page = project.reports / f"{label(view.month)}.html"
    text = page.read_bytes() if page.exists() else b""
    if (
        b"</html>" in text
        and SEALABLE.encode() not in text
        and all(s["run_id"].encode() in text for s in closing.stages)
    ):
        for path in project.reports.glob(f"{label(view.month)}.*"):
            shutil.copyfile(path, folder / path.name)
        return
    (folder / UNSEALED_PAGE).write_bytes(render_page(view, project.settings, closing=closing).encode())
    if (workbook := page.with_suffix(".xlsx")).exists():
        from pd_pipeline.report.workbook import write_workbook

        write_workbook(view, folder / workbook.name)


def _show_in_warehouse(store: Store, last: Publication) -> None:
    """Once the new warehouse is in place the deed is done, and the next command mends the store's own records."""
    before = stamp(store.project.warehouse)
    try:
        publish_closings(store, last, _TABLES)
    except BaseException:
        if stamp(store.project.warehouse) == before:
            raise


def reopen_month(project: Project, month: date, by: str, reason: str) -> None:
    store = Store.open(project)
    with store.in_use(), store.publishing():
        if not (closing := closed_months(project).get(month)):
            raise InputError(f"{label(month)} is not closed.")
        last = last_publication(store)
        with reopened_unless_failure(project, closing, by, reason):
            if project.warehouse.exists():
                _show_in_warehouse(store, last)
