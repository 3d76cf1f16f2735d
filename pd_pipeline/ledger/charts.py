"""The loan book's pictures."""

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from pd_pipeline.core.canvas import Chart, heat_map
from pd_pipeline.core.month_view import MonthView
from pd_pipeline.core.settings import Settings
from pd_pipeline.ledger.tables import STATES


def roll_rates(figure: Figure, view: MonthView, settings: Settings) -> bool:
    if not (rows := view.table("roll_rates")):
        return False
    starts = [state for state in STATES if any(row["from_state"] == state for row in rows)]
    ends = [state for state in STATES if state != "over 90" or any(row["to_state"] == state for row in rows)]
    measures = [name for name in ("count", "balance") if any(row[f"rate_by_{name}"] for row in rows)]
    for axes, name in zip(figure.subplots(1, len(measures), squeeze=False)[0], measures, strict=True):
        heat_map(axes, {(row["from_state"], row["to_state"]): row[f"rate_by_{name}"] for row in rows}, starts, ends)
        axes.set(title=f"Roll rates by {name}, %", xlabel="days past due now", ylabel="a month ago")
    return True


def vintage_curves(figure: Figure, view: MonthView, settings: Settings) -> bool:
    rows = view.step("ledger/report/vintages")
    if not any(row["default_rate"] for row in rows):
        return False
    axes = figure.subplots()
    for name in dict.fromkeys(row["vintages"] for row in rows):
        own = [row for row in rows if row["vintages"] == name]
        axes.plot([row["months_on_book"] for row in own], [row["default_rate"] for row in own], label=name)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(title="Share of facilities that have defaulted, by when they opened", xlabel="months since opening")
    axes.legend()
    return True


CHARTS: dict[str, Chart] = {"Roll rates as heat maps": roll_rates, "Vintage curves": vintage_curves}
