"""The method's pictures. Each is drawn from totals, so its size does not grow with the entities."""

from matplotlib.figure import Figure

from pd_pipeline.core.canvas import Chart, heat_map
from pd_pipeline.core.month_view import MonthView
from pd_pipeline.core.settings import Settings

_MOST_PERIODS = 12


def pd_grid(figure: Figure, view: MonthView, settings: Settings) -> bool:
    rows = view.table("behaviour_pd", "facility_type = 'all'", "position, period_end nulls last")
    if not any(row["updates"] for row in rows):
        return False
    names = {row["period_end"]: f"{row['period_end']:%b %y}" if row["period_end"] else "Window" for row in rows}
    shares = {(row["score_band"], names[row["period_end"]]): row["pd_by_count"] for row in rows}
    bands = list(dict.fromkeys(row["score_band"] for row in rows))
    figure.set_figheight(min(1.1 + 0.33 * len(bands), 8))
    axes = figure.subplots()
    heat_map(axes, shares, bands, list(names.values())[-_MOST_PERIODS - 1 :])
    axes.set(title="Credit events as % of updates, by score band and period", ylabel="score band")
    return True


CHARTS: dict[str, Chart] = {"The PD grid as a heat map": pd_grid}
