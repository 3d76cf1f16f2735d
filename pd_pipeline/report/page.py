"""The report's page: the template, filled from the warehouse."""

import re
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from pd_pipeline import __version__
from pd_pipeline.core.atomic import write_text
from pd_pipeline.core.fingerprint import code_version, fingerprint
from pd_pipeline.core.month_view import MonthView, published_month
from pd_pipeline.core.months import label
from pd_pipeline.core.project import Project
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.wording import amount, number
from pd_pipeline.engine.stages import STAGES
from pd_pipeline.methods.registry import METHODS
from pd_pipeline.pd.sources import LABELS
from pd_pipeline.report import listings
from pd_pipeline.report.attention import findings
from pd_pipeline.report.results import open_results
from pd_pipeline.store.closings import signed_report

_FIGURE = re.compile(r"[<>+−-]?[\d,.]+(e[+-]\d+)?%?( to .*%)?|\d{4}-\d\d-\d\d|–")


def write_report(project: Project, month: date | None, with_workbook: bool = False) -> Path:
    """Write the month's page, by default the latest month's, unless the file there shows the same already.

    A workbook beside the page is always renewed with it, so that the two never disagree.
    """
    with open_results(project) as db:
        view = MonthView(db, published_month(db, month))
        page = project.reports / f"{label(view.month)}.html"
        sources = [view.rows(f"from audit.{table} order by all") for table in ("months", "files")]
        signature = fingerprint(code_version(), project.settings.model_dump(), sources)
        is_current = signed_report(project, view.month) or (page.exists() and signature.encode() in page.read_bytes())
        workbook = page.with_suffix(".xlsx")
        if not is_current if workbook.exists() else with_workbook:
            from pd_pipeline.report.workbook import write_workbook

            write_workbook(view, workbook)
        if not is_current:
            write_text(page, _render(view, project.settings, signature), project.reports)
    return page


def _render(view: MonthView, settings: Settings, signature: str) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("pd_pipeline.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": number, "method": LABELS.get, "holds_figures": _holds_figures}
    stages, most = view.table("audit.months"), settings.report.rows
    return environment.get_template("report.html").render(
        title=settings.report.title,
        settings=settings,
        month=view.month,
        previous=view.previous,
        signature=signature,
        version=__version__,
        runs=sorted({row["run_id"] for row in stages}),
        closed=next((row for row in stages if row["closed_by"]), None),
        incomplete=next((row["incomplete"] for row in stages if row["incomplete"]), None),
        answer=_answer(view),
        provision=[listings.movement(view), listings.stages(view), listings.scenarios(view)],
        capital=_figures(view, "capital"),
        obligors=listings.obligors(view, most),
        findings=findings(view),
        changes=listings.changes(view, most),
        backtests=_backtests(view),
        override_test=listings.override_test(view),
        data=listings.data(view),
        **_pictured_parts(view, settings, {row["stage"] for row in stages}),
    )


def _holds_figures(rows: Sequence[Sequence[Any]], column: int) -> bool:
    return all(_FIGURE.fullmatch(number(row[column])) for row in rows)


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


def _backtests(view: MonthView) -> list[dict[str, Any]]:
    cohorts: dict[tuple[str, int], dict[str, Any]] = {}
    order = "horizon_years, list_position($methods, method)"
    for row in view.table("backtest", "method not in ('override', 'overridden')", order, methods=list(LABELS)):
        cohorts.setdefault((row["method"], row["horizon_years"]), row | {"metrics": {}})["metrics"][row["metric"]] = row
    return list(cohorts.values())


def _pictured_parts(view: MonthView, settings: Settings, ran: set[str]) -> dict[str, Any]:
    from pd_pipeline.core.canvas import Chart, draw
    from pd_pipeline.report.charts import grade_mix

    def drawn(charts: Mapping[str, Chart]) -> dict[str, str]:
        return {name: image for name, chart in charts.items() if (image := draw(chart, view, settings))}

    book = STAGES["ledger"]
    methods: list[Any] = [(book, _figures(view, book.name), drawn(book.charts), [])] if book.name in ran else []
    for name, method in METHODS.items():
        if name in ran:
            own = [listings.Listing(*listing) for listing in method.listings(view, settings).items()]
            own += [listings.challenger(view, method.challenger)] if method.challenger else []
            methods.append((method, _figures(view, name), drawn(method.charts), own))
    return {
        "methods": methods,
        "grade_mix": drawn({"Final grades": grade_mix}),
        "review": drawn(STAGES["backtest"].charts),
    }
