"""Filling the report's template from the warehouse."""

from collections.abc import Mapping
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
from pd_pipeline.core.wording import number, percent
from pd_pipeline.methods.registry import METHODS
from pd_pipeline.report.attention import findings
from pd_pipeline.review.capital.stage import FIGURES as CAPITAL
from pd_pipeline.review.sources import LABELS
from pd_pipeline.store.closings import signed_report
from pd_pipeline.store.warehouse import open_warehouse


def write_report(project: Project, month: date | None) -> Path:
    """Write the month's report, by default the latest month's, unless the file there shows the same already."""
    with open_warehouse(project) as db:
        view = MonthView(db, published_month(db, month))
        if signed := signed_report(project, view.month):
            return signed
        target = project.reports / f"{label(view.month)}.html"
        sources = [view.rows(f"from audit.{table} order by all") for table in ("months", "files")]
        signature = fingerprint(code_version(), project.settings.model_dump(), sources)
        if not target.exists() or signature.encode() not in target.read_bytes():
            write_text(target, _render(view, project.settings, signature), project.reports)
    return target


def _render(view: MonthView, settings: Settings, signature: str) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("pd_pipeline.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"percent": percent, "number": number, "method": LABELS.get}
    overview = view.step("report/overview")
    return environment.get_template("report.html").render(
        title=settings.report.title,
        month=view.month,
        previous=view.previous,
        signature=signature,
        version=__version__,
        runs=sorted({row["run_id"] for row in view.table("audit.months")}),
        findings=findings(view, overview),
        overview=overview,
        watchlist=view.step("report/watchlist", most=settings.report.rows),
        capital=CAPITAL.shown(view),
        backtests=_backtests(view),
        feeds=view.step("report/feeds"),
        checks=view.step("report/failed_checks"),
        reasons=view.step("report/reasons"),
        **_pictures(view, settings),
    )


def _backtests(view: MonthView) -> list[dict[str, Any]]:
    cohorts: dict[tuple[str, int], dict[str, Any]] = {}
    for row in view.table("backtest", order="horizon_years, method"):
        cohorts.setdefault((row["method"], row["horizon_years"]), row | {"metrics": {}})["metrics"][row["metric"]] = row
    return list(cohorts.values())


def _pictures(view: MonthView, settings: Settings) -> dict[str, Any]:
    from pd_pipeline.core.canvas import Chart, draw
    from pd_pipeline.review.backtest.charts import CHARTS

    def drawn(charts: Mapping[str, Chart]) -> dict[str, str]:
        return {name: image for name, chart in charts.items() if (image := draw(chart, view, settings))}

    ran = {row["stage"] for row in view.table("audit.months")}
    methods = {
        name: (
            one.about,
            one.figures.shown(view) if one.figures else {},
            one.listings(view, settings),
            drawn(one.charts),
        )
        for name, one in METHODS.items()
        if name in ran
    }
    return {"methods": methods, "review": drawn(CHARTS)}
