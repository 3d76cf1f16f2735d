"""The report's page: the template, filled from the warehouse."""

from collections.abc import Mapping
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from pd_pipeline.core.atomic import write_text
from pd_pipeline.core.fingerprint import code_version, fingerprint
from pd_pipeline.core.month_view import MonthView, published_month
from pd_pipeline.core.months import label
from pd_pipeline.core.project import Project
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.wording import amount
from pd_pipeline.engine.findings import month_findings
from pd_pipeline.engine.stages import STAGES
from pd_pipeline.methods.registry import METHODS
from pd_pipeline.report import listings, provision
from pd_pipeline.report.attention import as_items, notes
from pd_pipeline.report.backtests import backtest_listings
from pd_pipeline.report.results import open_results
from pd_pipeline.report.templates import filled
from pd_pipeline.report.words import TERMS, scale_of
from pd_pipeline.store.closings import SEAL_PLACE, closed_months, signed_report
from pd_pipeline.store.records import Closing
from pd_pipeline.validation.backtest.settings import BacktestSettings

# Marks a page as one that `close` can write again with its signer and seal. An earlier release's lacks it.
SEALABLE = '<meta name="sealable" content="yes">'


def write_report(project: Project, month: date | None, with_workbook: bool = False) -> Path:
    """Write the month's page, by default the latest month's, unless the file there shows the same already.

    A workbook beside the page is always renewed with it, so that the two never disagree.
    """
    closed = closed_months(project)
    with open_results(project) as db:
        view = MonthView(db, published_month(db, month))
        page = project.reports / f"{label(view.month)}.html"
        sources = [view.rows(f"from audit.{table} order by all") for table in ("months", "files")]
        signature = fingerprint(code_version(), project.settings.model_dump(), sources)
        if view.month in closed:
            signed_report(project, view.month)
        is_current = view.month in closed or (page.exists() and signature.encode() in page.read_bytes())
        workbook = page.with_suffix(".xlsx")
        if not is_current if workbook.exists() else with_workbook:
            from pd_pipeline.report.workbook import write_workbook

            write_workbook(view, workbook)
        if not is_current:
            write_text(page, render_page(view, project.settings, signature), project.reports)
    return page


def render_page(view: MonthView, settings: Settings, signature: str = "", closing: Closing | None = None) -> str:
    """With a `closing`, the page as it is to be signed, with a place for the seal."""
    stages, most = view.table("audit.months"), settings.report.rows
    return filled(
        "report.html",
        title=settings.report.title,
        settings=settings,
        currency=settings.reporting_currency,
        month=view.month,
        previous=view.previous,
        signature=signature,
        sealable=SEALABLE,
        seal_place=SEAL_PLACE,
        closing=closing,
        listed=view.first("audit.closings", "reopened_at is null"),
        release=view.step("warehouse/computing_release")[0],
        runs=sorted({row["run_id"] for row in stages}),
        incomplete=next((row["incomplete"] for row in stages if row["incomplete"]), None),
        answer=_answer(view),
        provision=provision.summary(view),
        provision_notes=provision.notes(view, most),
        capital=_figures(view, "capital"),
        obligors=listings.obligors(view, most),
        findings=as_items(closing.findings if closing else month_findings(view)),
        notes=notes(view),
        changes=listings.changes(view, most, list(settings.master_scale)),
        tests=backtest_listings(view, settings.section(BacktestSettings)),
        data=listings.data(view),
        words=TERMS | provision.TERMS,
        scale=scale_of(settings),
        models=listings.models_in_force(view),
        **_pictured_parts(view, settings, {row["stage"] for row in stages}),
    )


def _figures(view: MonthView, stage: str) -> dict[str, str]:
    figures = STAGES[stage].figures
    return figures.shown(view) if figures else {}


def _answer(view: MonthView) -> dict[str, str]:
    """The book where there is one, else all that are rated."""
    (moved,) = view.step("report/movement")
    figures = list(_figures(view, "provisions").items())
    if "provision" not in dict(figures):
        rated = _figures(view, "obligors")
        return dict(figures) | (rated if set(rated.values()) != {"0"} else {})
    figures.insert(2, (f"change since {view.previous:%B}", amount(moved["closing"] - moved["opening"], signed=True)))
    return dict(figures)


def _pictured_parts(view: MonthView, settings: Settings, ran: set[str]) -> dict[str, Any]:
    from pd_pipeline.core.canvas import Chart
    from pd_pipeline.report.charts import grade_mix
    from pd_pipeline.report.pictures import Picture, picture

    def drawn(charts: Mapping[str, Chart]) -> dict[str, Picture]:
        drawings = {name: partial(_drawing, chart) for name, chart in charts.items()}
        return {name: image for name, drawing in drawings.items() if (image := picture(drawing))}

    def _drawing(chart: Chart, figure: Any) -> bool:
        return chart(figure, view, settings)

    methods, ledger, book = [], STAGES["ledger"], None
    if ledger.name in ran:
        book = ledger, _figures(view, ledger.name), drawn(ledger.charts), [listings.book_movement(view)]
    for name, method in METHODS.items():
        if name in ran:
            own = [listings.Listing(*listing) for listing in method.listings(view, settings).items()]
            own += [listings.challenger(view, method.challenger)] if method.challenger else []
            methods.append((method, _figures(view, name), drawn(method.charts), own))
    return {
        "book": book,
        "methods": methods,
        "grade_mix": drawn({"Final grades": grade_mix}),
        "review": drawn(STAGES["backtest"].charts),
    }
