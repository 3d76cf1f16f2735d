"""The model document: one HTML file, made from the warehouse."""

from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from pd_pipeline.core.atomic import write_text
from pd_pipeline.core.month_view import MonthView, published_month
from pd_pipeline.core.months import label
from pd_pipeline.core.project import Project
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.wording import amount, percent
from pd_pipeline.methods.registry import METHODS
from pd_pipeline.report.backtests import worst
from pd_pipeline.report.models import evidence, stability
from pd_pipeline.report.models.charts import power_and_level
from pd_pipeline.report.models.cohorts import Subject
from pd_pipeline.report.models.descriptions import changes, describe
from pd_pipeline.report.models.loss import loss_chapter
from pd_pipeline.report.models.rival import contest
from pd_pipeline.report.models.verdicts import verdict
from pd_pipeline.report.pictures import picture
from pd_pipeline.report.results import open_results
from pd_pipeline.report.templates import filled
from pd_pipeline.report.words import MODEL_TERMS, scale_of
from pd_pipeline.store.closings import closed_months
from pd_pipeline.validation.backtest.settings import BacktestSettings


def write_model_document(project: Project, month: date | None) -> Path:
    """For the models in force in the month, by default the latest."""
    closed = closed_months(project)
    with open_results(project) as db:
        view = MonthView(db, published_month(db, month))
        subjects = [Subject(view, row) for row in view.step("report/models/subjects")]
        text = filled(
            "models.html",
            title=project.settings.report.title,
            month=view.month,
            closing=closed.get(view.month),
            release=view.step("warehouse/computing_release")[0]["release"],
            chapters=[_chapter(subject, project.settings) for subject in subjects],
            loss=loss_chapter(view, project.settings.section(BacktestSettings)),
            words=MODEL_TERMS,
            scale=scale_of(project.settings),
        )
    write_text(path := project.reports / f"models-{label(view.month)}.html", text, project.reports)
    return path


def _chapter(subject: Subject, settings: Settings) -> dict[str, Any]:
    options, grades, tested = settings.section(BacktestSettings), list(settings.master_scale), subject.tested
    pooled, rival = evidence.Result.of(tested, options), contest(subject, options)
    supervisory = stability.supervisory_tests(subject, grades, options)
    decline = worst([row[-1].light for row in supervisory.grid.rows if row[0] == stability.POWER_TEST])
    results = [evidence.by_year(tested, pooled), evidence.by_grade(tested, grades, options)] if len(tested) else []
    results += [evidence.by_segment(tested, subject.inputs, options)] if len(tested) else []
    drawn, summary = picture(partial(power_and_level, tested)), subject.summary
    use = {"rated": f"{summary['rated']:,}", "mean PD": percent(summary["mean_pd"])}
    use["whose final PD it gives"] = f"{summary['decided']:,}"
    return {
        "name": subject.name,
        "anchor": subject.anchor,
        "purpose": METHODS[subject.method].about,
        "use": use | ({"their exposure": amount(summary["exposure"])} if summary["exposure"] else {}),
        "verdict": verdict(subject, pooled, rival, decline in ("amber", "red")),
        "description": describe(subject, settings),
        "pictures": {"Power and level": drawn} if drawn else {},
        "results": results,
        "stability": [supervisory, stability.input_drift(subject, options)],
        "overrides": evidence.overrides(tested, subject.current),
        "rival": rival,
        "changes": changes(subject, settings),
    }
