"""The method's pictures. Each is drawn from totals, so its size does not grow with the entities."""

from matplotlib.figure import Figure

from pd_pipeline.core.canvas import PERCENT, Chart, monthly_lines
from pd_pipeline.core.month_view import MonthView
from pd_pipeline.core.settings import Settings
from pd_pipeline.methods.repayment.settings import RepaymentSettings


def repayment_series(figure: Figure, view: MonthView, settings: Settings) -> bool:
    if not (rows := view.step("repayment/report/e_mu_series")):
        return False
    axes = figure.subplots()
    edges = (
        0,
        settings.section(RepaymentSettings).critical_up_to,
        settings.section(RepaymentSettings).acceptable_from,
        1,
    )
    for place, (name, colour) in enumerate(
        {"critical": "#f8dcd7", "moderate": "#fdf3d8", "acceptable": "#ddf0e2"}.items()
    ):
        axes.axhspan(edges[place], edges[place + 1], color=colour, linewidth=0)
        axes.text(0.005, edges[place] + 0.02, name, transform=axes.get_yaxis_transform(), color="#555555")
    monthly_lines(axes, rows, "portfolio_id", "e_mu")
    axes.set(title="E_μ, the share of scheduled repayments expected back", ylim=(-0.02, 1.02))
    axes.yaxis.set_major_formatter(PERCENT)
    figure.legend(loc="outside right upper")
    return True


CHARTS: dict[str, Chart] = {"E_μ over its risk bands": repayment_series}
