"""The pictures that set the methods side by side."""

from matplotlib.figure import Figure

from pd_pipeline.core.canvas import Chart, bars
from pd_pipeline.core.month_view import MonthView
from pd_pipeline.core.settings import Settings
from pd_pipeline.pd.sources import LABELS


def grade_distribution(figure: Figure, view: MonthView, settings: Settings) -> bool:
    if not (rows := view.table("grades", order="method, position")):
        return False
    series: dict[str, list[float]] = {}
    for row in rows:
        series.setdefault(LABELS[row["method"]], []).append(row["entities"])
    axes = figure.subplots()
    bars(axes, list(dict.fromkeys(row["grade"] for row in rows)), series)
    axes.set(title="Entities by grade on the master scale")
    return True


CHARTS: dict[str, Chart] = {"Entities by grade": grade_distribution}
