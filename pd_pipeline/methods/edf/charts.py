"""The method's pictures. Each is drawn from totals, so its size does not grow with the entities."""

from functools import partial

from matplotlib.figure import Figure

from pd_pipeline.core.canvas import PERCENT, Chart, bars, monthly_lines, short
from pd_pipeline.core.month_view import MonthView
from pd_pipeline.core.settings import Settings
from pd_pipeline.methods.edf.kinds import BANK, COMPANY, Kind

_MOST_CURVES = 8
_LOWEST_PD = 1e-5


def edf_distribution(figure: Figure, view: MonthView, settings: Settings) -> bool:
    rows = view.rows(
        "select mode, implied_rating, count(*) as firms, min(edf_1y) as lowest from edf "
        "where month = $month and edf_1y is not null group by all order by lowest"
    )
    if not rows:
        return False
    grades = list(dict.fromkeys(row["implied_rating"] for row in rows))
    grades = list(settings.master_scale) if set(grades) <= set(settings.master_scale) else grades
    firms = {(row["mode"], row["implied_rating"]): row["firms"] for row in rows}
    modes = {"fso": "statements only", "cca": "adjusted for the cycle"}
    series = {name: [firms.get((mode, grade), 0) for grade in grades] for mode, name in modes.items()}
    figure.set_figheight(2.4)
    axes = figure.subplots()
    bars(axes, grades, {name: counts for name, counts in series.items() if any(counts)})
    axes.set(title="Firms by the rating that their one-year EDF implies", ylabel="firms")
    return True


def ratio_curves(kind: Kind, figure: Figure, view: MonthView, settings: Settings) -> bool:
    of_model = f"horizon_years = 1 and coalesce(kind, 'bank') = '{kind.name}'"
    weights = view.table("edf_weights", f"{of_model} and weight is not null", "importance desc, ratio")
    if not (weights := weights[:_MOST_CURVES]):
        return False
    lines, columns = (1, len(weights)) if len(weights) <= 4 else (2, (len(weights) + 1) // 2)
    figure.set_figheight(0.4 + 1.9 * lines)
    panels = figure.subplots(lines, columns, sharey=True, squeeze=False).ravel()
    for axes, weight in zip(panels, weights, strict=False):
        knots = view.table("edf_curves", f"{of_model} and ratio = $ratio", "knot", ratio=weight["ratio"])
        axes.semilogy([row["percentile"] for row in knots], [row["interim_pd"] for row in knots], marker=".")
        axes.set_title(f"{short(weight['ratio'])}, {weight['importance'] or 0:.0%}", size=8, weight="normal")
        axes.xaxis.set_major_formatter(PERCENT)
        axes.yaxis.set_major_formatter(PERCENT)
        axes.minorticks_off()
    panels[0].set_ylim(bottom=max(panels[0].get_ylim()[0], _LOWEST_PD))
    for axes in panels[len(weights) :]:
        axes.remove()
    title = f"{kind.plural.capitalize()}: PD by each ratio's percentile, with the ratio's share of the model's power"
    figure.suptitle(title, x=0.01, ha="left", size=9.5, weight="bold")
    return True


def credit_cycle(figure: Figure, view: MonthView, settings: Settings) -> bool:
    if not (rows := view.step("edf/report/cycle_series")):
        return False
    figure.set_figheight(2.4)
    axes = figure.subplots()
    axes.axhline(0, color="#999999", linewidth=0.8)
    monthly_lines(axes, rows, "country", "factor")
    axes.set(title="The credit cycle; below 0 is worse than usual", ylabel="standard deviations")
    figure.legend(loc="outside right upper")
    return True


CHARTS: dict[str, Chart] = {
    "EDF distribution": edf_distribution,
    "Ratio curves": partial(ratio_curves, BANK),
    "Ratio curves of companies": partial(ratio_curves, COMPANY),
    "The credit cycle": credit_cycle,
}
