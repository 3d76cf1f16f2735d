"""What a signer should know of a month: the rows of `answers.findings`, and what only the project's folder shows."""

from collections.abc import Iterator

from pd_pipeline.core.database import read_sql
from pd_pipeline.core.highlights import some
from pd_pipeline.core.month_view import MonthView, Row
from pd_pipeline.store.kept_inputs import RunInputs


def month_findings(view: MonthView) -> list[Row]:
    """The red ones first. The query is run itself, as an earlier release's warehouse lacks the view."""
    rows = (
        f"select * exclude (month, accepted_because) from ({read_sql('answers/answer_findings')}) where month = $month"
    )
    return view.rows(f"{rows} order by severity desc, finding, subject")


def folder_findings(inputs: RunInputs, has_other_settings: bool) -> Iterator[Row]:
    if inputs.changes:
        names = some([f"{name} ({change})" for name, change in inputs.changes.items()])
        detail = f"The inbox has changed since the last run: {names}. The results do not show that."
        if inputs.lost:
            detail += " What the run read cannot be kept any more, so verify may find differences."
        yield _finding("inbox changed", "inbox", detail, "audit.files")
    if has_other_settings:
        detail = "The settings have changed since the last run. The results do not show that."
        yield _finding("settings changed", "pd.toml", detail, "audit.runs")


def _finding(finding: str, subject: str, detail: str, evidence: str) -> Row:
    return {"severity": "red", "finding": finding, "subject": subject, "detail": detail, "evidence": evidence}


def in_words(finding: Row) -> str:
    return f"{finding['severity']}, {finding['finding']} ({finding['subject']}): {finding['detail']}"
