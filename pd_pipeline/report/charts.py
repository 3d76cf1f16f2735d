"""The picture that opens the report."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pd_pipeline.core.canvas import COLOURS, PERCENT, bars
from pd_pipeline.core.month_view import MonthView
from pd_pipeline.core.settings import Settings


def grade_mix(figure: Figure, view: MonthView, settings: Settings) -> bool:
    """Of the book where there is one, else of all that are rated."""
    rows = {row["grade"]: row for row in view.step("report/grade_mix")}
    if not rows:
        return False
    grades = list(dict.fromkeys([*settings.master_scale, *rows, "default"]))
    series = {}
    for name in ("exposure", "obligors"):
        values = [rows.get(grade, {}).get(name) or 0 for grade in grades]
        if total := sum(values):
            series[f"share of {name}"] = [value / total for value in values]
    figure.set_figheight(2.2)
    axes = figure.subplots()
    axes.set_prop_cycle(color=[COLOURS[0], "#b5bec9"])
    bars(axes, grades, series)
    axes.set(title=f"{'Exposure and obligors' if len(series) > 1 else 'Obligors'} by final grade")
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(PERCENT)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=2)
    return True
