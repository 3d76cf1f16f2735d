"""The model document's pictures."""

import pandas as pd
from matplotlib.figure import Figure

from pd_pipeline.core.canvas import COLOURS, PERCENT, bars
from pd_pipeline.core.statistics.power import caught_shares
from pd_pipeline.report.models.evidence import outcomes

_MOST_POINTS = 200


def power_and_level(tested: pd.DataFrame, figure: Figure) -> bool:
    if not 0 < (rate := tested["defaulted"].mean() if len(tested) else 0) < 1:
        return False
    power, level = figure.subplots(1, 2)
    bad, good = caught_shares(*outcomes(tested))
    shown = [*range(0, len(bad), max(len(bad) // _MOST_POINTS, 1)), -1]
    power.plot((rate * bad + (1 - rate) * good)[shown], bad[shown], label="the model")
    power.plot([0, 1], [0, 1], color="#999999", linestyle=":", label="chance")
    power.set(title="Did the riskier ones default?", xlabel="the riskiest share", ylabel="their share of the defaults")
    power.xaxis.set_major_formatter(PERCENT)
    power.legend(loc="lower right")
    years = tested.groupby("month")[["pd", "defaulted"]].mean()
    level.set_prop_cycle(color=[COLOURS[0], "#b5bec9"])
    series = {"mean PD": years["pd"].fillna(0).tolist(), "share that defaulted": years["defaulted"].tolist()}
    bars(level, [f"{month:%Y}" if len(years) < 11 else f"{month:%y}" for month in years.index], series)
    level.yaxis.get_major_locator().set_params(integer=False)
    level.set(title="Was the level right, by cohort?", ylim=(0, 1.3 * max(map(max, series.values()))))
    level.legend(loc="upper right", ncols=2)
    for axes in (power, level):
        axes.yaxis.set_major_formatter(PERCENT)
    return True
