"""The pictures that set the methods side by side."""

from itertools import cycle

from matplotlib.figure import Figure

from pd_pipeline.core.canvas import COLOURS, PERCENT, Chart, monthly_lines
from pd_pipeline.core.month_view import MonthView
from pd_pipeline.core.settings import Settings
from pd_pipeline.pd.sources import LABELS, SOURCES

_DRAWN = [*SOURCES, "final"]
_COLOUR = {LABELS[method]: colour for method, colour in zip(_DRAWN, cycle(COLOURS))}
# A logarithmic axis has no 0, so a group without defaults is drawn as if it had half of one.
_HALF_A_DEFAULT = 0.5


def power_and_calibration(figure: Figure, view: MonthView, settings: Settings) -> bool:
    curves = view.table("backtest_power_curves", "horizon_years = 1", "entity_share")
    groups = view.table("backtest_groups", "horizon_years = 1 and predicted_rate > 0", "position")
    if not curves:
        return False
    figure.set_figheight(3.6)
    power, calibration = figure.subplots(1, 2)
    for method in _DRAWN:
        name = LABELS[method]
        if own := [row for row in curves if row["method"] == method]:
            shares = [[row[axis] for row in own] for axis in ("entity_share", "default_share")]
            power.plot(*shares, color=_COLOUR[name], label=name)
        own = [row for row in groups if row["method"] == method]
        calibrated = [row for row in own if row["tested"] == "calibrated_pd"]
        for with_defaults in (True, False):
            points = [row for row in calibrated or own if bool(row["defaults"]) == with_defaults]
            calibration.scatter(
                [row["predicted_rate"] for row in points],
                [max(row["defaults"], _HALF_A_DEFAULT) / row["entities"] for row in points],
                marker="o" if with_defaults else "v",
                edgecolors=_COLOUR[name],
                facecolors=_COLOUR[name] if with_defaults else "none",
                label=name + ("" if calibrated else ", uncalibrated") if own and with_defaults else None,
            )
    power.plot([0, 1], [0, 1], color="#999999", linestyle=":", label="chance")
    power.set(
        title="Did the riskier ones default?",
        xlabel="the riskiest share of entities",
        ylabel="their share of the defaults",
    )
    calibration.set(title="Was the level right? By tenths of the cohort", xscale="log", yscale="log")
    calibration.set(xlabel="predicted PD", ylabel="share that defaulted (▽: none did)")
    limits = [*calibration.get_xlim(), *calibration.get_ylim()]
    calibration.plot(*[[min(limits), max(limits)]] * 2, color="#999999", linestyle=":", label="perfect")
    calibration.minorticks_off()
    for axes in (power, calibration):
        axes.xaxis.set_major_formatter(PERCENT)
        axes.yaxis.set_major_formatter(PERCENT)
        axes.legend(loc="lower right")
    return True


def power_over_time(figure: Figure, view: MonthView, settings: Settings) -> bool:
    rows = view.rows(
        "select month, method, value from backtest where metric = 'accuracy_ratio' and horizon_years = 1 "
        "and traffic_light is not null and month between $month - interval 10 year and $month order by method, month"
    )
    rows = [row for row in rows if row["method"] in _DRAWN]
    if len({row["month"] for row in rows}) < 2:
        return False
    figure.set_figheight(2.2)
    axes = figure.subplots()
    monthly_lines(axes, [row | {"method": LABELS[row["method"]]} for row in rows], "method", "value")
    for line in axes.lines:
        line.set_color(_COLOUR[str(line.get_label())])
    axes.axhline(0, color="#999999", linewidth=0.8)
    axes.set(title="Accuracy ratio of the PDs of a year before")
    figure.legend(loc="outside right upper")
    return True


CHARTS: dict[str, Chart] = {
    "Power and calibration": power_and_calibration,
    "Accuracy ratio over time": power_over_time,
}
